import { Subject, Subscription } from 'rxjs';
import type { CascadeNode, MaxSize } from '../cascades/cascade-node.js';
import { type Excess, limitError } from '../cascades/dispatch-limit-error.js';
import type { BusEvent } from '../events/bus-event.js';
import type { ExceptionCallback, Target } from '../events/dispatcher.js';
import type { ListenerClass } from '../events/listener-class.js';
import { type Origin, originFor } from '../events/origin.js';
import { callHandler } from '../events/payload-event.js';
import { AbstractListenerStore } from '../stores/abstract-listener-store.js';
import { type ListReader, listReaderFor } from '../stores/list-reader.js';
import type { ListenerSource } from '../stores/listener-store.js';
import { CallbackList } from '../support/callback-list.js';
import { checkFlag, checkFunction, checkOptions } from '../support/check.js';
import { nameOf } from '../support/text.js';
import { Activity } from './activity.js';
import { type Frame, frameOf, running } from './call-stack.js';
import { EMPTY_CONTEXT, findCapture, within } from './context.js';
import { Delivery } from './delivery.js';
import type { DeliveryOptions, Router } from './delivery-options.js';
import type { Hooks } from './hooks.js';
import type { Host } from './host.js';
import type { FailedEventInvocation, Interceptor } from './invocation.js';
import { composeInterceptors, type Interceptors, type ProviderOptions } from './options.js';
import { Replays } from './replay.js';

/** The options that an engine is made with. */
export type EngineOptions = ProviderOptions<Interceptors> | undefined;

/** The links of one provider. */
export interface Links extends Router {
  /** Whether any of them takes events of this class away. */
  carries(listenerClass: ListenerClass): boolean;
  /** Whether another engine can be reached over them. The two then count a cascade together. */
  readonly reaches: (engine: object) => boolean;
}

/**
 * The inside of one provider. It is apart from the provider so that none of it is public, and no name in a user's
 * subclass can collide with it. A subclass of this decides when events are delivered.
 */
export abstract class Engine implements Host {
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
  readonly onClose = new CallbackList();
  /** What is added to it ends on `close`. */
  readonly lifetime = new Subscription();
  abstract readonly nests: boolean;
  abstract readonly maxCascadeSize: MaxSize;
  /** Present while it is linked to another. */
  links: Links | undefined;
  // `setHooks` and `close` alone write these.
  hooks: Hooks & { readonly tracer?: { dispatched(delivery: Delivery): void } | undefined } = {};
  callsDirectly = false;
  closed = false;
  /** Whether it is open, calls directly, is neither traced nor diverted, and reads a built-in store. */
  protected isPlain = false;
  #callback: ExceptionCallback | undefined;
  #deferred: (() => void)[] = [];
  #runningDeferred = false;

  constructor(source: ListenerSource, options: EngineOptions) {
    const { exceptionCallback, interceptor = [], keepContext, maxPending } = checkOptions(options);
    this.interceptor = composeInterceptors(interceptor);
    if (exceptionCallback !== undefined) checkFunction(exceptionCallback, 'exceptionCallback');
    const keeps = checkFlag(keepContext, 'keepContext') ?? true;
    this.reader = listReaderFor(source);
    this.source = source;
    this.origin = originFor(source);
    this.maxPending = maxPending;
    this.#callback = exceptionCallback;
    this.setHooks({ capture: keeps ? findCapture() : EMPTY_CONTEXT && (() => EMPTY_CONTEXT!) });
  }

  /** Whether accepted events have yet to be delivered. */
  protected abstract hasBacklog(): boolean;

  /** Suppresses, refuses or accepts a dispatch. If it accepts, it sees to it that the delivery advances. */
  protected abstract admit(delivery: Delivery): 'accepted' | 'suppressed' | Excess;

  get callback(): ExceptionCallback | undefined {
    return this.#callback;
  }

  set callback(callback: ExceptionCallback | undefined) {
    this.leaveFastPath();
    this.#callback = callback;
  }

  /** Fills or empties the given slots, and leaves the others. */
  setHooks(changes: Engine['hooks']): void {
    this.leaveFastPath();
    const { aroundListener, divert, tracer } = (this.hooks = { ...this.hooks, ...changes });
    this.callsDirectly = !this.interceptor && !aroundListener;
    this.isPlain =
      this.callsDirectly && !tracer && !divert && !this.closed && this.reader instanceof AbstractListenerStore;
  }

  /** Gives the delivery that is running on this engine, if any, its record, and returns that. */
  leaveFastPath(): Delivery | undefined {
    const frame = frameOf(this);
    return frame && requireDelivery(frame);
  }

  /** The same for the delivery, on any engine, that is calling a listener with `event` now. A retry has none. */
  requireDeliveryOf(event: BusEvent): Delivery | undefined {
    const { top } = running;
    return top?.event === event ? requireDelivery(top) : undefined;
  }

  /** Makes the place of an event in the cascade of the listener that is running here or on a linked provider. */
  createNestedNode(event: BusEvent): CascadeNode | undefined {
    const frame = frameOf(this, this.links?.reaches);
    return frame && requireDelivery(frame).createChildNode(event);
  }

  /** The record of a dispatch whose place is known: an outside one by default. */
  createDelivery(
    event: BusEvent,
    target: Target,
    cause?: BusEvent,
    node?: CascadeNode,
    options?: DeliveryOptions,
  ): Delivery {
    return new Delivery(this, event, target, cause, node, options);
  }

  /** The record of a dispatch that is made now. It joins the cascade of the event whose listener makes it. */
  prepare(event: BusEvent, target: Target, options?: DeliveryOptions): Delivery {
    const { top } = running;
    return this.createDelivery(event, target, top?.event, top && this.createNestedNode(event), options);
  }

  /** Makes the commonest dispatch: of a payload event, with no options. The caller sees to any `aroundDispatch`. */
  sendToHandlers(event: BusEvent): void {
    if (!this.closed) this.submit(this.prepare(event, callHandler));
  }

  /** The same for an event that goes to a method. */
  sendToMethods(event: BusEvent, method: string): void {
    if (!this.closed) this.submit(this.prepare(event, method));
  }

  /** Makes a prepared dispatch. It throws a refusal, and an abortion that comes before it returns. */
  submit(delivery: Delivery): void {
    this.hooks.tracer?.dispatched(delivery);
    const verdict = this.admit(delivery);
    if (verdict === 'accepted') {
      // Announced last: what the subscribers of `busy$` dispatch must not be arranged ahead of this event.
      this.activity.announce();
      delivery.leaveCall();
    } else if (verdict === 'suppressed') {
      delivery.end('suppressed');
      delivery.options.completion?.settle();
    } else {
      refuse(delivery, verdict);
    }
  }

  /** Makes a prepared dispatch that has a `completion`. It throws nothing: all goes there. */
  submitAwaited(delivery: Delivery): void {
    const { completion, inTurn, tracker } = delivery.options;
    tracker?.add(delivery);
    if (this.closed) return delivery.cancel();
    const onClose = this.onClose.add(() => (inTurn || delivery.phase === 'queued') && delivery.interrupt());
    completion!.follow(() => onClose.remove());
    try {
      within(this.hooks.aroundDispatch, () => this.submit(delivery));
    } catch (error) {
      delivery.abort(error);
    }
  }

  whenFree(work: () => void): void {
    this.#deferred.push(work);
    if (!this.leaveFastPath()) this.runDeferred();
  }

  /** It is a loop, so a long chain needs no stack. */
  runDeferred(): void {
    if (this.#deferred.length === 0 || this.#runningDeferred || frameOf(this)) return;
    this.#runningDeferred = true;
    try {
      while (this.#deferred.length > 0) for (const work of this.#deferred.splice(0)) work();
    } finally {
      this.#runningDeferred = false;
    }
  }

  /** Closes the source last, because a hook may throw. */
  close(): void {
    this.closed = true;
    this.isPlain = false;
    this.replays.forget();
    // Before the lifetime, whose end settles work, and would so let an awaited delivery go on.
    this.onClose.drain();
    this.activity.close();
    this.lifetime.unsubscribe();
    this.events.complete();
    this.failures.complete();
    this.source.close();
  }
}

/** The record of a frame's delivery. A frame of the fast path gets one now, and so do those around it. */
export function requireDelivery(frame: Frame): Delivery {
  if (frame.delivery) return frame.delivery as Delivery;
  const { engine, event, target, outer } = frame;
  const node = outer && requireDelivery(outer).createChildNode(event);
  const delivery = (engine as Engine).createDelivery(event, target, outer?.event, node);
  delivery.phase = 'notifying';
  delivery.listeners = frame.listeners!;
  frame.delivery = delivery;
  return delivery;
}

/**
 * Refuses a dispatch, and with it the rest of its cascade.
 *
 * A subscriber is not thrown at: RxJS would turn each throw into an uncaught error on a timer of its own, hundreds
 * of thousands for a cycle that branches. The callback of the event that it was notified of hears instead.
 */
function refuse(delivery: Delivery, excess: Excess): void {
  const { event, node, options } = delivery;
  const error = node ? node.cascade.refuse(event, excess) : limitError(excess, nameOf(event.listenerClass));
  const { top } = running;
  delivery.end('refused');
  if (options.completion || !top?.inSubscriber) throw error;
  requireDelivery(top).requireNode().cascade.mustReport(error);
}
