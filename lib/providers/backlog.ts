import { type Accepted, Intake } from './intake.js';

/** An intake that keeps what it accepts, first in first out. */
export class Backlog extends Intake {
  #first: Accepted | undefined;
  #last: Accepted | undefined;

  protected override keep(delivery: Accepted): void {
    if (this.#last) this.#last.behind = delivery;
    else this.#first = delivery;
    this.#last = delivery;
    this.size++;
  }

  /** Takes the oldest delivery, of which there must be one. Its work is the taker's to count out. */
  take(): Accepted {
    const delivery = this.#first!;
    this.#first = delivery.behind;
    if (!--this.size) this.#last = undefined;
    delivery.behind = undefined;
    return delivery;
  }

  /** Drops everything that waits. */
  clear(): void {
    this.#first = this.#last = undefined;
    this.size = 0;
  }
}
