import { DEV } from '../../support/dev.js';
import { warn } from '../../support/log.js';

const LINGER_MS = 1000;

/**
 * Decides for how long a pool that drains takes in what its workers send unasked: while it has work in hand or its
 * workers finish, and for a second after that. An event that such an arrival may have caused is no work in hand, or a
 * heartbeat that is answered would keep the pool open.
 */
export class Intake {
  #holds = 0;
  #closesAt = performance.now() + LINGER_MS;
  #hasAdmitted = false;
  #hasWarned = false;

  /** Stays open until a second after `work` has ended. */
  async holdFor(work: Promise<unknown>): Promise<void> {
    this.#holds++;
    await work;
    this.#holds--;
    this.#closesAt = performance.now() + LINGER_MS;
  }

  /** An event has been given to the pool. */
  noteSend(acknowledged: Promise<unknown>): void {
    if (!this.#hasAdmitted) void this.holdFor(acknowledged);
  }

  /** The provider has been idle, so what it sends next is caused by a flush. */
  noteRound(): void {
    this.#hasAdmitted = false;
  }

  /** Returns whether an arrival is taken in. */
  admit(): boolean {
    const isOpen = this.#holds > 0 || performance.now() < this.#closesAt;
    this.#hasAdmitted ||= isOpen;
    if (isOpen || this.#hasWarned) return isOpen;
    this.#hasWarned = true;
    warn(
      "a pool that drains turns its workers' events away, since its own work ended over a second ago.",
      DEV && 'Stop what keeps sending before you drain, or return the events as answers.',
    );
    return false;
  }
}
