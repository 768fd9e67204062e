import { type SchedulerLike, Subject, Subscription } from 'rxjs';
import { callStack, frameOf } from './calling/call-stack.js';
import { EMPTY_CONTEXT, findCapture, within } from './calling/context.js';
import type { Hooks } from './calling/hooks.js';
import type { FailedEventInvocation, Interceptor } from './calling/invocation.js';
import type { CascadeNode, MaxSize } from '../cascades/cascade-node.js';
import { type Excess, limitError } from '../cascades/dispatch-limit-error.js';
import type { BusEvent } from '../events/bus-event.js';
import type { ExceptionCallback, Target } from '../events/dispatcher.js';
import { type Origin, originFor } from '../events/origin.js';
import { callHandler } from '../events/payload-event.js';
import { ReportHistory } from './failures/report-history.js';
import type { LinkNode } from '../linking/link-node.js';
import { Replays } from './replay/replays.js';
import { AbstractListenerStore } from '../stores/abstract-listener-store.js';
import { type ListReader, listReaderFor } from '../stores/list-reader.js';
import type { ListenerSource } from '../stores/listener-store.js';
import { CallbackList } from '../../support/callback-list.js';
import { checkFlag, checkFunction, checkOptions } from '../../support/check.js';
import { DEV } from '../../support/dev.js';
import { Warning } from '../../support/log.js';
import { runAll } from '../../support/run-all.js';
import { RELEASE } from '../../support/shared.js';
import { nameOf } from '../../support/text.js';
import { warnOfMisspeltOptions } from '../../support/unknown-options.js';
import { Activity } from './activity.js';
import { type Caller, PlainCaller, type WaitingCaller } from './caller.js';
import { Delivery } from './delivery.js';
import type { Drainable } from './drainable.js';
import type { Notifier } from './notifier.js';
import { composeInterceptors, type Interceptors, PROVIDER_OPTIONS, type ProviderOptions } from './options.js';

const lostAtClose = /* @__PURE__ */ new Warning();

/** The options that an engine is made with. */
export type EngineOptions = ProviderOptions<Interceptors> | undefined;

/**
 * The inside of one provider. It is apart from the provider so that none of it is public, and no name in a user's
 * subclass can collide with it. A subclass of this decides when events are delivered.
 */
export abstract class Engine {
  readonly release = RELEASE;
  readonly source: ListenerSource;
  readonly reader: ListReader;
  readonly origin: Origin;
  readonly interceptor: Interceptor | undefined;
  /** As it was given, and not checked. */
  readonly maxPending: number | undefined;
  readonly events = new Subject<BusEvent>();
  readonly failures = new Subject<FailedEventInvocation>();
  readonly replays = new Replays();
  readonly activity = new Activity(() => this.hasBacklog());
  /** Captures the current async context, whatever `keepContext` says. */
  readonly captureContext = findCapture();
  /** These are called first on `close`. */
  readonly onClose = new CallbackList();
  /** These complete the subscribers of `events$` and `failures$` that are left: a `Subject` stops at a teardown that throws. */
  readonly onComplete = new CallbackList();
  /** What is added to it ends on `close`. */
  readonly lifetime = new Subscription();
  /** What `drain` has to see to. */
  readonly drainables = new Set<Drainable>();
  /** Whether a nested dispatch is delivered inside the one that caused it. */
  abstract readonly nests: boolean;
  abstract readonly maxCascadeSize: MaxSize;
  abstract readonly notifier: Notifier;
  /** Present if it delivers on a scheduler. */
  declare readonly scheduler: SchedulerLike | undefined;
  /** Present while it is linked to another. */
  links: LinkNode | undefined;
  /** Present once `drain` is called. Calls that overlap share it. */
  shutdown: Promise<void> | undefined;
  // `setHooks` and `close` alone write these.
  hooks: Hooks = {};
  /** Whether nothing wraps a notification. */
  callsDirectly = false;
  closed = false;
  /** Whether it is open, calls directly, is neither traced nor diverted, and reads a built-in store. */
  protected isPlain = false;
  #callback: ExceptionCallback | undefined;
  #deferred: (() => void)[] = [];
  #runningDeferred = false;
  #isClosing = false;

  constructor(source: ListenerSource, options: EngineOptions) {
    const { exceptionCallback, interceptor = [], keepContext, maxPending } = checkOptions(options);
    if (DEV) warnOfMisspeltOptions(options, PROVIDER_OPTIONS);
    this.interceptor = composeInterceptors(interceptor);
    if (exceptionCallback !== undefined) checkFunction(exceptionCallback, 'exceptionCallback');
    const keeps = checkFlag(keepContext, 'keepContext') ?? true;
    this.reader = listReaderFor(source);
    this.source = source;
    this.origin = originFor(source);
    this.maxPending = maxPending;
    this.#callback = exceptionCallback;
    this.setHooks({ capture: keeps ? this.captureContext : EMPTY_CONTEXT && (() => EMPTY_CONTEXT!) });
  }

  /** Whether accepted events have yet to be delivered. */
  protected abstract hasBacklog(): boolean;

  /** Suppresses, refuses or accepts a dispatch. If it accepts, it sees to it that the delivery advances. */
  protected abstract admit(delivery: Delivery): 'accepted' | 'suppressed' | Excess;

  /** The callback for events dispatched now. `undefined` stands for the default. */
  get callback(): ExceptionCallback | undefined {
    return this.#callback;
  }

  set callback(callback: ExceptionCallback | undefined) {
    this.leaveFastPath();
    this.#callback = callback;
  }

  /** Fills or empties the given slots, and leaves the others. */
  setHooks(changes: Hooks): void {
    this.leaveFastPath();
    const { aroundListener, diversion, tracer } = (this.hooks = { ...this.hooks, ...changes });
    this.callsDirectly = !this.interceptor && !aroundListener;
    this.isPlain =
      this.callsDirectly && !tracer && !diversion && !this.closed && this.reader instanceof AbstractListenerStore;
  }

  /** Gives the delivery that is running on this engine, if any, its record, and returns that. */
  leaveFastPath(): Delivery | undefined {
    const frame = frameOf(this);
    return frame && Delivery.of(frame);
  }

  /** The same for the delivery, on any engine, that is calling a listener with `event` now. A retry has none. */
  findDeliveryOf(event: BusEvent): Delivery | undefined {
    const { top } = callStack.current;
    return top?.event === event ? Delivery.of(top) : undefined;
  }

  /** Makes the place of an event in the cascade of the listener that is running here or on a linked provider. */
  createNestedNode(event: BusEvent): CascadeNode | undefined {
    const frame = frameOf(this, this.links?.reaches);
    return frame && Delivery.of(frame).createChildNode(event);
  }

  /** The delivery of a dispatch that is made now. It joins the cascade of the event whose listener makes it. */
  createDelivery(event: BusEvent, target: Target, caller: Caller): Delivery {
    const { top } = callStack.current;
    return new Delivery(this, event, target, caller, top?.event, top && this.createNestedNode(event));
  }

  /** The same for a dispatch whose cause is known. Without a `node`, it is an outside one. */
  createCausedDelivery(
    event: BusEvent,
    target: Target,
    caller: Caller,
    cause?: BusEvent,
    node?: CascadeNode,
  ): Delivery {
    return new Delivery(this, event, target, caller, cause, node);
  }

  /** Makes the commonest dispatch: of a payload event, with no options. The caller sees to any `aroundDispatch`. */
  sendToHandlers(event: BusEvent): void {
    if (this.closed) this.drop(event);
    else this.submit(this.createDelivery(event, callHandler, new PlainCaller()));
  }

  /** The same for an event that goes to a method. */
  sendToMethods(event: BusEvent, method: string): void {
    if (this.closed) this.drop(event);
    else this.submit(this.createDelivery(event, method, new PlainCaller()));
  }

  /** A closed provider ignores a dispatch. If `close` itself has set that off, its last events are being lost. */
  drop({ listenerClass }: BusEvent): void {
    if (!DEV || !this.#isClosing) return;
    lostAtClose.once(
      this,
      `${nameOf(listenerClass)} was dispatched while the provider closed, and is dropped.`,
      'To keep what a buffer or a debounce holds, use pipeEvents, and call drain instead of close.',
    );
  }

  /** Makes the dispatch of a delivery. It throws a refusal, and an abortion that comes before it returns. */
  submit(delivery: Delivery): void {
    this.hooks.tracer?.dispatched(delivery);
    const admission = this.admit(delivery);
    if (admission === 'accepted') {
      // Announced last: what the subscribers of `busy$` dispatch must not be arranged ahead of this event.
      // An engine that nests has no backlog, and so nothing to announce.
      if (!this.nests) this.activity.announce();
      delivery.endCall();
    } else if (admission === 'suppressed') {
      delivery.end('suppressed');
      delivery.caller.completion?.settle();
    } else {
      refuse(delivery, admission);
    }
  }

  /** The same for a `caller` that waits. It throws nothing: all goes to that. */
  submitAwaited(delivery: Delivery, caller: WaitingCaller): void {
    caller.tracker?.add(delivery, caller.completion);
    if (this.closed) return delivery.cancel();
    const onClose = this.onClose.add(() => caller.close(delivery));
    caller.completion.follow(() => onClose.remove());
    try {
      within(this.hooks.aroundDispatch, () => this.submit(delivery));
    } catch (error) {
      delivery.abort(error);
    }
  }

  /** Runs `work`, which must not throw, as soon as none of this provider's listeners is running. That may be now. */
  whenFree(work: () => void): void {
    this.#deferred.push(work);
    if (!this.leaveFastPath()) this.runDeferred();
  }

  /** Runs what `whenFree` has held back, if it may run now. It is a loop, so a long chain needs no stack. */
  runDeferred(): void {
    if (this.#deferred.length === 0 || this.#runningDeferred || frameOf(this)) return;
    this.#runningDeferred = true;
    try {
      while (this.#deferred.length > 0) for (const work of this.#deferred.splice(0)) work();
    } finally {
      this.#runningDeferred = false;
    }
  }

  /** Closes everything, and then throws what the user's teardowns, transports and hooks have thrown. */
  close(): void {
    this.closed = true;
    this.isPlain = false;
    this.replays.forget();
    runAll([
      // Before the lifetime, whose end settles work, and would so let an awaited delivery go on.
      () => this.onClose.drain(),
      () => this.activity.close(),
      () => this.lifetime.unsubscribe(),
      () => DEV && (this.#isClosing = true),
      () => this.events.complete(),
      () => this.failures.complete(),
      () => this.onComplete.drain(),
      () => this.source.close(),
      () => DEV && (this.#isClosing = false),
    ]);
  }
}

/**
 * Refuses a dispatch, and with it the rest of its cascade.
 *
 * A subscriber is not thrown at: RxJS would turn each throw into an uncaught error on a timer of its own, hundreds
 * of thousands for a cycle that branches. The callback of the event that it was notified of hears instead.
 */
function refuse(delivery: Delivery, excess: Excess): void {
  const { event, node, caller } = delivery;
  const error = node ? node.cascade.refuse(event, excess) : limitError(excess, event);
  const { top } = callStack.current;
  delivery.end('refused');
  if (caller.completion || !top?.inSubscriber) throw error;
  ReportHistory.of(Delivery.of(top).requireNode().cascade).unthrown.add(error);
}
