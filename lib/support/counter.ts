import { Completion } from './completion.js';

/** Counts things that are under way, for those who wait until none is. */
export class Counter {
  #count = 0;
  #zero: Completion | undefined;

  get count(): number {
    return this.#count;
  }

  /** Ends when the count is next zero. It is absent while it is zero. */
  get zero(): Completion | undefined {
    return this.#count === 0 ? undefined : (this.#zero ??= new Completion());
  }

  add(): void {
    this.#count++;
  }

  remove(): void {
    if (--this.#count > 0) return;
    const zero = this.#zero;
    this.#zero = undefined;
    zero?.settle();
  }
}
