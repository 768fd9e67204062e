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

  constructor(busy$: Observable<boolean>, refresher: Refresher) {
    this.#refresher = refresher;
    // `busy$` is false before it completes.
    busy$.subscribe((busy) => {
      this.#busy = busy;
      if (busy) return this.hold();
      const release = this.#release;
      this.#release = undefined;
      release?.();
    });
  }

  /** Notes that the running code has left work for the bus. */
  hold(): void {
    if (this.#busy && !this.#refresher.isQuiet) this.#release ??= this.#tasks()?.add();
  }
}
