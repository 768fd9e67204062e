import { Subject, Subscription } from 'rxjs';
import type { BusEvent } from '../events/bus-event.js';
import type { ExceptionCallback, Target } from '../events/dispatcher.js';
import { type Origin, originFor } from '../events/origin.js';
import { callHandler } from '../events/payload-event.js';
import { unwrap } from '../events/stand-in.js';
import { AbstractListenerStore } from '../stores/abstract-listener-store.js';
import { type ListReader, listReaderFor } from '../stores/list-reader.js';
import type { ListenerSource } from '../stores/listener-store.js';
import { checkFlag, checkFunction, checkOptions } from '../support/check.js';
import { nameOf } from '../support/text.js';
import { asyncContext } from './async-context.js';
import { Delivery, type Particulars } from './delivery.js';
import { type Excess, limitError } from './dispatch-limit-error.js';
import { call, type FailedEventInvocation, hears } from './invocation.js';
import type { Lineage } from './lineage.js';
import type { ProviderOptions } from './options.js';
import { type Plugin, Plugins, within } from './plugins.js';
import { Replays } from './replay.js';
import { deliveryOf, frameOf, running } from './running.js';
import { Wait, type Waiter, Waiting } from './waiting.js';

/**
 * The inside of one provider. It is apart from the provider so that none of it is public, and no name in a user's
 * subclass can collide with it. A subclass of this decides when events are delivered.
 */
export abstract class Engine {
  readonly source: ListenerSource;
  readonly reader: ListReader;
  readonly origin: Origin;
  readonly options: ProviderOptions;
  readonly events = new Subject<BusEvent>();
  readonly failures = new Subject<FailedEventInvocation>();
  readonly replays = new Replays();
  readonly waiting = new Waiting(() => this.hasBacklog());
  /** What is added to it ends on `close`. */
  readonly lifetime = new Subscription();
  /** Whether a nested dispatch is delivered inside the one that caused it. */
  abstract readonly nests: boolean;
  #callback: ExceptionCallback | undefined;
  // These three are written together, by `#setPlugins`.
  #plugins!: Plugins;
  #callsDirectly!: boolean;
  #isPlain!: boolean;
  #closed = false;
  #deferred: (() => void)[] = [];
  #runningDeferred = false;

  constructor(source: ListenerSource, options: ProviderOptions | undefined) {
    const { exceptionCallback, interceptor, keepContext, maxPending } = checkOptions(options);
    if (interceptor !== undefined) checkFunction(interceptor, 'interceptor');
    if (exceptionCallback !== undefined) checkFunction(exceptionCallback, 'exceptionCallback');
    const context = checkFlag(keepContext, 'keepContext') === false ? undefined : asyncContext();
    this.reader = listReaderFor(source);
    this.source = source;
    this.origin = originFor(source);
    this.options = { interceptor, maxPending };
    this.#callback = exceptionCallback;
    this.#setPlugins(context ? [context] : []);
  }

  /** Whether accepted events have yet to be delivered. */
  protected abstract hasBacklog(): boolean;

  /** Suppresses, refuses or accepts a dispatch. If it accepts, it sees to it that the delivery advances. */
  protected abstract admit(delivery: Delivery): 'accepted' | 'suppressed' | Excess;

  get closed(): boolean {
    return this.#closed;
  }

  get plugins(): Plugins {
    return this.#plugins;
  }

  /** Whether nothing wraps or watches a notification. */
  get callsDirectly(): boolean {
    return this.#callsDirectly;
  }

  /** Whether it is open, calls directly, reads a built-in store, and passes no event on. */
  protected get isPlain(): boolean {
    return this.#isPlain;
  }

  /** The callback for events dispatched now. `undefined` stands for the default. */
  get callback(): ExceptionCallback | undefined {
    return this.#callback;
  }

  set callback(callback: ExceptionCallback | undefined) {
    this.current();
    this.#callback = callback;
  }

  /** Applies `plugin` until the returned function is called. */
  use(plugin: Plugin): () => void {
    this.current();
    this.#setPlugins([...this.#plugins.all, plugin]);
    return () => this.#setPlugins(this.#plugins.all.filter((other) => other !== plugin));
  }

  /** The delivery whose listeners are running on this engine. Asking ends the synchronous provider's short cut. */
  current(): Delivery | undefined {
    const frame = frameOf(this);
    return frame && deliveryOf(frame);
  }

  /** The record of a dispatch whose place is known: an outside one by default. */
  recordOf(event: BusEvent, target: Target, cause?: BusEvent, lineage?: Lineage, particulars?: Particulars): Delivery {
    return new Delivery(this, event, target, cause, lineage, particulars);
  }

  /** The record of a dispatch that is made now. It joins the cascade of the event whose listener makes it. */
  prepare(event: BusEvent, target: Target, particulars?: Particulars): Delivery {
    const { top } = running;
    if (top === undefined) return this.recordOf(event, target, undefined, undefined, particulars);
    const frame = frameOf(this, this.#plugins.sharesCascadesWith);
    return this.recordOf(event, target, top.event, frame && deliveryOf(frame).lineageFor(event), particulars);
  }

  /** The same for an awaited dispatch, which `waiter` is to hear the end of. */
  prepareAwaited(event: BusEvent, target: Target, waiter: Waiter, override?: ExceptionCallback): Delivery {
    return this.prepare(event, target, { override, wait: new Wait(waiter) });
  }

  /** Makes one of the common dispatches, which have no options: to a `method`, or else of a payload event. */
  dispatch(event: BusEvent, method: string | undefined): void {
    if (this.#plugins.aroundDispatch === undefined) this.send(event, method);
    else this.#sendAround(event, method);
  }

  /** The same, once any plugin has been entered. */
  protected send(event: BusEvent, method: string | undefined): void {
    if (!this.closed) this.submit(this.prepare(event, method ?? callHandler));
  }

  /** Makes a prepared dispatch. It throws a refusal, and an abortion that comes before it returns. */
  submit(delivery: Delivery): void {
    this.#plugins.watcher?.dispatched(delivery);
    const verdict = this.admit(delivery);
    if (verdict === 'accepted') {
      // Announced last: what the subscribers of `busy$` dispatch must not be arranged ahead of this event.
      this.waiting.announce();
      delivery.leaveCall();
    } else if (verdict === 'suppressed') {
      delivery.end('suppressed');
      delivery.wait?.answer()?.done();
    } else {
      refuse(delivery, verdict);
    }
  }

  /** Makes a prepared dispatch that is awaited. It throws nothing: all goes to the waiter. */
  submitAwaited(delivery: Delivery): void {
    if (this.closed) return delivery.cancel();
    this.waiting.track(delivery.wait!, () => delivery.cancel());
    try {
      within(this.#plugins.aroundDispatch, () => this.submit(delivery));
    } catch (error) {
      delivery.abort(error);
    }
  }

  /** Calls one listener through the plugins and the interceptor. `calling` runs just before the listener does. */
  notify(listener: object, event: BusEvent, target: Target, calling?: () => void): unknown {
    if (!hears(listener, target)) return undefined;
    const { interceptor } = this.options;
    const notifyListener = (): unknown => {
      calling?.();
      return call(listener, event, target);
    };
    return within(this.#plugins.aroundListener, () =>
      interceptor ? interceptor({ listener: unwrap(listener), event, notifyListener }) : notifyListener(),
    );
  }

  /** Runs `work`, which must not throw, as soon as none of this engine's listeners is running. That may be now. */
  whenFree(work: () => void): void {
    this.#deferred.push(work);
    if (!this.current()) this.runDeferred();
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

  /** Closes the source last, because a hook may throw. */
  close(): void {
    this.#closed = true;
    this.#isPlain = false;
    this.replays.clear();
    // Before the lifetime, whose end settles work, and would so let an awaited delivery go on.
    this.waiting.close();
    this.lifetime.unsubscribe();
    this.events.complete();
    this.failures.complete();
    this.source.close();
  }

  /** It is apart from `dispatch` because a closure in that would make V8 allocate a context on each call. */
  #sendAround(event: BusEvent, method: string | undefined): void {
    this.#plugins.aroundDispatch!(() => this.send(event, method));
  }

  #setPlugins(all: readonly Plugin[]): void {
    this.#plugins = new Plugins(all);
    const { aroundListener, watcher, passOn } = this.#plugins;
    this.#callsDirectly = !this.options.interceptor && !aroundListener && !watcher;
    this.#isPlain = this.#callsDirectly && !passOn && !this.closed && this.reader instanceof AbstractListenerStore;
  }
}

/**
 * Refuses a dispatch, and with it the rest of its cascade.
 *
 * A subscriber is not thrown at: RxJS would turn each throw into an uncaught error on a timer of its own, hundreds
 * of thousands for a cycle that branches. The callback of the event that it was told of hears instead.
 */
function refuse(delivery: Delivery, excess: Excess): void {
  const { event, nesting, wait } = delivery;
  const error = nesting ? nesting.cascade.refuse(event, excess) : limitError(excess, nameOf(event.listenerClass));
  const { top } = running;
  delivery.end('refused');
  if (wait || !top?.inSubscriber) throw error;
  deliveryOf(top).lineage.cascade.mustReport(error);
}
