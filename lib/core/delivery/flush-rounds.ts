import { withAdvice } from '../../support/dev.js';
import type { Drainable } from './drainable.js';

const MAX_ROUNDS = 100;

/** Flushes the parts of a provider round by round, lowest stage first. Its caller waits between two rounds. */
export class FlushRounds {
  readonly #LimitError: new (message: string) => Error;
  #rounds = 0;
  #lastStage = Infinity;

  /** @param LimitError - The core's `DispatchLimitError`, of which another entry must not bundle a copy. */
  constructor(LimitError: new (message: string) => Error) {
    this.#LimitError = LimitError;
  }

  /** Starts a round, and returns its flushes. There are none if nothing is left. It throws after 100 rounds. */
  next(parts: readonly Drainable[]): Promise<void>[] {
    const unflushed = parts.filter(({ needsFlush }) => needsFlush);
    if (unflushed.length === 0) return [];
    const stage = unflushed.reduce((lowest, part) => Math.min(lowest, part.stage), Infinity);
    // Going on to a higher stage cannot last for ever, so it does not count.
    if (stage <= this.#lastStage && ++this.#rounds > MAX_ROUNDS) {
      const problem = `drain exceeds ${MAX_ROUNDS} rounds of flushing.`;
      throw new this.#LimitError(withAdvice(problem, 'Give a pipeline that feeds itself background: true.'));
    }
    this.#lastStage = stage;
    for (const part of parts) part.noteRound?.();
    return unflushed.filter((part) => part.stage === stage).map((part) => part.flush());
  }
}
