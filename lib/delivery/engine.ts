import { BehaviorSubject, Subject, type Subscriber } from 'rxjs';
import type { BusEvent, Origin } from '../events/bus-event.js';
import type { ExceptionCallback, Target } from '../events/dispatcher.js';
import type { ListenerClass } from '../events/listener-class.js';
import { type ListReader, listReaderFor } from '../stores/list-reader.js';
import type { ListenerSource } from '../stores/listener-store.js';
import { checkOptional, checkOptions } from '../support/check.js';
import { call, type FailedEventInvocation, intercepted } from './invocation.js';
import type { ProviderOptions } from './options.js';

/** The exception callback in force; `undefined` stands for the default. */
export type Callback = ExceptionCallback | undefined;

/** The subscriber of a `dispatch$`. */
export type Waiter = Subscriber<BusEvent>;

/** What the events that stem from one outside dispatch share. */
export interface Cascade {
  /** How many they are, where that is limited. */
  size?: number;
  /** How many of them, the first aside, are awaited and not yet answered, where that is limited. */
  awaited?: number;
  /** Set when the cascade hits a limit. All its later dispatches are refused with this same error. */
  refusal?: Error;
  /** Whether the callback has heard of `refusal`. */
  reported?: boolean;
}

/** One dispatch of one event. */
export interface Delivery {
  readonly engine: Engine;
  event: BusEvent;
  target: Target;
  callback: Callback;
  readonly waiter: Waiter | undefined;
  /** Allocated by the first nested dispatch. */
  cascade: Cascade | undefined;
  /** The listener to go on with, and the snapshot that it is in, after a pause. */
  index: number;
  snapshot?: readonly object[];
  /** Whether `handled` is ignored, as in a replay and on the parallel provider. */
  unstoppable?: boolean;
  /** On the synchronous provider, the events that this one is nested in, innermost first. */
  causes?: readonly BusEvent[];
  /** For a replaying type, the event that this one has replaced. */
  replaced?: BusEvent | undefined;
  /** Goes on once a listener's promise has settled. It gets the abortion, if there was one. */
  resume?: (abortion?: unknown) => void;
}

/**
 * Tells the listeners from `delivery.index` on, until the event is handled or its waiter has left, and throws nothing
 * but an abortion. It returns 0 when done. Anything else is a pause, as for a promise that a waiter waits for, and it
 * has then noted where to go on.
 */
export type Tell = (delivery: Delivery, snapshot: readonly object[]) => number;

/** Describes a dispatch made now. `override` is its own callback. */
export const createDelivery = (
  engine: Engine,
  event: BusEvent,
  target: Target,
  override?: Callback,
  waiter?: Waiter,
): Delivery => ({
  engine,
  event,
  target,
  callback: override ?? engine.callback,
  waiter,
  index: 0,
  cascade: engine.current?.event && (engine.current.cascade ??= {}),
});

/**
 * The state of one provider, which the functions of this folder work on. It is apart from the provider so that
 * none of it is public, and no name in a user's subclass can collide with it.
 */
export abstract class Engine {
  declare readonly source: ListenerSource;
  declare readonly origin: Origin;
  declare readonly reader: ListReader;
  /** Calls one listener, through the interceptor if there is one. */
  declare readonly call: typeof call;
  declare callback: Callback;
  readonly events = new Subject<BusEvent>();
  readonly failures = new Subject<FailedEventInvocation>();
  /** Signals that `work` has changed. */
  readonly changes = new BehaviorSubject<void>(undefined);
  /** For each replaying type, the last event whose delivery began and was not aborted. */
  readonly replays = new Map<ListenerClass, BusEvent | undefined>();
  readonly waiters = new Set<Waiter>();
  /** Queued events and pending promises. */
  work = 0;
  closed = false;
  /** The delivery whose listeners are running, if it has an `event`. */
  current: Delivery | undefined;

  constructor(source: ListenerSource, options: ProviderOptions | undefined) {
    const { exceptionCallback, interceptor } = checkOptions(options);
    this.source = source;
    this.reader = listReaderFor(source);
    this.origin = new WeakRef(source);
    this.call = checkOptional(interceptor, 'interceptor') ? intercepted(interceptor!) : call;
    this.callback = checkOptional(exceptionCallback, 'exceptionCallback');
  }

  /** Takes a checked dispatch and decides when to deliver it. `override` is the dispatch's own callback. */
  abstract submit(event: BusEvent, target: Target, override?: Callback, waiter?: Waiter): void;

  /** Runs `work` as part of `delivery`, so that what it dispatches belongs to the same cascade. */
  within<Argument, Result>(
    delivery: Delivery,
    work: (delivery: Delivery, argument: Argument) => Result,
    argument: Argument,
  ): Result {
    const outer = this.current;
    this.current = delivery;
    try {
      return work(delivery, argument);
    } finally {
      this.current = outer;
    }
  }

  /** Counts work in or out. */
  addWork(amount: number): void {
    if (!this.closed) this.work += amount;
    if (this.changes.observed) this.changes.next();
  }

  /** Closes the source last, because a hook may throw. */
  close(): void {
    this.closed = true;
    this.work = 0;
    this.replays.clear();
    for (const stream of [...this.waiters, this.events, this.failures, this.changes]) stream.complete();
    this.source.close();
  }
}
