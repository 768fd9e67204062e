import { PendingTasks } from '@angular/core';
import type { Observable } from 'rxjs';
import { injectLazily } from './inject-lazily.js';
import type { Refresher } from './refresher.js';

/** Keeps the application from being stable while a bus is busy. Quiet work does not count. */
export class Stability {
  readonly #tasks = injectLazily(PendingTasks);
  readonly #refresher: Refresher;
  #busy = false;
  #release: (() => void) | undefined;
  /** The lowest round among the work that it is held for. */
  #round = Infinity;

  /** @param endCausesCheck - True with zone.js, which detects changes after each of the bus's tasks. */
  constructor(busy$: Observable<boolean>, refresher: Refresher, endCausesCheck: boolean) {
    this.#refresher = refresher;
    // `busy$` is false before it completes.
    busy$.subscribe((busy) => {
      this.#busy = busy;
      if (busy) return this.hold();
      if (endCausesCheck && this.#round !== Infinity) refresher.expectCheck(this.#round);
      const release = this.#release;
      this.#release = undefined;
      this.#round = Infinity;
      release?.();
    });
  }

  /** Notes that the running code has left work for the bus. */
  hold(): void {
    if (!this.#busy || this.#refresher.isQuiet) return;
    this.#round = Math.min(this.#round, this.#refresher.round);
    this.#release ??= this.#tasks()?.add();
  }
}
