import { PendingTasks } from '@angular/core';
import type { Activity } from '../core/delivery/activity.js';
import { latest } from '../support/latest.js';
import { injectLazily } from './inject-lazily.js';
import type { Refresher } from './refresher.js';

/** Keeps the application from being stable while a bus is busy with listeners. Quiet work does not count. */
export class Stability {
  readonly #tasks = injectLazily(PendingTasks);
  readonly #refresher: Refresher;
  #busy = false;
  #release: (() => void) | undefined;

  constructor(activity: Activity, refresher: Refresher) {
    this.#refresher = refresher;
    // It is false before it completes.
    latest(activity.changes, () => activity.isBusy('listener')).subscribe((busy) => {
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
