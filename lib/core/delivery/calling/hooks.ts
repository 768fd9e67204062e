import type { Delivery } from '../delivery.js';
import type { BusEvent } from '../../events/bus-event.js';
import type { ExceptionCallback } from '../../events/dispatcher.js';
import type { AsyncContext, Scope } from './context.js';

/** Keeps events from a provider's listeners at dispatch, because a bridge will bring them back from a stream. */
export interface Diversion {
  /** The listeners that get the event in place of the store's, if it is diverted. */
  findListeners(event: BusEvent): readonly object[] | undefined;
  /** Whether a linked provider that would get the event back from here has to pass it on unheard. */
  attracts(event: BusEvent): boolean;
}

/**
 * The slots in which async context, Angular and bridges wrap a provider's work. Each holds one function, and an empty one costs
 * one check. Whoever wants to share a slot calls the function that was in it.
 */
export interface Hooks {
  /** Wraps each call that can run listeners before it returns: a dispatch, or a replay. */
  readonly aroundDispatch?: Scope | undefined;
  /** Is called when work is left for later. That work runs in the context which this returns. */
  readonly capture?: (() => AsyncContext) | undefined;
  /** Wraps each notification, outside the interceptor. */
  readonly aroundListener?: Scope | undefined;
  /** Wraps the start of work that may last: any in the background, and a responder's Observable. */
  readonly aroundLastingWork?: Scope | undefined;
  /** Wraps each call to a subscriber of `events$`, `failures$`, `busy$` or `dispatch$`, and each result of such work. */
  readonly aroundSubscriber?: Scope | undefined;
  readonly diversion?: Diversion | undefined;
  /** Takes the place of the exception callback that writes to the console. */
  readonly defaultCallback?: ExceptionCallback | undefined;
  /** Hears of each listener whose work is counted as pending. What it returns is called when that has ended. */
  readonly onPending?: ((listener: object, event: BusEvent) => () => void) | undefined;
  /** Hears of each dispatch before it is admitted. */
  readonly tracer?: { dispatched(delivery: Delivery): void } | undefined;
}
