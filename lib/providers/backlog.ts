import { type Accepted, Intake } from './intake.js';

/** An intake that keeps what it accepts, first in first out. */
export class Backlog extends Intake {
  /** The newest of a ring, in which the oldest is behind it. A second pointer would cost a second write barrier. */
  #last: Accepted | undefined;

  protected override keep(delivery: Accepted): void {
    const last = this.#last ?? delivery;
    delivery.behind = last.behind;
    last.behind = this.#last = delivery;
    this.size++;
  }

  /** Takes the oldest delivery, of which there must be one. Its work is the taker's to count out. */
  take(): Accepted {
    const last = this.#last!;
    const first = last.behind!;
    last.behind = first.behind;
    first.behind = undefined;
    if (!--this.size) this.#last = undefined;
    return first;
  }

  /** Drops everything that waits. */
  clear(): void {
    this.#last = undefined;
    this.size = 0;
  }
}
