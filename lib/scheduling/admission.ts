import { asapScheduler, queueScheduler, type SchedulerLike } from 'rxjs';
import type { Delivery } from '../delivery/delivery.js';
import { type Excess, overOption } from '../delivery/dispatch-limit-error.js';
import { limitOf, type Limits, maxPendingOf, MILLION } from '../delivery/options.js';

/** An open awaited dispatch holds about a kilobyte, so a million nested in each other would exhaust a small heap. */
const MAX_AWAITED = 1e5;

/** The limits of a provider that delivers later. */
export class Admission {
  readonly #maxPending: number;
  readonly #maxCascadeSize: number;
  readonly #maxAwaited: number;

  constructor(limits: Limits | undefined, scheduler?: SchedulerLike) {
    const neverYields = scheduler === queueScheduler || scheduler === asapScheduler;
    this.#maxAwaited = limitOf(limits, 'maxCascadeDepth', MAX_AWAITED);
    this.#maxPending = maxPendingOf(limits);
    this.#maxCascadeSize = limitOf(limits, 'maxCascadeSize', neverYields ? MILLION : Infinity);
  }

  /** Returns the limit that `delivery` would pass behind `pending` others. If there is none, it is counted in. */
  admit(delivery: Delivery, pending: number): Excess | undefined {
    const full = pending >= this.#maxPending ? overOption('maxPending', this.#maxPending) : undefined;
    const cascade = delivery.nesting?.cascade;
    if (cascade === undefined) return full;

    // An event that comes over a link was accepted before, so the end of its cascade does not stop it.
    const isNew = !delivery.particulars?.passedOn;
    const wait = isNew ? delivery.wait : undefined;
    const excess =
      (isNew ? cascade.excessOf(this.#maxCascadeSize) : undefined) ??
      full ??
      (wait && cascade.excessOfAwaited(this.#maxAwaited));
    if (excess) return excess;

    cascade.count(this.#maxCascadeSize);
    if (wait) {
      cascade.countAwaited(1);
      wait.beforeAnswer(() => cascade.countAwaited(-1));
    }
    return undefined;
  }
}
