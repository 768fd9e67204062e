import { asapScheduler, queueScheduler, type SchedulerLike } from 'rxjs';
import { refuse } from '../delivery/cascade.js';
import { deliverAwaited } from '../delivery/deliver-awaited.js';
import { deliver } from '../delivery/deliver.js';
import type { Callback, Cascade, Delivery, Engine, Tell, Waiter } from '../delivery/engine.js';
import { abort } from '../delivery/failure.js';
import { limitOf, type Limits } from '../delivery/options.js';
import type { BusEvent } from '../events/bus-event.js';
import type { Target } from '../events/dispatcher.js';

const MILLION = 1e6;

/** An open awaited dispatch holds over a kilobyte, so a million nested in each other would exhaust a small heap. */
const MAX_AWAITED = 1e5;

/** A dispatch that waits for its turn. */
export interface Accepted extends Delivery {
  /** `true` while its `dispatch` call is running, or the error that this call is to throw. */
  caller: boolean | [unknown];
  /** The one behind it in a backlog. */
  behind: Accepted | undefined;
}

/** Admits dispatches that are delivered later, within the limits. */
export class Intake {
  /** How many accepted events wait. */
  size = 0;
  readonly #engine: Engine;
  readonly #arrange: (delivery: Accepted) => void;
  readonly #maxPending: number;
  readonly #maxCascadeSize: number;
  readonly #maxAwaited: number;

  /** @param arrange - Sees to it that an accepted dispatch is delivered. */
  constructor(
    engine: Engine,
    arrange: (delivery: Accepted) => void,
    limits: Limits | undefined,
    scheduler?: SchedulerLike,
  ) {
    this.#engine = engine;
    this.#arrange = arrange;
    const neverYields = scheduler === queueScheduler || scheduler === asapScheduler;
    this.#maxAwaited = limitOf(limits, 'maxCascadeDepth', MAX_AWAITED);
    this.#maxPending = limitOf(limits, 'maxPending', MILLION);
    this.#maxCascadeSize = limitOf(limits, 'maxCascadeSize', neverYields ? MILLION : Infinity);
  }

  /**
   * Accepts a dispatch unless a limit refuses it, counts it as work, and arranges its delivery.
   * If that happens at once and aborts, this throws the abortion.
   */
  accept(event: BusEvent, target: Target, override: Callback, waiter: Waiter | undefined): void {
    const engine = this.#engine;
    const cascade = engine.current && (engine.current.cascade ??= {});
    const callback = override ?? engine.callback;
    // Not `createDelivery`: adding two fields to its result would take a second allocation for each event.
    const delivery: Accepted = {
      engine,
      event,
      target,
      callback,
      waiter,
      index: 0,
      cascade,
      caller: !waiter,
      behind: undefined,
    };
    if (cascade && (cascade.refusal || (cascade.size ??= 1) >= this.#maxCascadeSize)) {
      return refuse(delivery, 'maxCascadeSize', this.#maxCascadeSize);
    }
    if (this.size >= this.#maxPending) return refuse(delivery, 'maxPending', this.#maxPending);
    if (cascade && waiter) {
      if ((cascade.awaited ??= 0) >= this.#maxAwaited) return refuse(delivery, 'maxCascadeDepth', this.#maxAwaited);
      countAwaited(cascade, waiter);
    }
    if (cascade) cascade.size!++;

    this.keep(delivery);
    // `busy$` is told last: what its subscribers dispatch must not be arranged ahead of this event.
    engine.work++;
    this.#arrange(delivery);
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

function countAwaited(cascade: Cascade, waiter: Waiter): void {
  cascade.awaited!++;
  waiter.add(() => cascade.awaited!--);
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
