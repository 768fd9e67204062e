import { Subscription } from 'rxjs';
import { currentJob } from '../calling/call-stack.js';
import { within } from '../calling/context.js';
import { SettledCaller } from '../delivery/caller.js';
import type { Engine } from '../delivery/engine.js';
import { engineOf } from '../delivery/engine-of.js';
import type { BusEvent } from '../events/bus-event.js';
import type { Checked, DefaultDispatchable, Dispatcher, DispatchOptions, EventOf } from '../events/dispatcher.js';
import { checkSignal } from '../support/check.js';
import { endOnAbort } from '../support/end-on-abort.js';
import { DispatchTracker } from '../tracking/dispatch-tracker.js';
import type { Settlement } from '../tracking/settlement.js';
import { type DispatchArguments, forEachTarget, readDispatch } from './dispatch-arguments.js';

/** Settings for one settled dispatch. */
export interface SettleOptions extends DispatchOptions {
  /** Cancels the dispatch: listeners not yet called are not called, and the work that it started is cancelled. */
  readonly signal?: AbortSignal | undefined;
}

/**
 * Sends an event as `dispatch` does, and resolves with how it went once all the work of its listeners has ended.
 * It never rejects: failures go to the exception callback, and show in the result.
 *
 * @throws `TypeError` if an argument is of the wrong kind.
 * @example
 * const { ok, answers } = await dispatchSettled(events, shelf.wanted());
 */
export function dispatchSettled<E extends BusEvent & DefaultDispatchable>(
  provider: Dispatcher,
  event: E,
  options?: SettleOptions,
): Promise<Settlement<E>>;
/** Sends an event of a listener class to the named method, and resolves with how it went. */
export function dispatchSettled<E extends BusEvent, L extends object, Name extends string>(
  provider: Dispatcher,
  event: E & BusEvent<unknown, L> & NoInfer<EventOf<L, Name>>,
  target: Checked<L, Name>,
  options?: SettleOptions,
): Promise<Settlement<E>>;
/** Sends an event of a listener class by calling `target` with each listener, and resolves with how it went. */
export function dispatchSettled<E extends BusEvent, L extends object>(
  provider: Dispatcher,
  event: E & BusEvent<unknown, L>,
  target: (listener: L, event: E) => unknown,
  options?: SettleOptions,
): Promise<Settlement<E>>;
export function dispatchSettled(
  provider: Dispatcher,
  event: BusEvent,
  second?: unknown,
  third?: SettleOptions,
): Promise<Settlement> {
  const engine = engineOf(provider);
  const dispatch = readDispatch(event, second, third, ['signal']);
  const signal = checkSignal((dispatch.options as SettleOptions).signal, event.listenerClass);
  const tracker = new DispatchTracker();
  const settlement = new Promise<Settlement>((resolve) => tracker.follow(() => resolve(tracker.toSettlement(event))));
  const cancellation = new Subscription(() => tracker.cancel());
  tracker.follow(() => cancellation.unsubscribe());
  endOnAbort(cancellation, signal);
  dispatchTracked(engine, dispatch, tracker);
  return settlement;
}

/** Makes a dispatch that `tracker` follows, unless that is cancelled already. */
export function dispatchTracked(engine: Engine, dispatch: DispatchArguments, tracker: DispatchTracker): void {
  const awaited = { end: tracker, job: currentJob() };
  if (engine.closed) tracker.cancel();
  try {
    within(engine.hooks.aroundDispatch, () =>
      forEachTarget(dispatch, (event, target, { exceptionCallback }) => {
        if (tracker.isCancelled) return;
        const caller = new SettledCaller(exceptionCallback, awaited, tracker);
        engine.submitAwaited(engine.createDelivery(event, target, caller), caller);
      }),
    );
  } finally {
    tracker.leave();
  }
}
