import type { BusEvent } from '../events/bus-event.js';
import type { Target } from '../events/dispatcher.js';
import { callHandler } from '../events/payload-event.js';
import { standInOf, wrapperOf } from '../events/stand-in.js';

/** One notification of one listener. */
export interface EventInvocation {
  /** Who is told. */
  readonly listener: object;
  /** What it is told. */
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
  const throughAgent = wrapperOf(listener)?.notify;
  if (throughAgent) return throughAgent(event, target);
  return typeof target === 'string' ? (listener as Methods)[target]?.(event) : target(listener, event);
}

/** Whether calling a listener would do anything. */
export function hears(listener: object, target: Target): boolean {
  const standIn = standInOf(listener);
  if (standIn?.hears?.(target) === false) return false;
  if (standIn?.listener) return hears(standIn.listener, target);
  return typeof target !== 'string' || Boolean((listener as Methods)[target]);
}
