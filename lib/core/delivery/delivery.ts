import { callStack, emit, enter, type Frame } from './calling/call-stack.js';
import { type AsyncContext, CURRENT_CONTEXT, EMPTY_CONTEXT, inContext } from './calling/context.js';
import { CascadeNode } from '../cascades/cascade-node.js';
import type { BusEvent } from '../events/bus-event.js';
import type { ExceptionCallback, Target } from '../events/dispatcher.js';
import { callHandler } from '../events/payload-event.js';
import { reportRefusals } from './failures/report.js';
import type { Traversal } from '../linking/traversal.js';
import { ReplayEntry } from './replay/replay-entry.js';
import { CANCELLED, Completion, follow, isCompletion, OK, type Result } from '../../support/completion.js';
import { DEV } from '../../support/dev.js';
import { log } from '../../support/log.js';
import { nameOf } from '../../support/text.js';
import type { DeliveryTracker } from './tracking/delivery-tracker.js';
import { type Caller, GONE, PlainCaller } from './caller.js';
import type { Engine } from './engine.js';
import { fail, notify, review } from './notification.js';
import { notifyNext } from './notifier.js';
import { type Outcome, wasDelivered } from './outcome.js';

const NOBODY: readonly object[] = [];

/** What runs after the last listener. It ends once linked providers have had the event, so that no answer overtakes it. */
class Responders extends Completion {
  readonly starts: (() => void)[] = [];
  haveStarted = false;
}

/**
 * The life cycle of one dispatch on one provider. Its engine says when it advances.
 *
 *     queued → notifying → responding → propagating → done
 *        └─────────┴───────────┴──→ stopped ──┘ (only after `interrupt`)
 *
 * It has an `outcome` from `propagating` or `stopped` on. Its fields are declared and not defined, and none is `#`: V8
 * would otherwise run a second function to set them up, once for each event.
 */
export class Delivery {
  declare readonly engine: Engine;
  declare readonly event: BusEvent;
  declare readonly target: Target;
  declare caller: Caller;
  /** The event whose listener made the dispatch, on any provider. */
  declare readonly cause: BusEvent | undefined;
  /** The exception callback in force at dispatch. `undefined` stands for the default. */
  declare readonly callback: ExceptionCallback | undefined;
  declare outcome: Outcome | undefined;
  /** Present if anybody tracks the delivery. */
  declare tracker: DeliveryTracker | undefined;
  /** Present once it has work left for later. */
  declare context: AsyncContext | undefined;
  /** Its place in a cascade. Until `requireNode`, only a dispatch that another has caused has one. */
  declare node: CascadeNode | undefined;
  /** Present if its event is to be replayed. */
  declare replayEntry: ReplayEntry | undefined;
  /** Present if an answer may have to wait for this event. */
  declare responders: Responders | undefined;
  /**
   * Present if the event is kept from the store's listeners and from `events$`, as when a bridge will bring it back. It is
   * the one linked provider that the event goes on to, or this one if it goes no further.
   */
  declare divertedTo: Engine | undefined;
  /** The snapshot, which is taken when the delivery begins, and how many of it have had their turn. */
  declare listeners: readonly object[];
  declare notified: number;
  /** How many of them have work that has not ended. Outside this class, only `countAsResponder` writes it. */
  declare pending: number;
  /** Whether it has waited for a listener's work, and whether it has then dispatched, which makes it a round. */
  declare private round: 'none' | 'due' | 'counted';
  declare private state: 'queued' | 'notifying' | 'responding' | 'propagating' | 'done' | 'stopped';

  constructor(engine: Engine, event: BusEvent, target: Target, caller: Caller, cause?: BusEvent, node?: CascadeNode) {
    this.engine = engine;
    this.event = event;
    this.target = target;
    this.caller = caller;
    this.cause = cause;
    this.callback = caller.exceptionCallback ?? engine.callback;
    this.outcome = undefined;
    this.tracker = undefined;
    this.context = undefined;
    this.node = node;
    this.replayEntry = event.listenerClass.replay ? new ReplayEntry(event) : undefined;
    this.responders = undefined;
    this.divertedTo = undefined;
    this.listeners = NOBODY;
    this.notified = 0;
    this.pending = 0;
    this.round = 'none';
    this.state = 'queued';
  }

  /** The delivery of a frame. One of the fast path gets it now, and so do the frames around that. */
  static of(frame: Frame): Delivery {
    if (frame.delivery) return frame.delivery;
    const { engine, event, target, outer } = frame;
    const node = outer && Delivery.of(outer).createChildNode(event);
    const delivery = (frame.delivery = new Delivery(engine, event, target, new PlainCaller(), outer?.event, node));
    delivery.state = 'notifying';
    delivery.listeners = frame.listeners!;
    return delivery;
  }

  /** Goes on from where the fast path has stopped. `lastResult` returns or throws what stopped it. */
  static continueFrom(frame: Frame, notified: number, lastResult: () => unknown): void {
    const delivery = Delivery.of(frame);
    delivery.notified = notified;
    delivery.inFrameOrAbort(() => {
      try {
        review(delivery, notified - 1, delivery.listeners[notified - 1]!, lastResult());
      } catch (error) {
        delivery.failLast(error);
      }
    });
    delivery.proceed();
    delivery.endCall();
  }

  /** The same for an event that the fast path has given to its listeners and to `events$`. */
  static propagateFrom(frame: Frame): void {
    const delivery = Delivery.of(frame);
    delivery.notified = delivery.listeners.length;
    if (delivery.node !== undefined) delivery.inFrameOrAbort(reportRefusals);
    delivery.conclude(delivery.outcome === undefined);
    delivery.endCall();
  }

  /** Notifies one listener of an event that was delivered before. It is no dispatch, so nothing is published. */
  static replay(engine: Engine, event: BusEvent, listener: object): void {
    const delivery = engine.createDelivery(event, callHandler, GONE);
    delivery.state = 'notifying';
    delivery.replayEntry = undefined;
    delivery.listeners = [listener];
    delivery.inFrameOrAbort(() => {
      notifyNext(delivery);
      delivery.respond();
    });
    delivery.end('delivered');
    delivery.responders?.settle();
    delivery.finish();
    engine.runDeferred();
    delivery.endCall();
  }

  /** A retry runs outside any delivery, so its job gets this one, which is over already. */
  static forRetry(engine: Engine, event: BusEvent): Delivery {
    const delivery = new Delivery(engine, event, callHandler, GONE);
    delivery.end('delivered');
    delivery.finish();
    delivery.endCall();
    return delivery;
  }

  get phase(): Delivery['state'] {
    return this.state;
  }

  // Queued. Nothing here throws but `endCall`, so it is safe inside a scheduler's action.

  /** Delivers as far as the engine's notifier and the listeners' work allow, in its context unless that is `entered`. */
  advance(entered?: AsyncContext): void {
    if (this.context === undefined || this.context === entered) this.proceed();
    else this.proceedInContext();
  }

  /** The `dispatch` call is about to return. Only work that outlives it pays for a context. */
  endCall(): void {
    if (DEV && this.state === 'queued') this.event['~queue']();
    if (this.state !== 'done' || this.pending > 0) this.context = this.engine.hooks.capture?.();
    this.caller = this.caller.endCall();
  }

  private proceedInContext(): void {
    this.context!.runInAsyncScope(() => this.proceed());
  }

  private proceed(): void {
    this.conclude(this.outcome === undefined && this.inFrameOrAbort(Delivery.step));
  }

  /** It runs outside the frame: what the caller of `dispatch$` dispatches next is not caused by this event. */
  private conclude(isPublished: boolean | undefined): void {
    if (isPublished) this.propagate(this.event.handled ? 'handled' : 'delivered');
    this.engine.runDeferred();
  }

  /** From the snapshot to `events$`. Returns whether it got there; otherwise another call goes on. */
  private static step(delivery: Delivery): boolean {
    const { engine } = delivery;
    if (delivery.state === 'queued') delivery.begin();
    engine.notifier.run(delivery);
    if (delivery.isBlocked() || delivery.awaitsTurn()) return false;
    delivery.respond();
    if (delivery.outcome !== undefined) return false;

    delivery.replayEntry?.confirm();
    if (engine.events.observed && delivery.divertedTo === undefined) emit(engine.events, delivery.event);
    if (delivery.node !== undefined) reportRefusals(delivery);
    return true;
  }

  private begin(): void {
    const { engine, event } = this;
    this.state = 'notifying';
    event['~begin'](engine.origin, engine.nests ? this.node?.cause : undefined);
    const diverted = engine.hooks.diversion || engine.links || this.caller.traversal ? this.divert() : undefined;
    if (diverted) this.replayEntry = undefined;
    if (this.replayEntry) engine.replays.add(this.replayEntry);
    this.listeners = diverted ?? engine.reader['~list'](event.listenerClass);
    this.tracker?.begun(this.listeners);
  }

  /** Decides, once, whether the event is diverted. If so, it returns who gets it in place of the store's listeners. */
  private divert(): readonly object[] | undefined {
    const { engine } = this;
    const takers = engine.hooks.diversion?.findListeners(this.event);
    const detour = takers ? undefined : engine.links?.findDetour(this);
    const listeners = detour || this.caller.traversal?.isOutdated(this) ? NOBODY : takers;
    if (listeners) this.divertedTo = detour ?? engine;
    return listeners;
  }

  // Notifying.

  /** How many listeners have yet to be notified. */
  get remaining(): number {
    return this.outcome ? 0 : this.listeners.length - this.notified;
  }

  /** Whether there is a next listener, and nothing to wait for before it. */
  mayGoOn(): boolean {
    return this.notified < this.listeners.length && !this.isBlocked();
  }

  /** Calls the next listener, and throws what that throws. */
  callNext(): void {
    const index = this.notified++;
    notify(this, index, this.listeners[index]!);
  }

  /** Reports what the last listener threw. It rethrows an abortion. */
  failLast(error: unknown): void {
    fail(this, this.notified - 1, this.listeners[this.notified - 1]!, error);
  }

  /** Keeps the delivery pending until a listener's `work` ends, and then calls `onEnd`. */
  waitFor(work: PromiseLike<unknown>, listener: object, onEnd: (result: Result) => void): void {
    const { engine } = this;
    const kind = this.responders?.haveStarted ? 'other' : 'listener';
    const ended = kind === 'listener' ? engine.hooks.onPending?.(listener, this.event) : undefined;
    const isPromise = !isCompletion(work);
    // Another event can end a `Completion`, in a context of its own, before this one's `dispatch` call has returned.
    if (!isPromise) this.context ??= engine.captureContext?.();
    follow(work, (result) => {
      const resume = (): void => {
        ended?.();
        this.pending--;
        onEnd(result);
        if (this.caller.kind === 'in turn') this.goOnInTurn();
        // Counted out last, so that the provider never looks idle between two awaited listeners.
        engine.activity.count(kind, -1);
      };
      // A promise settles outside any delivery, and brings back the context of its notification.
      if (isPromise) this.reenter(resume, 'now', this.context === EMPTY_CONTEXT ? CURRENT_CONTEXT : undefined);
      else this.reenter(resume, 'when free');
    });
    this.pending++;
    engine.activity.count(kind, 1);
  }

  private isBlocked(): boolean {
    return this.outcome !== undefined || (this.pending > 0 && this.caller.kind === 'in turn');
  }

  private awaitsTurn(): boolean {
    return this.engine.notifier.takesTurns && this.remaining > 0;
  }

  /** Goes on with an awaited dispatch, if nothing is pending any more. */
  goOnInTurn(): void {
    if (this.state === 'done') this.finish();
    else if (!this.awaitsTurn()) this.proceed();
  }

  // Where its listeners run: in which cascade, frame and async context.

  /** Its place in a cascade, which it starts if need be. */
  requireNode(): CascadeNode {
    if (!this.node) {
      this.node = CascadeNode.root(this.event, this.engine.maxCascadeSize);
      if (this.outcome) this.node.end();
    }
    return this.node;
  }

  /** Makes the place of an event that one of its listeners dispatches. */
  createChildNode(event: BusEvent): CascadeNode {
    const child = this.requireNode().child(event);
    if (this.round === 'due') {
      this.round = 'counted';
      child.cascade.requireRounds().waits++;
    }
    child.watchForTurn(this.engine.lifetime);
    return child;
  }

  /** This delivery was held up for as long as `other` waited, so that counts as a wait of its own. */
  shareWaitOf(other: Delivery): void {
    if (this.round === 'none' && other.round === 'due') this.round = 'due';
  }

  /** Runs `work` as this delivery, so that what it dispatches joins the cascade. */
  inFrame<Returned>(work: (delivery: Delivery) => Returned): Returned {
    const { engine, event, target } = this;
    const outer = callStack.current.top;
    enter({ engine, event, target, outer, delivery: this, listeners: undefined, depth: 0, inSubscriber: false });
    try {
      return work(this);
    } finally {
      callStack.current.top = outer;
    }
  }

  /** The same for work whose throw aborts the event. */
  inFrameOrAbort<Returned>(work: (delivery: Delivery) => Returned): Returned | undefined {
    try {
      return this.inFrame(work);
    } catch (abortion) {
      this.abort(abortion);
      return undefined;
    }
  }

  /**
   * The one way back in for work that has waited. It runs in `context`, by default that of the dispatch. `'when free'`
   * holds it back while a listener of the provider is running, and it must then not throw.
   */
  reenter(work: () => unknown, when: 'now' | 'when free', context?: AsyncContext): unknown {
    if (when === 'when free') return this.engine.whenFree(this.reenter.bind(this, work, 'now', context));
    if (this.round === 'none') this.round = 'due';
    try {
      return inContext(context ?? this.context, work);
    } finally {
      this.engine.runDeferred();
    }
  }

  // Responding, propagating, and done.

  /** Calls `start`, which may throw an abortion, after the last listener. It returns what answers have to wait for. */
  addResponder(start: () => void): Completion {
    (this.responders ??= new Responders()).starts.push(start);
    return this.responders;
  }

  private respond(): void {
    if (this.outcome === undefined) this.state = 'responding';
    if (this.responders === undefined) return;
    this.responders.haveStarted = true;
    for (const start of this.responders.starts) start();
  }

  private propagate(outcome: Outcome): void {
    const wasStoppedOtherwise = this.outcome !== undefined && this.outcome !== outcome;
    const goesOn = !wasStoppedOtherwise && this.divertedTo !== this.engine;
    // Planned first: the links of a provider that has closed are gone as soon as anything else runs.
    const traversal = goesOn ? (this.caller.traversal ?? this.engine.links)?.plan(this) : undefined;
    this.end(outcome);
    if (traversal !== undefined) return this.passOn(traversal);
    this.responders?.settle();
    this.finish();
  }

  private passOn(traversal: Traversal): void {
    this.state = 'propagating';
    if (this.responders) traversal.visited.follow(() => this.responders!.settle());
    const others = traversal.run(this);
    if (others) others.follow(() => this.finish());
    else this.finish();
  }

  private finish(): void {
    const { caller } = this;
    if (this.state === 'propagating') this.state = 'done';
    if (caller.kind === 'plain') return;
    if (this.outcome === 'cancelled') caller.settle(CANCELLED, this);
    else if (this.pending === 0 || caller.kind !== 'in turn') caller.settle(OK, this);
  }

  // The ends.

  /** Sets the outcome, unless there is one. It does not tell the caller. */
  end(outcome: Outcome): void {
    if (this.outcome !== undefined) return;
    this.outcome = outcome;
    this.state = wasDelivered(outcome) ? 'propagating' : 'stopped';
    this.replayEntry?.withdraw();
    this.node?.end();
    if (this.state === 'stopped') this.responders?.cancel();
    this.tracker?.ended();
  }

  /** Keeps the event from the listeners not yet notified, and lets whoever waits go. */
  cancel(): void {
    this.end('cancelled');
    if (this.caller.kind !== 'plain') this.caller.settle(CANCELLED, this);
  }

  /** Cancels it for a provider that closes. An event that has begun still goes on to linked ones. */
  interrupt(): void {
    if (this.state === 'queued' || this.outcome) return this.cancel();
    this.end('cancelled');
    this.reenter(() => this.propagate('cancelled'), 'when free');
  }

  /** Ends the delivery, and gives `error` to the caller, or else to the log. */
  abort(error: unknown): void {
    this.end('aborted');
    if (this.caller.acceptAbortion(error, this)) return;
    log(`dispatch of ${nameOf(this.event.listenerClass)} was aborted, and no caller was there to catch it:`, error);
  }
}
