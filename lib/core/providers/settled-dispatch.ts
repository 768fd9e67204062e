import { animationFrameScheduler, asapScheduler, asyncScheduler, queueScheduler, Subscription } from 'rxjs';
import { currentJob } from '../delivery/calling/call-stack.js';
import { within } from '../delivery/calling/context.js';
import { SettledCaller } from '../delivery/caller.js';
import type { Engine } from '../delivery/engine.js';
import { engineOf } from '../delivery/engine-of.js';
import type { BusEvent } from '../events/bus-event.js';
import type { Checked, DefaultDispatchable, Dispatcher, DispatchOptions, EventOf } from '../events/dispatcher.js';
import { ScheduledAction } from '../engines/scheduled-action.js';
import { checkSignal } from '../../support/check.js';
import { endOnAbort } from '../../support/end-on-abort.js';
import { DispatchTracker } from '../delivery/tracking/dispatch-tracker.js';
import type { Settlement } from '../delivery/tracking/settlement.js';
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
  tracker.signal = signal;
  const settlement = new Promise<Settlement>((resolve) => tracker.follow(() => resolve(tracker.toSettlement(event))));
  const cancellation = new Subscription(() => tracker.cancel());
  tracker.follow(() => cancellation.unsubscribe());
  endOnAbort(cancellation, signal);
  dispatchTracked(engine, dispatch, tracker, signal !== undefined);
  return settlement;
}

/**
 * Dispatches that are cancelled together hear of it one by one, so none must start on the cancellation of the one
 * before. This waits for a microtask, or on a provider with a scheduler of the user's, such as a test's, for that.
 */
function runAfterCancellations(work: () => void, { scheduler = asapScheduler }: Engine): void {
  const isBuiltIn = [queueScheduler, asyncScheduler, animationFrameScheduler].some((each) => each === scheduler);
  new ScheduledAction(isBuiltIn ? asapScheduler : scheduler, work).request();
}

/** Makes a dispatch that `tracker` follows, unless that is cancelled already. */
export function dispatchTracked(
  engine: Engine,
  dispatch: DispatchArguments,
  tracker: DispatchTracker,
  isCancellable: boolean,
): void {
  const postpone = isCancellable ? (work: () => void) => runAfterCancellations(work, engine) : undefined;
  const awaited = { end: tracker, job: currentJob(), postpone };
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
