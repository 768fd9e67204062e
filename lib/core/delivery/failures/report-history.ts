import type { Cascade } from '../../cascades/cascade.js';
import { isLimitError } from '../../cascades/dispatch-limit-error.js';

/** What the callbacks have heard of in one cascade. A refusal is thrown at many dispatches, and reported once. */
export class ReportHistory {
  /** Refusals that a subscriber has met, and that were therefore not thrown. */
  readonly unthrown = new Set<Error>();
  readonly #reported = new WeakSet<Error>();
  #last: { readonly error: unknown; readonly isRepeated: boolean } | undefined;

  static of(cascade: Cascade): ReportHistory {
    return (cascade.reports ??= new ReportHistory());
  }

  /** The refusals that the callback has yet to hear of, starting with the cascade's `own`. */
  unreported(own: Error | undefined): Error[] {
    return [...new Set(own ? [own, ...this.unthrown] : this.unthrown)].filter((each) => !this.#reported.has(each));
  }

  /** Notes a failure, and returns whether it is to be reported. */
  markReported(error: unknown): boolean {
    if (!isLimitError(error)) {
      this.#last = { error, isRepeated: this.#last !== undefined && this.#last.error === error };
      return true;
    }
    const isFirstReport = !this.#reported.has(error);
    this.#reported.add(error);
    this.unthrown.delete(error);
    return isFirstReport;
  }

  /** Whether the last two failures were both `error`. */
  hasRepeated(error: unknown): boolean {
    return this.#last?.isRepeated === true && this.#last.error === error;
  }
}
