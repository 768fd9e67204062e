import { asapScheduler, queueScheduler, type SchedulerLike } from 'rxjs';
import { refuse } from '../delivery/cascade.js';
import { deliverAwaited } from '../delivery/deliver-awaited.js';
import { deliver } from '../delivery/deliver.js';
import type { Delivery, Tell } from '../delivery/engine.js';
import { abort } from '../delivery/failure.js';
import { limitOf, type Limits } from '../delivery/options.js';

const MILLION = 1e6;

/** A dispatch that waits for its turn. */
export interface Accepted extends Delivery {
  /** `true` while its `dispatch` call is running, or the error that this call is to throw. */
  caller?: boolean | [unknown];
  /** The one behind it in a backlog. */
  behind?: Accepted | undefined;
}

/** Admits dispatches that are delivered later, within `maxPending` and `maxCascadeSize`. */
export class Intake {
  /** How many accepted events wait. */
  size = 0;
  readonly #maxPending: number;
  readonly #maxCascadeSize: number;

  constructor(limits: Limits | undefined, scheduler?: SchedulerLike) {
    const neverYields = scheduler === queueScheduler || scheduler === asapScheduler;
    this.#maxPending = limitOf(limits, 'maxPending', MILLION);
    this.#maxCascadeSize = limitOf(limits, 'maxCascadeSize', neverYields ? MILLION : Infinity);
  }

  /**
   * Accepts a dispatch unless a limit refuses it, counts it as work, and calls `arrange` to have it delivered.
   * If that happens at once and aborts, this throws the abortion.
   */
  accept(delivery: Accepted, arrange: (delivery: Accepted) => void): void {
    const { engine, cascade } = delivery;
    if (cascade && (cascade.refusal || (cascade.size ??= 1) >= this.#maxCascadeSize)) {
      return refuse(delivery, 'maxCascadeSize', this.#maxCascadeSize);
    }
    if (this.size >= this.#maxPending) return refuse(delivery, 'maxPending', this.#maxPending);
    if (cascade) cascade.size!++;

    delivery.caller = !delivery.waiter;
    this.keep(delivery);
    // `busy$` is told last: what its subscribers dispatch must not be arranged ahead of this event.
    engine.work++;
    arrange(delivery);
    engine.addWork(0);

    const { caller } = delivery;
    delivery.caller = false;
    if (typeof caller === 'object') throw caller[0];
  }

  /** Notes an accepted dispatch, before it is arranged. */
  protected keep(_delivery: Accepted): void {
    this.size++;
  }
}

/** Passes on what ended `delivery`: to its `dispatch` call if that is still running, else to its waiter or the log. */
export function abortAccepted(delivery: Accepted, error: unknown): void {
  if (delivery.caller) delivery.caller = [error];
  else abort(delivery, error);
}

/** Delivers an event whose turn has come. It never throws, so it is safe inside a scheduler's action. */
export function deliverAccepted(delivery: Accepted, tell: Tell): void {
  try {
    if (delivery.waiter) deliverAwaited(delivery, tell);
    else delivery.engine.within(delivery, deliver, tell);
  } catch (error) {
    abortAccepted(delivery, error);
  }
}
