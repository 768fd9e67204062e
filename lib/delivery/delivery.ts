import { isAbortion } from '../events/abortion-exception.js';
import type { BusEvent } from '../events/bus-event.js';
import type { ExceptionCallback, Target } from '../events/dispatcher.js';
import { isObject, isThenable } from '../support/check.js';
import { log } from '../support/log.js';
import { nameOf } from '../support/text.js';
import type { Engine } from './engine.js';
import { OUTPUT_SUBSCRIBER, report, reportRefusals } from './failure.js';
import { call } from './invocation.js';
import { Lineage } from './lineage.js';
import type { Context } from './plugins.js';
import type { Claim } from './replay.js';
import { emit, enter, running } from './running.js';
import { warnOfStrayObservable } from './stray-observable.js';
import type { Wait } from './waiting.js';
import { type Failure, follow, isWork, type Work } from './work.js';

/** How a dispatch ended. */
export type Outcome = 'delivered' | 'handled' | 'aborted' | 'cancelled' | 'suppressed' | 'refused';

/** A way to tell listeners. */
export interface Teller {
  /** Whether the engine has to `advance` the delivery once for each listener. */
  readonly takesTurns: boolean;
  /** Tells the listeners whose turn has come. The only thing that it throws is an abortion. */
  tell(delivery: Delivery): void;
}

/** The steps of `pipeline.ts`, fused. */
export const loop: Teller = {
  takesTurns: false,
  tell(delivery) {
    while (delivery.mayGoOn() && !delivery.event.handled) delivery.tellNext();
  },
};

/** What a dispatch may have beyond its event and its target. */
export interface Particulars {
  /** The dispatch's own exception callback. */
  readonly override?: ExceptionCallback | undefined;
  /** Present if the dispatch is awaited. */
  readonly wait?: Wait | undefined;
  /** Whether the event has come over a link. */
  readonly passedOn?: boolean;
}

/** One dispatch of one event on one provider, from its acceptance to its outcome. Its engine says when it runs. */
export class Delivery {
  declare readonly engine: Engine;
  declare readonly event: BusEvent;
  declare readonly target: Target;
  /** The event whose listener made the dispatch, on any provider. */
  declare readonly cause: BusEvent | undefined;
  declare readonly particulars: Particulars | undefined;
  /** The exception callback in force at dispatch. `undefined` stands for the default. */
  declare readonly callback: ExceptionCallback | undefined;
  // Private to the compiler and not `#`: V8 runs a second function to set up `#` fields, once for each event.
  declare private ownLineage: Lineage | undefined;
  declare private teller: Teller;
  /** The snapshot, which is taken when the delivery begins, and how many of it have been told. */
  declare private listeners: readonly object[] | undefined;
  declare private told: number;
  /** How many of their promises have not settled, and whether any has. */
  declare private promises: number;
  declare private hasWaited: boolean;
  declare private claim: Claim | undefined;
  declare private outcome: Outcome | undefined;
  /** While the `dispatch` call runs, it is there to throw an abortion. After it, `context` stands in for it. */
  declare private caller: 'present' | Failure | 'gone';
  declare private context: Context | undefined;

  constructor(
    engine: Engine,
    event: BusEvent,
    target: Target,
    cause?: BusEvent,
    lineage?: Lineage,
    particulars?: Particulars,
  ) {
    this.engine = engine;
    this.event = event;
    this.target = target;
    this.cause = cause;
    this.particulars = particulars;
    this.callback = particulars?.override ?? engine.callback;
    this.ownLineage = lineage;
    this.teller = loop;
    this.listeners = undefined;
    this.told = 0;
    this.promises = 0;
    this.hasWaited = false;
    this.claim = undefined;
    this.outcome = undefined;
    this.caller = 'present';
    this.context = undefined;
  }

  get wait(): Wait | undefined {
    return this.particulars?.wait;
  }

  /** Its place in a cascade. Before it begins, only a dispatch that another has caused has one. */
  get nesting(): Lineage | undefined {
    return this.ownLineage;
  }

  /** The same, starting a cascade if need be. */
  get lineage(): Lineage {
    if (!this.ownLineage) {
      this.ownLineage = Lineage.root(this.event);
      if (this.outcome) this.ownLineage.end();
    }
    return this.ownLineage;
  }

  /** How many listeners have yet to be told. Before the snapshot is taken, that is not known. */
  get untold(): number {
    return this.outcome || !this.listeners ? 0 : this.listeners.length - this.told;
  }

  /** How many listeners have had their turn. */
  get reached(): number {
    return this.told;
  }

  /** The place of an event that one of its listeners dispatches. */
  lineageFor(event: BusEvent): Lineage {
    const child = this.lineage.child(event);
    if (this.hasWaited) this.lineage.countAsRound(this.engine.waiting.busy$);
    return child;
  }

  // What the engine calls. None of it throws but `leaveCall`, so it is safe inside a scheduler's action.

  /** Delivers as far as `teller` and the listeners' promises allow. */
  advance(teller: Teller): void {
    this.teller = teller;
    if (this.context === undefined) this.proceed();
    else this.proceedInContext();
  }

  /** Goes on from where the synchronous short cut has stopped. `lastResult` returns or throws what stopped it. */
  takeOver(listeners: readonly object[], told: number, lastResult: () => unknown): void {
    this.listeners = listeners;
    this.told = told;
    this.inFrame(() => {
      try {
        this.review(told - 1, lastResult());
      } catch (error) {
        this.fail(error);
      }
    });
    this.proceed();
  }

  /** Tells one listener of an event that was delivered before. It is no dispatch, so nothing is published. */
  replayTo(listener: object): void {
    this.caller = 'gone';
    this.listeners = [listener];
    this.inFrame(() => this.tellNext());
    this.end('delivered');
    this.engine.runDeferred();
    this.leaveCall();
  }

  /** Runs a part of a listener's work that had to wait, as if that listener were being told now. */
  runLate(work: () => void): void {
    this.hasWaited = true;
    this.inContext(() =>
      this.inFrame(() => {
        work();
        this.reportRefusals(OUTPUT_SUBSCRIBER);
      }),
    );
  }

  /** The `dispatch` call is about to return. It throws what has aborted the event meanwhile. */
  leaveCall(): void {
    const { caller } = this;
    this.caller = 'gone';
    // Only work that outlives the call pays for its context.
    if (this.outcome === undefined || this.promises > 0) this.context = this.engine.plugins.capture?.();
    if (typeof caller === 'object') throw caller.error;
  }

  /** Ends the delivery, unless it is over. It does not answer a waiter. */
  end(outcome: Outcome): void {
    if (this.outcome !== undefined) return;
    this.outcome = outcome;
    this.claim?.withdraw();
    this.ownLineage?.end();
    this.engine.plugins.watcher?.ended(this, outcome);
  }

  /** Keeps the event from the listeners not yet told, and lets its waiter go. */
  cancel(): void {
    this.end('cancelled');
    this.wait?.answer()?.dropped();
  }

  /** Ends the delivery, and gives `error` to the waiter, the caller or else the log. */
  abort(error: unknown): void {
    this.end('aborted');
    const waiter = this.wait?.answer();
    if (waiter) waiter.failed(error);
    else if (this.caller === 'present' && !this.wait) this.caller = { error };
    else
      log(`dispatch of ${nameOf(this.event.listenerClass)} was aborted, and no caller was there to catch it:`, error);
  }

  // What a teller calls.

  /** Whether there is a next listener, and nothing to wait for before it. */
  mayGoOn(): boolean {
    return this.told < this.listeners!.length && this.outcome === undefined && !this.isWaiting();
  }

  /** The listener that `notify` is to call next. */
  get nextListener(): object {
    return this.listeners![this.told]!;
  }

  /** Calls the next listener, and throws what that throws. */
  notify(listener: object): void {
    const { engine, event, target } = this;
    const index = this.told++;
    if (engine.callsDirectly) {
      const result = call(listener, event, target);
      if (isObject(result) || this.ownLineage !== undefined) this.review(index, result);
    } else {
      this.review(index, engine.notify(listener, event, target, this.noteCalling.bind(this, index)));
    }
  }

  /** Reports what a listener threw, by default the last one told. It rethrows an abortion. */
  fail(thrown: unknown, index = this.told - 1): void {
    const error = this.ownLineage ? this.ownLineage.cascade.explain(thrown, this.event) : thrown;
    this.engine.plugins.watcher?.failed(this, index, error);
    this.noteTold(index);
    if (isAbortion(error)) throw error;
    report(this, this.listeners![index]!, error);
  }

  /** `notify` and `fail` in one. */
  tellNext(): void {
    try {
      this.notify(this.nextListener);
    } catch (error) {
      this.fail(error);
    }
  }

  // The steps.

  private proceed(): void {
    const published = this.outcome === undefined && this.inFrame(Delivery.step);
    // Outside the frame: what the waiter dispatches next is not caused by this event.
    if (published) this.conclude();
    this.engine.runDeferred();
  }

  private proceedInContext(): void {
    this.context!.runInAsyncScope(() => this.proceed());
  }

  /** From the snapshot to `events$`. Returns whether it got there; otherwise another call goes on. */
  private static step(delivery: Delivery): boolean {
    const { engine, event, teller } = delivery;
    if (delivery.listeners === undefined) delivery.begin();
    teller.tell(delivery);
    if (delivery.outcome !== undefined || delivery.isWaiting()) return false;
    if (teller.takesTurns && delivery.untold > 0) return false;

    delivery.claim?.confirm();
    if (engine.events.observed) emit(engine.events, event);
    if (delivery.ownLineage !== undefined) delivery.reportRefusals(OUTPUT_SUBSCRIBER);
    return true;
  }

  private begin(): void {
    const { engine, event } = this;
    const { listenerClass } = event;
    event['~begin'](engine.origin, engine.nests ? this.ownLineage?.cause : undefined);
    if (listenerClass.replay) this.claim = engine.replays.claim(event);
    const listeners = engine.reader['~list'](listenerClass);
    this.listeners = listeners;
    engine.plugins.watcher?.begun(this, listeners);
  }

  private conclude(): void {
    this.end(this.event.handled ? 'handled' : 'delivered');
    const onward = this.engine.plugins.passOn?.(this);
    if (onward === undefined) this.wait?.answer()?.done();
    else this.answerAfter(onward);
  }

  private answerAfter(onward: Work): void {
    const { wait } = this;
    wait?.beforeAnswer(() => onward.settle());
    follow(onward, (failure) => (failure ? this.abort(failure.error) : wait?.answer()?.done()));
  }

  private isWaiting(): boolean {
    return this.promises > 0 && this.wait !== undefined;
  }

  /** Deals with what a listener has left behind: a promise, or a limit that it hit and hid. */
  private review(index: number, result: unknown): void {
    const listener = this.listeners![index]!;
    const pending = isObject(result) && isThenable(result);
    if (pending) this.await(index, result);
    else warnOfStrayObservable(result, listener, this.event);
    this.reportRefusals(listener, index);
    if (!pending) this.noteTold(index);
  }

  private reportRefusals(blamed: object, index?: number): void {
    const cascade = this.ownLineage?.cascade;
    if (!cascade?.owesReport) return;
    if (index !== undefined) this.engine.plugins.watcher?.failed(this, index, cascade.unreported()[0]);
    reportRefusals(this, blamed, cascade);
  }

  private noteCalling(index: number): void {
    this.engine.plugins.watcher?.calling(this, index);
  }

  private noteTold(index: number): void {
    this.engine.plugins.watcher?.told(this, index);
  }

  private await(index: number, promise: PromiseLike<unknown>): void {
    const { engine } = this;
    const settled = (failure: Failure | undefined): void => {
      this.inContext(() => this.resume(index, failure));
      // Counted out last, so that the provider never looks idle between two awaited listeners.
      engine.waiting.settled();
    };
    // Work can end in the middle of another delivery, which a promise cannot.
    follow(promise, isWork(promise) ? (failure) => engine.whenFree(() => settled(failure)) : settled);
    this.promises++;
    engine.waiting.promised();
  }

  private resume(index: number, failure: Failure | undefined): void {
    this.promises--;
    this.hasWaited = true;
    try {
      if (failure) this.fail(failure.error, index);
      else this.noteTold(index);
    } catch (abortion) {
      this.abort(abortion);
    }
    const waitsForTurn = this.teller.takesTurns && this.untold > 0;
    if (this.wait && !waitsForTurn) this.proceed();
  }

  private inContext(work: () => void): void {
    if (this.context) this.context.runInAsyncScope(work);
    else work();
  }

  /** Runs `work` as this delivery, so that what it dispatches joins the cascade. What it throws aborts the event. */
  private inFrame<Result>(work: (delivery: Delivery) => Result): Result | undefined {
    const { engine, event, target } = this;
    const outer = running.top;
    enter({ engine, event, target, outer, delivery: this, inSubscriber: false });
    try {
      const result = work(this);
      running.top = outer;
      return result;
    } catch (abortion) {
      running.top = outer;
      this.abort(abortion);
      return undefined;
    }
  }
}
