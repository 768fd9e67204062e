import { filter, type Observable, takeUntil, timer } from 'rxjs';
import type { BusEvent } from '../events/bus-event.js';
import { hasStackRoom, isStackOverflow } from '../support/stack.js';
import { nameOf } from '../support/text.js';
import { DispatchLimitError, type Excess, limitError, overOption } from './dispatch-limit-error.js';
import { MILLION } from './options.js';
import { Trail } from './trail.js';

/** Shallower cascades are too common to pay for a look at the stack. */
const PROBE_FROM_DEPTH = 8;

const FULL_STACK: Excess = {
  limit: 'the room on the call stack, short of maxCascadeDepth',
  advice: 'Nest fewer dispatches, or use the queue provider, which does not nest them.',
};

const NEVER_YIELDS: Excess = {
  limit: `${MILLION} rounds without a turn of the event loop`,
  advice: 'Wait for a timer now and then.',
};

/** What the events that stem from one outside dispatch share: their counts, and the refusal that ends them. */
export class Cascade {
  #size = 1;
  /** The lowest limit of the providers that it has been on. */
  #maxSize = Infinity;
  #awaited = 0;
  #rounds = 0;
  #watchingForTurn = false;
  #probedDepth = PROBE_FROM_DEPTH - 1;
  /** The class that it has come back to most often. */
  #cycle: Trail | undefined;
  #refusal: { readonly error: Error; readonly excess: Excess } | undefined;
  #unreported: Set<Error> | undefined;
  #reported: WeakSet<Error> | undefined;
  #lastFailure: { readonly error: unknown; readonly repeated: boolean } | undefined;

  /** Notes where a new event's trail has led. */
  follow(trail: Trail): void {
    if (trail.laps > (this.#cycle?.laps ?? 0)) this.#cycle = trail;
  }

  /** What one more dispatch would pass on a provider with the given `maxCascadeSize`. */
  excessOf(maxSize: number): Excess | undefined {
    if (this.#refusal) return this.#refusal.excess;
    const limit = Math.min(maxSize, this.#maxSize);
    if (this.#size >= limit) return overOption('maxCascadeSize', limit);
    return this.#rounds > MILLION && limit === Infinity ? NEVER_YIELDS : undefined;
  }

  /** What a dispatch that is nested `depth` deep would pass. */
  excessOfDepth(depth: number, maxDepth: number): Excess | undefined {
    if (depth > maxDepth) return overOption('maxCascadeDepth', maxDepth);
    if (depth <= this.#probedDepth) return undefined;
    this.#probedDepth = depth;
    return hasStackRoom() ? undefined : FULL_STACK;
  }

  /** What one more open awaited dispatch would pass. */
  excessOfAwaited(maxAwaited: number): Excess | undefined {
    return this.#awaited >= maxAwaited ? overOption('maxCascadeDepth', maxAwaited) : undefined;
  }

  /** Counts an event that a provider with the given `maxCascadeSize` has accepted. */
  count(maxSize: number): void {
    this.#size++;
    this.#maxSize = Math.min(maxSize, this.#maxSize);
  }

  /** Counts awaited dispatches in or out. */
  countAwaited(change: 1 | -1): void {
    this.#awaited += change;
  }

  /**
   * Counts a delivery that dispatches after it has waited. A cycle of those is a poll if the event loop gets a turn
   * in between, and a runaway if it waits only for microtasks. A timer tells them apart, and a poll starts afresh.
   */
  countRound(busy$: Observable<boolean>): void {
    this.#rounds++;
    if (!this.#cycle || this.#watchingForTurn) return;
    this.#watchingForTurn = true;
    timer(0)
      .pipe(takeUntil(busy$.pipe(filter((busy) => !busy))))
      .subscribe({
        next: () => {
          this.#size = 1;
          this.#rounds = 0;
        },
        complete: () => (this.#watchingForTurn = false),
      });
  }

  /** Refuses the dispatch of `event`, and all later ones with the same error. */
  refuse(event: BusEvent, excess: Excess): Error {
    if (!this.#refusal) {
      const error = limitError(excess, nameOf(event.listenerClass), this.#cycle?.describeLap());
      this.#refusal = { error, excess };
      this.mustReport(error);
    }
    return this.#refusal.error;
  }

  /** The error to report for what a listener threw. A cycle that has filled the stack between two looks is refused. */
  explain(error: unknown, event: BusEvent): unknown {
    const isCycle = (this.#cycle?.laps ?? 0) > 1;
    if (!isCycle || !isStackOverflow(error) || (this.#refusal && this.#refusal.excess !== FULL_STACK)) return error;
    const refusal = this.refuse(event, FULL_STACK);
    refusal.cause ??= error;
    return refusal;
  }

  /** Has the callback hear of a refusal, even if nobody lets it pass. */
  mustReport(refusal: Error): void {
    this.#unreported ??= new Set();
    if (!this.#reported?.has(refusal)) this.#unreported.add(refusal);
  }

  get owesReport(): boolean {
    return this.#unreported !== undefined && this.#unreported.size > 0;
  }

  /** The refusals that the callback has yet to hear of. */
  unreported(): Error[] {
    return [...(this.#unreported ?? [])];
  }

  /** Notes a failure. Returns whether to report it: a refusal is thrown at many dispatches, and reported once. */
  isNews(error: unknown): boolean {
    if (!(error instanceof DispatchLimitError)) {
      this.#lastFailure = { error, repeated: this.#lastFailure !== undefined && this.#lastFailure.error === error };
      return true;
    }
    this.#reported ??= new WeakSet();
    if (this.#reported.has(error)) return false;
    this.#reported.add(error);
    this.#unreported?.delete(error);
    return true;
  }

  /** Whether the callback has only met the refusal while it dealt, once again, with one and the same `error`. */
  isEcho(error: unknown, thrownByCallback: unknown): boolean {
    const last = this.#lastFailure;
    return (
      last?.repeated === true &&
      last.error === error &&
      this.#refusal !== undefined &&
      this.#refusal.error === thrownByCallback
    );
  }
}
