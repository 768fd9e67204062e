import { Subscription, timer } from 'rxjs';
import type { ListenerClass } from '../events/listener-class.js';
import { DEV } from '../../support/dev.js';
import type { Excess } from './dispatch-limit-error.js';

/** The limit of a cycle that waits only for microtasks. */
export const neverYields = (rounds: number): Excess => ({
  limit: `${rounds} rounds without a turn of the event loop`,
  advice: DEV && 'Wait for a timer now and then.',
});

/**
 * How often a cascade, with those that its late answers start, has gone on after a wait. A cycle that does so is a
 * poll if the event loop gets a turn in between, and a runaway if it waits only for microtasks. A timer tells them
 * apart: if that fires, the counts start again.
 */
export class Rounds {
  /** The deliveries that have dispatched after a wait. */
  waits = 0;
  /** The answers in a cycle that came after their question was delivered. */
  lateAnswers = 0;
  /** The classes that have been part of that cycle since the count came near its limit. */
  suspects: Set<ListenerClass> | undefined;
  refusesLateAnswers = false;
  /** How often the timer has fired. */
  turns = 0;
  #timer = Subscription.EMPTY;

  /** Starts the timer, which ends with `lifetime` at the latest. Call it once a count has come near its limit. */
  watchForTurn(lifetime: Subscription): void {
    if (!this.#timer.closed) return;
    this.#timer = timer(0).subscribe(() => {
      this.turns++;
      this.waits = this.lateAnswers = 0;
    });
    lifetime.add(this.#timer);
  }
}
