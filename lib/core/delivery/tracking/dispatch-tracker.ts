import { noop } from 'rxjs';
import type { Delivery } from '../delivery.js';
import { type Outcome, wasDelivered } from '../outcome.js';
import type { BusEvent } from '../../events/bus-event.js';
import { LINK } from '../../events/listener-info.js';
import { Completion, type Result } from '../../../support/completion.js';
import { log } from '../../../support/log.js';
import { nameOf } from '../../../support/text.js';
import { DeliveryTracker } from './delivery-tracker.js';
import { NotificationState } from './notification-state.js';
import type { SettledNotification, Settlement } from './settlement.js';

const isUndone = ({ outcome }: SettledNotification): boolean =>
  outcome === 'failed' || outcome === 'cancelled' || outcome === 'dropped';

/** Follows one dispatch on all the providers that it reaches. It ends when they and their listeners' work have. */
export class DispatchTracker extends Completion {
  readonly #trackers: DeliveryTracker[] = [];
  readonly #answers: Delivery[] | undefined;
  /** The call that makes the dispatch counts as one. */
  #open = 1;
  isCancelled = false;
  /** The signal that cancels it, if it has one. */
  signal: AbortSignal | undefined;

  /** @param keepsAnswers - False where no settlement will be read, so that a stream of answers takes no memory. */
  constructor(keepsAnswers = true) {
    super();
    this.#answers = keepsAnswers ? [] : undefined;
  }

  /** Takes a delivery before it is admitted, with the `completion` of its caller. */
  add(delivery: Delivery, completion: Completion): void {
    const tracker = DeliveryTracker.of(delivery);
    this.#trackers.push(tracker);
    this.#open += 2;
    tracker.over.follow(this.leave);
    completion.follow((result) => {
      logLostAbortion(tracker, result);
      this.leave();
    });
  }

  addAnswer(answer: Delivery): void {
    if (!this.result) this.#answers?.push(answer);
  }

  /** Keeps it from ending before `work` has. */
  waitFor(work: Completion): void {
    this.#open++;
    work.follow(this.leave);
  }

  /** Counts one thing out. Whoever made the tracker calls it once the dispatch is made. */
  readonly leave = (): void => {
    if (--this.#open === 0) this.settle();
  };

  /** A signal tells its listeners one by one, and what an earlier one sets off must not start this dispatch's work. */
  cancelIfAborted(): void {
    if (this.signal?.aborted) this.cancel();
  }

  /** Keeps the event from the listeners not yet called, and cancels the work that it has started. */
  override cancel(): void {
    if (this.result) return;
    this.isCancelled = true;
    // In three passes: cancelled work would let a delivery go on, and a cancelled delivery would let held answers go.
    for (const { delivery } of this.#trackers) delivery.end('cancelled');
    for (const tracker of this.#trackers) tracker.cancelWork();
    for (const tracker of this.#trackers) {
      tracker.delivery.cancel();
      tracker.stopWaiting();
    }
  }

  /** Resolves when the work that has started, and that a cancellation cannot stop, has ended. */
  async whenWorkEnds(): Promise<void> {
    for (const { uncancellable } of this.notifications) await uncancellable?.catch(noop);
  }

  /** A linked provider can stop the event, but its closing or its refusal is only the end of that link. */
  get outcome(): Outcome {
    if (this.isCancelled) return 'cancelled';
    let outcome: Outcome = 'delivered';
    for (const tracker of this.#trackers) {
      if (wasDelivered(outcome) && tracker.outcome !== 'delivered' && !isLostOnLink(tracker)) outcome = tracker.outcome;
    }
    return outcome;
  }

  /** Those of all providers, in the order in which the event reached them. */
  get notifications(): NotificationState[] {
    const states: NotificationState[] = [];
    for (const tracker of this.#trackers) {
      for (const state of tracker.notifications) states.push(state);
      if (!this.isCancelled && isLostOnLink(tracker)) states.push(stateOfLink(tracker));
    }
    return states;
  }

  /** The first error of a listener, or else what has refused or aborted the event. */
  get failure(): { readonly error?: unknown } | undefined {
    const results = this.#trackers.map(({ delivery }) => delivery.caller.completion?.result);
    return (
      this.notifications.find(({ failure }) => failure)?.failure ?? results.find((each) => each?.outcome === 'failed')
    );
  }

  toSettlement<Event extends BusEvent>(event: Event): Settlement<Event> {
    const { outcome } = this;
    const notifications = this.notifications.map((state) => state.toRecord());
    const answers = this.#answers!.filter((answer) => wasDelivered(answer.outcome)).map((answer) => answer.event);
    return { event, outcome, notifications, answers, ok: wasDelivered(outcome) && !notifications.some(isUndone) };
  }
}

function stateOfLink({ delivery, outcome }: DeliveryTracker): NotificationState {
  const state = new NotificationState(LINK);
  if (outcome === 'refused') state.failure = { error: delivery.caller.completion?.result?.error };
  state.close('cancelled');
  return state;
}

const isLostOnLink = ({ delivery, outcome }: DeliveryTracker): boolean =>
  delivery.caller.traversal !== undefined && (outcome === 'refused' || outcome === 'cancelled');

/** A source that throws aborts the event before any notification could hold the error. */
function logLostAbortion(tracker: DeliveryTracker, { outcome, error }: Result): void {
  const { delivery } = tracker;
  if (outcome !== 'failed' || delivery.outcome !== 'aborted' || tracker.notifications.some(({ failure }) => failure))
    return;
  log(`dispatch of ${nameOf(delivery.event.listenerClass)} was aborted:`, error);
}
