import type { BusEvent } from '../events/bus-event.js';
import type { Target } from '../events/dispatcher.js';
import { unwrap } from '../stores/registration.js';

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
export const call = (listener: object, event: BusEvent, target: Target): unknown =>
  typeof target === 'string' ? (listener as Methods)[target]?.(event) : target(listener, event);

/** Returns a `call` that goes through `interceptor`, which does not hear of listeners that lack the method. */
export const intercepted =
  (interceptor: Interceptor): typeof call =>
  (listener, event, target) =>
    (typeof target !== 'string' || (listener as Methods)[target]) &&
    interceptor({ listener: unwrap(listener), event, notifyListener: () => call(listener, event, target) });
