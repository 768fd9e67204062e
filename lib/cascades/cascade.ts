import { filter, type Observable, takeUntil, timer } from 'rxjs';
import type { BusEvent } from '../events/bus-event.js';
import { hasStackRoom, isStackOverflow } from '../support/stack.js';
import { nameOf } from '../support/text.js';
import type { CyclePath } from './cycle-path.js';
import { DispatchLimitError, type Excess, limitError, MILLION, overOption } from './dispatch-limit-error.js';

/** Shallower cascades are too common to pay for a look at the stack. */
export const PROBE_FROM_DEPTH = 8;

const FULL_STACK: Excess = {
  limit: 'the room on the call stack, short of maxCascadeDepth',
  advice: 'Nest fewer dispatches, or use the queue provider, which does not nest them.',
};

/** The limit of a cycle that waits only for microtasks. */
export const neverYields = (rounds: number): Excess => ({
  limit: `${rounds} rounds without a turn of the event loop`,
  advice: 'Wait for a timer now and then.',
});

/** What the events that stem from one outside dispatch share: their counts, and the refusal that ends them. */
export class Cascade {
  /** The class that it has come back to most often. */
  cycle: CyclePath | undefined;
  /** How many of its dispatches are awaited and not over. */
  awaited = 0;
  /** How many turns of the event loop it has seen while it polled. */
  turns = 0;
  #rounds = 0;
  #watchingForTurn = false;
  #probedDepth = PROBE_FROM_DEPTH - 1;
  #refusal: { readonly error: Error; readonly excess: Excess } | undefined;
  #unreported: Set<Error> | undefined;
  #reported: WeakSet<Error> | undefined;
  #lastFailure: { readonly error: unknown; readonly repeated: boolean } | undefined;

  /** What has ended it, if it was refused. */
  get excess(): Excess | undefined {
    return this.#refusal?.excess;
  }

  /** What one more round of a poll would pass. */
  excessOfRounds(): Excess | undefined {
    return this.#rounds > MILLION ? neverYields(MILLION) : undefined;
  }

  /** What a dispatch that is nested `depth` deep would pass. */
  excessOfDepth(depth: number, maxDepth: number): Excess | undefined {
    if (depth > maxDepth) return overOption('maxCascadeDepth', maxDepth);
    if (depth <= this.#probedDepth) return undefined;
    this.#probedDepth = depth;
    return hasStackRoom() ? undefined : FULL_STACK;
  }

  /**
   * Counts a delivery that dispatches after it has waited. A cycle of those is a poll if the event loop gets a turn
   * in between, and a runaway if it waits only for microtasks. A timer tells them apart, and a poll starts afresh.
   */
  countRound(busy$: Observable<boolean>): void {
    this.#rounds++;
    if (!this.cycle || this.#watchingForTurn) return;
    this.#watchingForTurn = true;
    timer(0)
      .pipe(takeUntil(busy$.pipe(filter((busy) => !busy))))
      .subscribe({
        next: () => {
          this.turns++;
          this.#rounds = 0;
        },
        complete: () => (this.#watchingForTurn = false),
      });
  }

  /** Refuses the dispatch of `event`, and all later ones with the same error. */
  refuse(event: BusEvent, excess: Excess): Error {
    if (!this.#refusal) {
      const error = limitError(excess, nameOf(event.listenerClass), this.cycle?.describeLap());
      this.#refusal = { error, excess };
      this.mustReport(error);
    }
    return this.#refusal.error;
  }

  /** The error to report for what a listener threw. A cycle that has filled the stack between two looks is refused. */
  explain(error: unknown, event: BusEvent): unknown {
    const isCycle = (this.cycle?.laps ?? 0) > 1;
    if (!isCycle || !isStackOverflow(error) || (this.excess ?? FULL_STACK) !== FULL_STACK) return error;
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
