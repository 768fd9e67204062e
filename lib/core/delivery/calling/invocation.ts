import type { Engine } from '../engine.js';
import type { BusEvent } from '../../events/bus-event.js';
import type { Target } from '../../events/dispatcher.js';
import { forRetry, infoOf, unwrap, wrapperOf } from '../../events/listener-info.js';
import { callHandler } from '../../events/payload-event.js';
import { type Scope, within } from './context.js';

/** One notification of one listener. */
export interface EventInvocation {
  /** The listener that is called. */
  readonly listener: object;
  /** The event that it gets. */
  readonly event: BusEvent;
  /** Calls the listener and returns its result, or throws what it throws. */
  notifyListener(): unknown;
}

/** A notification that threw or rejected. Its `notifyListener()` tries again. */
export interface FailedEventInvocation extends EventInvocation {
  /** What was thrown, which can be any value. */
  readonly error: unknown;
}

/** Wraps each notification. It returns the result of `notifyListener()`, so that a listener's promise is seen. */
export type Interceptor = (invocation: EventInvocation) => unknown;

type Methods = Record<string, ((event: BusEvent) => unknown) | undefined>;

/** Calls one listener. */
export function call(listener: object, event: BusEvent, target: Target): unknown {
  if (target === callHandler) return callHandler(listener, event);
  const throughProxy = wrapperOf(listener)?.notify;
  if (throughProxy) return throughProxy(event, target);
  return typeof target === 'string' ? (listener as Methods)[target]?.(event) : target(listener, event);
}

/** The same for a method, in few enough steps for V8 to inline. Only a function can be a proxy. */
export const callMethod = (listener: object, event: BusEvent, method: string): unknown =>
  typeof listener === 'function' ? call(listener, event, method) : (listener as Methods)[method]?.(event);

/** Whether calling a listener would reach the user's code. */
function hears(listener: object, target: Target): boolean {
  const info = infoOf(listener);
  if (info?.hears?.(target) === false) return false;
  if (info?.listener) return hears(info.listener, target);
  return typeof target !== 'string' || Boolean((listener as Methods)[target]);
}

/** Calls one listener through a provider's hook and interceptor. `aroundCall` is inside both. */
export function intercept(
  { hooks, interceptor }: Engine,
  listener: object,
  event: BusEvent,
  target: Target,
  aroundCall?: Scope,
): unknown {
  if (!hears(listener, target)) return call(listener, event, target);
  let next = listener;
  const notifyListener = (): unknown => {
    const called = next;
    // An interceptor that calls again is retrying, which `once` must allow.
    if (interceptor && hears(called, target)) next = forRetry(listener);
    return within(aroundCall, () => call(called, event, target));
  };
  return within(hooks.aroundListener, () =>
    interceptor ? interceptor({ listener: unwrap(listener), event, notifyListener }) : notifyListener(),
  );
}
