import { endWith, map, noop, Observable, takeWhile } from 'rxjs';
import { emit } from '../delivery/cascade.js';
import type { Engine } from '../delivery/engine.js';
import type { FailedEventInvocation } from '../delivery/invocation.js';
import { BusEvent } from '../events/bus-event.js';
import type {
  Checked,
  DefaultDispatchable,
  Dispatcher,
  DispatchOptions,
  EventOf,
  ExceptionCallback,
  MethodName,
  Target,
} from '../events/dispatcher.js';
import type { EventType } from '../events/event-type.js';
import { checkListenerClass, type ListenerClass } from '../events/listener-class.js';
import { callHandler, type EventHandler, PayloadEvent } from '../events/payload-event.js';
import type { ListenerSource, ListenerStore, ListenerSubscription } from '../stores/listener-store.js';
import { checkOptions, checkType, isFunction } from '../support/check.js';
import { latest } from '../support/latest.js';
import { readDispatch } from './dispatch-arguments.js';
import { type ListenOptions, register } from './listening.js';
import { awaitDispatch } from './waiting.js';

/** The API that all providers share. */
export abstract class BaseEventProvider<Source extends ListenerSource> implements Dispatcher {
  /** Each event that this provider delivered, handled or not, after its listeners. Completes on `close`. */
  declare readonly events$: Observable<BusEvent>;
  /** Each listener failure, beside the exception callback. Never errors, and completes on `close`. */
  declare readonly failures$: Observable<FailedEventInvocation>;
  /** Whether events are queued or listeners' promises are pending: at once, then on each change. */
  declare readonly busy$: Observable<boolean>;
  readonly #engine: Engine;

  /** @internal */
  constructor(engine: Engine) {
    this.#engine = engine;
    this.events$ = engine.events.asObservable();
    this.failures$ = engine.failures.asObservable();
    this.busy$ = latest(
      engine.changes.pipe(
        endWith(0),
        map(() => !!engine.work),
      ),
    );
  }

  /** Sends an event that knows its own target. */
  dispatch(event: BusEvent & DefaultDispatchable, options?: DispatchOptions): void;
  /** Calls the named method on each listener that has it. */
  dispatch<L extends object, Name extends string>(
    event: BusEvent<unknown, L> & NoInfer<EventOf<L, Name>>,
    target: Checked<L, Name>,
    options?: DispatchOptions,
  ): void;
  /** Calls `target` with each listener. */
  dispatch<E extends BusEvent, L extends object>(
    event: E & BusEvent<unknown, L>,
    target: (listener: L, event: E) => unknown,
    options?: DispatchOptions,
  ): void;
  dispatch(event: BusEvent, second?: unknown, third?: DispatchOptions): void {
    const engine = this.#engine;
    // The two common calls need no more checking than this.
    const plain =
      second === undefined ? event instanceof PayloadEvent : typeof second === 'string' && event instanceof BusEvent;
    if (plain && third === undefined && !engine.closed) return engine.submit(event, (second as Target) ?? callHandler);
    const [target, options] = readDispatch(event, second, third);
    if (engine.closed) return;
    if (target) engine.submit(event, target, options.exceptionCallback);
    else (event as BusEvent & DefaultDispatchable).defaultDispatch(this, options);
  }

  /**
   * Dispatches for each subscriber, waits for each listener's promise in turn, then emits the event and completes.
   * Unsubscribing cancels the listeners not yet called. It completes empty if the provider is or gets closed.
   */
  dispatch$<E extends BusEvent & DefaultDispatchable>(event: E, options?: DispatchOptions): Observable<E>;
  /** The same, calling the named method. */
  dispatch$<E extends BusEvent, L extends object, Name extends string>(
    event: E & BusEvent<unknown, L> & NoInfer<EventOf<L, Name>>,
    target: Checked<L, Name>,
    options?: DispatchOptions,
  ): Observable<E>;
  /** The same, calling `target` with each listener. */
  dispatch$<E extends BusEvent, L extends object>(
    event: E & BusEvent<unknown, L>,
    target: (listener: L, event: E) => unknown,
    options?: DispatchOptions,
  ): Observable<E>;
  dispatch$(...args: [BusEvent, unknown?, DispatchOptions?]): Observable<BusEvent> {
    return awaitDispatch(this.#engine, ...args);
  }

  /** `dispatch$` as a promise of the event. It rejects if the provider is or gets closed. */
  dispatchAsync<E extends BusEvent & DefaultDispatchable>(event: E, options?: DispatchOptions): Promise<E>;
  /** The same, calling the named method. */
  dispatchAsync<E extends BusEvent, L extends object, Name extends string>(
    event: E & BusEvent<unknown, L> & NoInfer<EventOf<L, Name>>,
    target: Checked<L, Name>,
    options?: DispatchOptions,
  ): Promise<E>;
  /** The same, calling `target` with each listener. */
  dispatchAsync<E extends BusEvent, L extends object>(
    event: E & BusEvent<unknown, L>,
    target: (listener: L, event: E) => unknown,
    options?: DispatchOptions,
  ): Promise<E>;
  dispatchAsync(...args: unknown[]): Promise<BusEvent> {
    const dispatched = this.dispatch$(...(args as [PayloadEvent]));
    // `firstValueFrom` with `throwIfEmpty` would make a short dispatch a third slower.
    return new Promise((next, error) =>
      dispatched.subscribe({
        next,
        error,
        complete: () => this.#engine.closed && error(new Error('the event provider is closed')),
      }),
    );
  }

  /** Registers a function for an event type. */
  on<T, Store extends ListenerStore = ListenerStore>(
    this: { listeners(): Store },
    type: EventType<T>,
    handler: NoInfer<EventHandler<T>>,
    options?: NoInfer<ListenOptions<Store>>,
  ): ListenerSubscription;
  on(type: ListenerClass, handler: (event: BusEvent) => unknown, options?: ListenOptions): ListenerSubscription {
    checkType(checkListenerClass(type, 'type'), 'type');
    return register(this.#engine, type, checkType(handler, 'handler'), this.#checkListening(options));
  }

  /** The events of a type. Each subscription is a listener in the store, and completes when the store drops it. */
  observe<T, Store extends ListenerStore = ListenerStore>(
    this: { listeners(): Store },
    type: EventType<T>,
    options?: NoInfer<ListenOptions<Store>>,
  ): Observable<PayloadEvent<T>>;
  /** The events sent to one method of a listener class. */
  observe<L extends object, Name extends MethodName<L>, Store extends ListenerStore = ListenerStore>(
    this: { listeners(): Store },
    listenerClass: ListenerClass<L>,
    method: Name,
    options?: NoInfer<ListenOptions<Store>>,
  ): Observable<EventOf<L, Name> extends BusEvent ? EventOf<L, Name> : BusEvent<unknown, L>>;
  observe(type: ListenerClass, second?: unknown, third?: ListenOptions): Observable<unknown> {
    const method = isFunction(checkListenerClass(type)) ? undefined : checkType(second as string, 'method', 'string');
    const options = this.#checkListening(method ? third : (second as ListenOptions));
    return new Observable((subscriber) =>
      register(
        this.#engine,
        type,
        (event) => emit(subscriber, event, event),
        options,
        method,
        () => subscriber.complete(),
      ),
    );
  }

  /** The store that this provider reads. */
  listeners(): Source {
    return this.#engine.source as Source;
  }

  /** Sets the callback for events dispatched from now on. `null` restores the default. */
  setExceptionCallback(callback: ExceptionCallback | null): void {
    this.#engine.callback = callback === null ? undefined : checkType(callback, 'callback');
  }

  /** Resolves when no event is queued and no listener's promise is pending, or on `close`. */
  async whenIdle(): Promise<void> {
    // New work can arrive between an idle moment and the microtask that hears of it.
    while (this.#engine.work) await this.busy$.pipe(takeWhile((busy) => busy)).forEach(noop);
  }

  /** True only if both the provider and its store keep registration order. */
  isSequential(): boolean {
    return this.#engine.source.isSequential();
  }

  /** False once the provider is closed. */
  canDispatch(): boolean {
    return !this.#engine.closed;
  }

  /** Drops queued events, cancels timers, completes the streams and closes the store. Only the first call counts. */
  close(): void {
    if (!this.#engine.closed) this.#engine.close();
  }

  /** The same as `close`, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  #checkListening(options: ListenOptions | undefined): ListenOptions {
    checkType((this.#engine.source as ListenerStore).add, 'store.add');
    return checkOptions(options);
  }
}
