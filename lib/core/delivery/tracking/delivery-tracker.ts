import type { Delivery } from '../delivery.js';
import type { ListenerIndex } from '../notification.js';
import type { Outcome } from '../outcome.js';
import type { BusEvent } from '../../events/bus-event.js';
import { wrapperOf } from '../../events/listener-info.js';
import { Completion } from '../../../support/completion.js';
import { NotificationState } from './notification-state.js';

const responds = ({ listener }: NotificationState): boolean => wrapperOf(listener)?.responds === true;

/** The one account of a delivery and its notifications. The trace, `dispatchSettled` and bridges all read it. */
export class DeliveryTracker {
  readonly delivery: Delivery;
  /** Ends when the delivery has, and all that its listeners returned. */
  readonly over = new Completion();
  /** Without one, no times are noted. */
  clock: (() => number) | undefined;
  begunAt: number | undefined;
  /** How many linked providers the event goes on to from here. */
  linked = 0;
  /** In the order of the snapshot. */
  #states: NotificationState[] = [];
  #latest: NotificationState | undefined;
  #lastCalled: NotificationState | undefined;
  #open = 0;
  #sawHandled = false;
  #hasEnded = false;
  #cancelsWork = false;

  private constructor(delivery: Delivery) {
    this.delivery = delivery;
  }

  /** The tracker of a delivery that has not begun. */
  static of(delivery: Delivery): DeliveryTracker {
    return (delivery.tracker ??= new DeliveryTracker(delivery));
  }

  /** A delivery that has not ended by the time that it is over was cut off by `close`. */
  get outcome(): Outcome {
    return this.delivery.outcome ?? 'cancelled';
  }

  /** In the order in which they run, which puts the responders last. */
  get notifications(): readonly NotificationState[] {
    const states = this.#states;
    return states.some(responds) ? [...states.filter((each) => !responds(each)), ...states.filter(responds)] : states;
  }

  /** The notification that was called last, if that has not ended. */
  get current(): NotificationState | undefined {
    return this.#lastCalled?.isOpen ? this.#lastCalled : undefined;
  }

  begun(listeners: readonly object[]): void {
    this.begunAt = this.clock?.();
    this.#states = listeners.map((listener) => new NotificationState(listener));
    this.#noteHandled(undefined);
  }

  /** The listener's turn has come. */
  started(index: ListenerIndex): void {
    this.#latest = this.#stateAt(index);
    if (!this.#latest) return;
    this.#latest.isOpen = true;
    this.#open++;
  }

  /** The listener is about to run: no interceptor has skipped it. */
  calling(index: ListenerIndex): void {
    const state = this.#stateAt(index);
    this.#noteHandled(this.#lastCalled);
    this.#latest = this.#lastCalled = state;
    if (!state) return;
    state.isCalled = true;
    state.startedAt ??= this.clock?.();
  }

  /** The listener that is running has a filter, which `event` has failed. A retry may bring another delivery's event. */
  skipped(event: BusEvent): void {
    if (this.#latest && event === this.delivery.event) this.#latest.isCalled = false;
  }

  /** The listener that is running is one of ours, and `work` knows how its share ends. */
  adopt(work: Completion): void {
    if (this.#latest) this.#latest.work = work;
    if (this.#cancelsWork) work.cancel();
  }

  /** The listener at `source`, or the job that it is, has returned work which no cancellation stops. */
  noteUncancellable(source: ListenerIndex | Completion, work: PromiseLike<unknown>): void {
    const state =
      typeof source === 'object' ? this.#states.find((each) => each.work === source) : this.#stateAt(source);
    // Another thenable may start its work anew at each `then`.
    if (state && work instanceof Promise) state.uncancellable ??= work;
  }

  failed(index: ListenerIndex, error: unknown): void {
    const state = this.#stateAt(index);
    if (state?.isOpen) state.failure ??= { error };
  }

  /** The listener has had its turn, and what it returned has settled. That can be after `ended`. */
  finished(index: ListenerIndex): void {
    const state = this.#stateAt(index);
    if (!state?.isOpen) return;
    state.close();
    state.endedAt = this.clock?.();
    this.#noteHandled(state);
    if (--this.#open === 0 && this.#hasEnded) this.over.settle();
  }

  ended(): void {
    this.#noteHandled(this.#lastCalled);
    this.#hasEnded = true;
    if (this.#open === 0) return this.over.settle();
    const { engine } = this.delivery;
    if (engine.closed) return this.stopWaiting();
    const onClose = engine.onClose.add(() => this.stopWaiting());
    this.over.follow(() => onClose.remove());
  }

  /** Cancels the work that can be cancelled, and any that is still to come. A plain promise cannot. */
  cancelWork(): void {
    this.#cancelsWork = true;
    for (const { work } of this.#states) work?.cancel();
  }

  /** Counts all work that has not ended as cancelled, and is over. */
  cutOff(): void {
    for (const state of this.#states) if (state.isOpen) state.close('cancelled');
    this.over.settle();
  }

  /** The same, once the listeners that are running have returned. */
  stopWaiting(): void {
    this.delivery.engine.whenFree(() => this.cutOff());
  }

  #stateAt(index: ListenerIndex): NotificationState | undefined {
    return index === undefined ? undefined : this.#states[index];
  }

  /** What is set after the end has stopped nobody. */
  #noteHandled(suspect: NotificationState | undefined): void {
    if (this.#sawHandled || this.#hasEnded || !this.delivery.event.handled) return;
    this.#sawHandled = true;
    if (suspect) suspect.hasHandled = true;
  }
}
