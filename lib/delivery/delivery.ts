import type { CascadeNode } from '../cascades/cascade-node.js';
import type { BusEvent } from '../events/bus-event.js';
import type { ExceptionCallback, Target } from '../events/dispatcher.js';
import { log } from '../support/log.js';
import { nameOf } from '../support/text.js';
import { emit } from './call-stack.js';
import { CANCELLED, Completion, failed, follow, isCompletion, OK, type Result } from './completion.js';
import { EMPTY_CONTEXT, inContext } from './context.js';
import type { DeliveryOptions, Propagation, Router } from './delivery-options.js';
import { Dispatch } from './dispatch.js';
import { reportRefusals } from './failure.js';
import type { Host } from './host.js';
import { fail, notify, review } from './notification.js';
import { type Cursor, loop, type Notifier, notifyNext } from './notifier.js';
import type { Outcome } from './progress.js';
import type { Claim } from './replay.js';

const NO_OPTIONS: DeliveryOptions = {};
const NOBODY: readonly object[] = [];

/**
 * The life cycle of one dispatch on one provider. Its engine says when it advances.
 *
 *     queued → notifying → responding → propagating → done
 *
 * Its `outcome` is set as it starts to propagate, unless it was aborted or cancelled before, which stops it for good.
 */
export class Delivery extends Dispatch implements Cursor {
  declare readonly host: Host & { readonly links: Router | undefined };
  declare readonly event: BusEvent;
  declare readonly target: Target;
  declare readonly cause: BusEvent | undefined;
  declare readonly callback: ExceptionCallback | undefined;
  declare readonly options: DeliveryOptions;
  declare phase: 'queued' | 'notifying' | 'responding' | 'propagating' | 'done';
  /** Ends when the event has been everywhere that an answer could get to first. Present if any answer may wait for that. */
  declare published: Completion | undefined;
  declare private responders: (() => void)[] | undefined;
  /** Whether the `divert` hook has taken the event, which then goes to its one listener and nowhere else. */
  declare private isDiverted: boolean;
  /** Present if its type replays. */
  declare claim: Claim | undefined;
  /** The snapshot, which is taken when the delivery begins, and how many of it have had their turn. */
  declare listeners: readonly object[];
  declare notified: number;
  /** How many of them have work that has not ended. */
  declare private pending: number;
  declare private notifier: Notifier;
  /** While the `dispatch` call runs, it is there to throw an abortion, which waits here until then. */
  declare private caller: 'present' | Result | 'gone';

  constructor(
    host: Delivery['host'],
    event: BusEvent,
    target: Target,
    cause?: BusEvent,
    node?: CascadeNode,
    options = NO_OPTIONS,
  ) {
    super();
    this.host = host;
    this.event = event;
    this.target = target;
    this.cause = cause;
    this.callback = options.exceptionCallback ?? host.callback;
    this.outcome = undefined;
    this.progress = undefined;
    this.context = undefined;
    this.node = node;
    this.round = 'none';
    this.options = options;
    this.phase = 'queued';
    this.published = undefined;
    this.responders = undefined;
    this.isDiverted = false;
    this.claim = undefined;
    this.listeners = NOBODY;
    this.notified = 0;
    this.pending = 0;
    this.notifier = loop;
    this.caller = 'present';
  }

  // Queued. Nothing here throws but `leaveCall`, so it is safe inside a scheduler's action.

  /** Delivers as far as `notifier` and the listeners' work allow, unless the caller is in its context already. */
  advance(notifier: Notifier, entered?: Delivery['context']): void {
    this.notifier = notifier;
    if (this.context === undefined || this.context === entered) this.proceed();
    else this.proceedInContext();
  }

  /** Goes on from where the synchronous fast path has stopped. `lastResult` returns or throws what stopped it. */
  takeOver(notified: number, lastResult: () => unknown): void {
    this.notified = notified;
    this.runInFrame(() => {
      try {
        review(this, notified - 1, this.listeners[notified - 1]!, lastResult());
      } catch (error) {
        this.fail(error);
      }
    });
    this.proceed();
    this.leaveCall();
  }

  /** Notifies one listener of an event that was delivered before. It is no dispatch, so nothing is published. */
  replayTo(listener: object): void {
    this.caller = 'gone';
    this.phase = 'notifying';
    this.listeners = [listener];
    this.runInFrame(() => {
      notifyNext(this);
      this.respond();
    });
    this.end('delivered');
    this.published?.settle();
    this.host.runDeferred();
    this.leaveCall();
  }

  /** The `dispatch` call is about to return. It throws what has aborted the event meanwhile. */
  leaveCall(): void {
    const { caller } = this;
    this.caller = 'gone';
    if (this.phase === 'queued') this.event['~queue']();
    // Only work that outlives the call pays for its context.
    if (this.phase !== 'done' || this.pending > 0) this.context = this.host.hooks.capture?.();
    if (typeof caller === 'object') throw caller.error;
  }

  private proceedInContext(): void {
    this.context!.runInAsyncScope(() => this.proceed());
  }

  private proceed(): void {
    const published = this.outcome === undefined && this.runInFrame(Delivery.step);
    // Outside the frame: what the caller of `dispatch$` dispatches next is not caused by this event.
    if (published) this.propagate(this.event.handled ? 'handled' : 'delivered');
    this.host.runDeferred();
  }

  /** From the snapshot to `events$`. Returns whether it got there; otherwise another call goes on. */
  private static step(delivery: Delivery): boolean {
    const { host, notifier } = delivery;
    if (delivery.phase === 'queued') delivery.begin();
    notifier.run(delivery);
    if (delivery.isBlocked() || (notifier.takesTurns && delivery.remaining > 0)) return false;
    delivery.respond();
    if (delivery.outcome !== undefined) return false;

    delivery.claim?.confirm();
    if (host.events.observed && !delivery.isDiverted) emit(host.events, delivery.event);
    if (delivery.node !== undefined) reportRefusals(delivery);
    return true;
  }

  private begin(): void {
    const { host, event } = this;
    const { listenerClass } = event;
    this.phase = 'notifying';
    event['~begin'](host.origin, host.nests ? this.node?.cause : undefined);
    const diverted = host.hooks.divert?.(event);
    this.isDiverted = diverted !== undefined;
    if (listenerClass.replay && !diverted) this.claim = host.replays.claim(event);
    this.listeners = diverted ? [diverted] : host.reader['~list'](listenerClass);
    this.progress?.begun(this.listeners);
  }

  // Notifying.

  get remaining(): number {
    return this.outcome ? 0 : this.listeners.length - this.notified;
  }

  get next(): object {
    return this.listeners[this.notified]!;
  }

  mayGoOn(): boolean {
    return this.notified < this.listeners.length && !this.isBlocked();
  }

  notify(listener: object): void {
    notify(this, this.notified++, listener);
  }

  fail(error: unknown): void {
    fail(this, this.notified - 1, this.listeners[this.notified - 1]!, error);
  }

  waitFor(work: PromiseLike<unknown>, listener: object, onEnd: (result: Result) => void): void {
    const { host } = this;
    const kind = this.phase === 'responding' ? 'other' : 'listener';
    const ended = kind === 'listener' ? host.hooks.onPending?.(listener, this.event) : undefined;
    const settled = (result: Result): void => {
      ended?.();
      // A promise brings back the context of its notification, which no other request's can be.
      const context = this.context === EMPTY_CONTEXT && !isCompletion(work) ? undefined : this.context;
      inContext(context, () => this.resume(onEnd, result));
      // Counted out last, so that the provider never looks idle between two awaited listeners.
      host.activity.count(kind, -1);
    };
    // A `Completion` can end in the middle of another delivery, which a promise cannot.
    follow(work, isCompletion(work) ? (result) => host.whenFree(() => settled(result)) : settled);
    this.pending++;
    host.activity.count(kind, 1);
  }

  private isBlocked(): boolean {
    return this.outcome !== undefined || (this.pending > 0 && this.options.inTurn === true);
  }

  private resume(onEnd: (result: Result) => void, result: Result): void {
    this.pending--;
    this.noteWait();
    try {
      onEnd(result);
    } catch (abortion) {
      this.abort(abortion);
    }
    if (!this.options.inTurn) return;
    if (this.phase === 'done') this.complete();
    else if (!(this.notifier.takesTurns && this.remaining > 0)) this.proceed();
  }

  // Responding, propagating, and done.

  /** Calls `start`, which may throw an abortion, after the last listener. It returns `published`. */
  addResponder(start: () => void): Completion {
    (this.responders ??= []).push(start);
    return (this.published ??= new Completion());
  }

  private respond(): void {
    this.phase = 'responding';
    if (this.responders !== undefined) for (const start of this.responders) start();
  }

  private propagate(outcome: Outcome): void {
    const goesOn = (this.outcome ?? outcome) === outcome && !this.isDiverted;
    const router = goesOn ? (this.options.arrivedBy ?? this.host.links) : undefined;
    // Planned first: the links of a provider that has closed are gone as soon as anything else runs.
    const propagation = router?.route(this);
    this.end(outcome);
    if (propagation !== undefined) return this.passOn(propagation);
    this.published?.settle();
    this.complete();
  }

  private passOn(propagation: Propagation): void {
    this.phase = 'propagating';
    if (this.published) propagation.visited.follow(() => this.published!.settle());
    const others = propagation.run(this);
    if (others) others.follow(() => this.complete());
    else this.complete();
  }

  private complete(): void {
    this.phase = 'done';
    if (this.outcome === 'cancelled') this.answerCaller(CANCELLED);
    else if (this.pending === 0 || !this.options.inTurn) this.answerCaller(OK);
  }

  // The ends.

  /** Sets the outcome, unless there is one. It does not answer whoever waits. */
  end(outcome: Outcome): void {
    if (this.outcome !== undefined) return;
    this.outcome = outcome;
    this.claim?.withdraw();
    this.node?.end();
    if (outcome === 'aborted' || outcome === 'cancelled') this.published?.cancel();
    this.progress?.ended();
  }

  /** Keeps the event from the listeners not yet notified, and lets whoever waits go. */
  cancel(): void {
    this.end('cancelled');
    this.answerCaller(CANCELLED);
  }

  /** Cancels it for a provider that closes. What has begun still goes on to linked ones, unless its caller gives up. */
  interrupt(): void {
    const { inTurn, arrivedBy } = this.options;
    if (this.phase === 'queued' || this.outcome || (inTurn && !arrivedBy)) return this.cancel();
    this.end('cancelled');
    this.host.whenFree(() => inContext(this.context, () => this.propagate('cancelled')));
  }

  /** Ends the delivery, and gives `error` to whoever waits, the caller or else the log. */
  abort(error: unknown): void {
    const { completion, awaited } = this.options;
    this.end('aborted');
    if (completion && !completion.result) this.answerCaller(failed(error));
    else if (this.caller === 'present' && !completion) this.caller = failed(error);
    else if (!awaited || awaited.result)
      log(`dispatch of ${nameOf(this.event.listenerClass)} was aborted, and no caller was there to catch it:`, error);
  }

  private answerCaller(result: Result): void {
    const { completion } = this.options;
    if (completion !== undefined && !completion.result) this.settleInContext(completion, result);
  }

  private settleInContext(completion: Completion, result: Result): void {
    inContext(this.context, () => completion.settle(result));
  }
}
