import { DestroyRef, effect, inject, Injector, NgZone, signal, untracked } from '@angular/core';
import type { Scope } from '../core/delivery/calling/context.js';
import { sharedToken } from './shared-token.js';

/** How many change detections in a row may be caused by what the one before them dispatched. */
const MAX_ROUNDS = 8;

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
  /** The round of the latest dispatch since a counted change detection last began. */
  #dispatchRound = 0;
  /** The round of the late work that is running, if any. */
  #workRound: number | undefined;
  /** The lowest round that has asked for the next change detection. */
  #askedIn = Infinity;
  /** The lowest round that the pending microtask is for. */
  #followUpIn = Infinity;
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

  noteDispatch(): void {
    if (this.#workRound === undefined) this.#dispatchRound = this.#checkRound;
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
    const { round } = this;
    if (round < MAX_ROUNDS) {
      // First, so that the change detection which the mark schedules is counted.
      this.expectCheck(round);
      if (!view.awaitsMark) this.#views.push(view);
      view.awaitsMark = true;
      view.markForCheck();
    } else if (this.#workRound === undefined) {
      // It is inside the change detection that dispatched, where a mark causes no other.
      view.markForCheck();
    }
  }

  /** Notes that code of the given round is about to cause a change detection. */
  expectCheck(round = this.round): void {
    // Inside a change detection, asking would only make that one run the effect again.
    if (round < this.#askedIn && this.#checkRound === 0) this.#ask(round);
    if (round >= this.#followUpIn) return;
    if (this.#followUpIn === Infinity) void Promise.resolve().then(() => this.#followUp());
    this.#followUpIn = round;
  }

  #followUp(): void {
    const round = this.#followUpIn;
    this.#followUpIn = Infinity;
    if (round < this.#askedIn) this.#ask(round);
    for (const view of this.#views.splice(0)) {
      view.awaitsMark = false;
      view.markForCheck();
    }
  }

  /** Has the next change detection counted. A root effect runs as that begins, on the server too. */
  #ask(round: number): void {
    const injector = this.#injector;
    this.#askedIn = round;
    if (!injector) return;
    untracked(() => {
      this.#asked.update((count) => count + 1);
      if (!this.#watching) effect(() => this.#beginCheck(injector.get(NgZone)), { injector });
      this.#watching = true;
    });
  }

  #beginCheck(zone: NgZone): void {
    this.#asked();
    // Work of an early round can end late. That does not take the count back while change detections still dispatch.
    this.#checkRound = Math.max(this.#askedIn, this.#dispatchRound) + 1;
    this.#dispatchRound = 0;
    this.#askedIn = Infinity;
    // Change detection is synchronous, so it is over by then.
    zone.runOutsideAngular(() => void Promise.resolve().then(() => (this.#checkRound = 0)));
  }
}

const REFRESHER = sharedToken('rx-jeve refresher', () => new Refresher(inject(Injector)));

/** The application's one refresher: the rounds of all its buses are counted together. */
export const refresherOf = (injector: Injector): Refresher => injector.get(REFRESHER, null) ?? new Refresher();
