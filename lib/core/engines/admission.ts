import { asapScheduler, queueScheduler, type SchedulerLike } from 'rxjs';
import { type Excess, MILLION, overOption } from '../cascades/dispatch-limit-error.js';
import type { Delivery } from '../delivery/delivery.js';
import { limitOf, type Limits, maxPendingOf } from '../delivery/options.js';

/** An open awaited dispatch holds about a kilobyte, so a million nested in each other would exhaust a small heap. */
const MAX_AWAITED = 1e5;

/** The limits of a provider that delivers later. */
export class Admission {
  readonly maxCascadeSize: number;
  readonly #maxPending: number;
  readonly #maxAwaited: number;

  constructor(limits: Limits | undefined, scheduler?: SchedulerLike) {
    const neverYields = scheduler === queueScheduler || scheduler === asapScheduler;
    this.#maxAwaited = limitOf(limits, 'maxCascadeDepth', MAX_AWAITED);
    this.#maxPending = maxPendingOf(limits);
    this.maxCascadeSize = limitOf(limits, 'maxCascadeSize', neverYields ? MILLION : Infinity);
  }

  /** Returns the limit that `delivery` would pass behind `pending` others. If there is none, it is counted in. */
  admit({ node, caller }: Delivery, pending: number): Excess | undefined {
    const full = pending >= this.#maxPending ? overOption('maxPending', this.#maxPending) : undefined;
    // An event that comes over a link was accepted and counted before, so the end of its cascade does not stop it.
    if (node === undefined || caller.traversal) return full;

    const { cascade } = node;
    const { awaited } = caller;
    const excess = node.excess(this.maxCascadeSize) ?? full;
    if (excess) return excess;
    if (awaited && cascade.awaited >= this.#maxAwaited) return overOption('maxCascadeDepth', this.#maxAwaited);

    node.count(this.maxCascadeSize);
    if (awaited) {
      cascade.awaited++;
      awaited.end.follow(() => cascade.awaited--);
    }
    return undefined;
  }
}
