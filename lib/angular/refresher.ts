import { DestroyRef, effect, inject, InjectionToken, Injector, NgZone, signal } from '@angular/core';
import type { Scope } from '../delivery/plugins.js';

/** How many change detections in a row may be caused by what the one before them dispatched. */
const MAX_ROUNDS = 5;

/** A view that can be marked for check. */
export interface Markable {
  markForCheck(): void;
  /** Set by the refresher while it is to mark the view again. */
  awaitsMark: boolean;
}

/**
 * Gets what listeners have changed onto the screen, and sees to it that this ends.
 *
 * A mark that is made during change detection misses a view that was checked already, so each is repeated in a
 * microtask. That causes another change detection, in which a hook may dispatch again. The `round` of a dispatch counts
 * such steps. Past `MAX_ROUNDS` a dispatch is *quiet*: it is delivered as always, but asks Angular for nothing.
 */
export class Refresher {
  readonly #asked = signal(0);
  #injector: Injector | undefined;
  #watching = false;
  /** The round of the change detection that is running, if we asked for it. Otherwise 0. */
  #checkRound = 0;
  /** The round of the late work that is running, if any. */
  #workRound: number | undefined;
  /** The lowest round that has asked for the next change detection. */
  #askedIn = Infinity;
  #scheduled = false;
  #views: Markable[] = [];

  /** @param injector - The application's. Without one there is no change detection to watch. */
  constructor(injector?: Injector) {
    this.#injector = injector;
    injector?.get(DestroyRef).onDestroy(() => (this.#injector = undefined));
  }

  /** The round of the code that is running. */
  get round(): number {
    return this.#workRound ?? this.#checkRound;
  }

  get isQuiet(): boolean {
    return this.round >= MAX_ROUNDS;
  }

  /** A scope in which later work has the round of the code that is running now. */
  capture(): Scope {
    const { round } = this;
    return (work) => {
      const outer = this.#workRound;
      this.#workRound = round;
      try {
        return work();
      } finally {
        this.#workRound = outer;
      }
    };
  }

  /** Marks `view` now, and again in a microtask. */
  mark(view: Markable): void {
    // Inside a change detection, a mark causes no other.
    if (!this.isQuiet || this.#checkRound > 0) view.markForCheck();
    if (this.isQuiet) return;
    if (!view.awaitsMark) this.#views.push(view);
    view.awaitsMark = true;
    this.expectCheck();
  }

  /** Notes that code of the given round is about to cause a change detection. */
  expectCheck(round = this.round): void {
    if (round < this.#askedIn) this.#askedIn = round;
    if (this.#scheduled) return;
    this.#scheduled = true;
    void Promise.resolve().then(() => this.#followUp());
  }

  #followUp(): void {
    this.#scheduled = false;
    for (const view of this.#views.splice(0)) {
      view.awaitsMark = false;
      view.markForCheck();
    }
    if (!this.#injector || this.#askedIn === Infinity) return;
    this.#asked.update((count) => count + 1);
    if (!this.#watching) this.#watch(this.#injector);
  }

  /** A root effect runs as a change detection begins, on the server too. A microtask from it runs when that is over. */
  #watch(injector: Injector): void {
    this.#watching = true;
    const zone = injector.get(NgZone);
    const begin = (): void => {
      this.#asked();
      this.#checkRound = this.#askedIn + 1;
      this.#askedIn = Infinity;
      zone.runOutsideAngular(() => void Promise.resolve().then(() => (this.#checkRound = 0)));
    };
    effect(begin, { injector });
  }
}

const REFRESHER = new InjectionToken<Refresher>('rx-jeve refresher', {
  providedIn: 'root',
  factory: () => new Refresher(inject(Injector)),
});

/** The application's one refresher: the rounds of all its buses are counted together. */
export const refresherOf = (injector: Injector): Refresher => injector.get(REFRESHER, null) ?? new Refresher();
