import type { BusEvent } from '../events/bus-event.js';
import type { ReportHistory } from '../delivery/failures/report-history.js';
import { DEV } from '../../support/dev.js';
import { hasStackRoom, isStackOverflow } from '../../support/stack.js';
import type { CyclePath } from './cycle-path.js';
import { type Excess, limitError, overOption } from './dispatch-limit-error.js';
import { Rounds } from './rounds.js';

/** Shallower cascades are too common to pay for a look at the stack. */
export const PROBE_FROM_DEPTH = 8;

const FULL_STACK: Excess = {
  limit: 'the room on the call stack, short of maxCascadeDepth',
  advice: DEV && 'Nest fewer dispatches, or use the queue provider, which does not nest them.',
};

/** What the events that stem from one outside dispatch share: their counts, and the refusal that ends them. */
export class Cascade {
  /** The class that it has come back to most often. */
  cycle: CyclePath | undefined;
  /** How many of its dispatches are awaited and not over. */
  awaited = 0;
  /** Present once it has gone on after a wait. */
  rounds: Rounds | undefined;
  /** Present once anything in it has failed. */
  reports: ReportHistory | undefined;
  /** What has ended it, if it was refused. */
  refusal: { readonly error: Error; readonly excess: Excess } | undefined;
  #probedDepth = PROBE_FROM_DEPTH - 1;

  requireRounds(): Rounds {
    return (this.rounds ??= new Rounds());
  }

  /** What a dispatch that is nested `depth` deep would pass. */
  excessOfDepth(depth: number, maxDepth: number): Excess | undefined {
    if (depth > maxDepth) return overOption('maxCascadeDepth', maxDepth);
    if (depth <= this.#probedDepth) return undefined;
    this.#probedDepth = depth;
    return hasStackRoom() ? undefined : FULL_STACK;
  }

  /** Refuses the dispatch of `event`, and all later ones with the same error. */
  refuse(event: BusEvent, excess: Excess): Error {
    this.refusal ??= { error: limitError(excess, event, this.cycle), excess };
    return this.refusal.error;
  }

  /** The error to report for what a listener threw. A cycle that has filled the stack between two looks is refused. */
  explain(error: unknown, event: BusEvent): unknown {
    const isCycle = (this.cycle?.laps ?? 0) > 1;
    if (!isCycle || !isStackOverflow(error) || (this.refusal?.excess ?? FULL_STACK) !== FULL_STACK) return error;
    const refusal = this.refuse(event, FULL_STACK);
    refusal.cause ??= error;
    return refusal;
  }
}
