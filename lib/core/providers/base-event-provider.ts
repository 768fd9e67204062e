import type { Observable } from 'rxjs';
import { within } from '../delivery/calling/context.js';
import type { FailedEventInvocation } from '../delivery/calling/invocation.js';
import { PlainCaller } from '../delivery/caller.js';
import type { Engine } from '../delivery/engine.js';
import { ENGINE, ownEngine } from '../delivery/engine-of.js';
import { BusEvent } from '../events/bus-event.js';
import type {
  Checked,
  DefaultDispatchable,
  Dispatcher,
  DispatchOptions,
  EventOf,
  ExceptionCallback,
  MethodName,
} from '../events/dispatcher.js';
import type { EventType } from '../events/event-type.js';
import { isListenerClass, type ListenerClass } from '../events/listener-class.js';
import { type DeliveredEvent, type EventHandler, PayloadEvent } from '../events/payload-event.js';
import { type EventSelection, type SelectedEvent, typesOf } from '../events/selection.js';
import type {
  BackgroundOptions,
  Concurrency,
  EffectHandler,
  EffectOptions,
  FilterOptions,
  ListenOptions,
  WorkOptions,
} from '../listening/listen-options.js';
import { observe } from '../listening/observe.js';
import { on } from '../listening/on.js';
import type { Noting } from '../../support/inference.js';
import type { ListenerSource, ListenerStore, ListenerSubscription } from '../stores/listener-store.js';
import { isFunction, rejectArgument } from '../../support/check.js';
import { DEV } from '../../support/dev.js';
import { dispatchObserved, dispatchPromised, promiseOf } from './awaited-dispatch.js';
import { readDispatch } from './dispatch-arguments.js';
import { lastingOutput, output } from './output.js';

/** `EffectOptions` that leave `maxConcurrency` and `keepLatest` to a store that has options of these names. */
type UnlimitedOptions<Store extends ListenerStore, Event> = ListenOptions<Store> &
  FilterOptions<Store, Event> &
  Pick<WorkOptions<Event>, 'key' | 'background'> & { readonly concurrency: Concurrency };

/** Options that may lack `concurrency`. They name it and the other options of work, so that a spy's can be read. */
type LooseOptions<Store extends ListenerStore, Event> = ListenOptions<Store> &
  FilterOptions<Store, Event> &
  WorkOptions<Event> & { readonly concurrency?: Concurrency | undefined };

/** `Parameters<EventProvider['on']>` reads the last overload with no selection in mind, and must allow any options. */
type LastOptions<Selection, Store extends ListenerStore> =
  | EffectOptions<Store, SelectedEvent<Selection>>
  | (EventSelection extends Selection ? LooseOptions<Store, SelectedEvent<Selection>> : never);

/** Any selection, unless `L` is the interface of a listener class. */
type GroupOrList<L> = NoInfer<L extends (event: never) => unknown ? EventSelection : never>;

/** The API that all providers share. */
export abstract class BaseEventProvider<Source extends ListenerSource> implements Dispatcher {
  /** Emits each event of this bus after its listeners, handled or not. It completes on `close`. */
  declare readonly events$: Observable<DeliveredEvent>;
  /** Emits each failure of a listener, which the exception callback gets too. It never errors, and completes on `close`. */
  declare readonly failures$: Observable<FailedEventInvocation>;
  /** Whether events are queued or listeners' promises are pending: at once, then on each change. */
  declare readonly busy$: Observable<boolean>;
  /** @internal No `#` field, which would throw behind a proxy. */
  declare readonly [ENGINE]: Engine;

  /** @internal */
  constructor(engine: Engine) {
    Object.defineProperty(this, ENGINE, { value: engine });
    this.events$ = lastingOutput(engine, engine.events);
    this.failures$ = lastingOutput(engine, engine.failures);
    this.busy$ = output(engine, engine.activity.busy$);
  }

  /**
   * Sends an event to its listeners. What one of them throws goes to the exception callback, and the others still run.
   *
   * @throws `TypeError` if `event` is no event. `DispatchLimitError` if this dispatch passes a limit. An
   * `AbortionException` of a listener that runs inside this call.
   * @example
   * events.dispatch(userAdded({ name: 'root' }));
   */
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
    // The two common calls need no more checking than this.
    const engine = this?.[ENGINE];
    if (engine === undefined || third !== undefined || engine.hooks.aroundDispatch !== undefined) {
      dispatchWrapped(this, event, second, third);
    } else if (second === undefined && event instanceof PayloadEvent) {
      engine.sendToHandlers(event);
    } else if (typeof second === 'string' && event instanceof BusEvent) {
      engine.sendToMethods(event, second);
    } else {
      dispatchWrapped(this, event, second, third);
    }
  }

  /**
   * Sends an event each time that you subscribe, and emits it when its listeners are done. Each listener waits for the
   * one before. Unsubscribing cancels the listeners not yet called. It completes empty if the bus is or gets closed.
   *
   * @throws `TypeError` if `event` is no event. An abortion or a limit is an error of the Observable.
   * @example
   * events.dispatch$(leaving()).subscribe(({ handled }) => console.log(handled));
   */
  dispatch$<E extends BusEvent & DefaultDispatchable>(event: E, options?: DispatchOptions): Observable<E>;
  /** Sends an event of a listener class to the named method of each listener in turn, and waits for them. */
  dispatch$<E extends BusEvent, L extends object, Name extends string>(
    event: E & BusEvent<unknown, L> & NoInfer<EventOf<L, Name>>,
    target: Checked<L, Name>,
    options?: DispatchOptions,
  ): Observable<E>;
  /** Sends an event of a listener class by calling `target` with each listener in turn, and waits for them. */
  dispatch$<E extends BusEvent, L extends object>(
    event: E & BusEvent<unknown, L>,
    target: (listener: L, event: E) => unknown,
    options?: DispatchOptions,
  ): Observable<E>;
  dispatch$(event: BusEvent, second?: unknown, third?: DispatchOptions): Observable<BusEvent> {
    const engine = ownEngine(this);
    return output(engine, dispatchObserved(engine, readDispatch(event, second, third)));
  }

  /**
   * Sends an event, and resolves with it when its listeners are done. Each listener waits for the one before.
   *
   * @throws `TypeError` if `event` is no event. The promise rejects on an abortion, at a limit, or if the bus closes.
   * @example
   * const { handled } = await events.dispatchAsync(leaving());
   */
  dispatchAsync<E extends BusEvent & DefaultDispatchable>(event: E, options?: DispatchOptions): Promise<E>;
  /** Sends an event of a listener class to the named method of each listener in turn, and waits for them. */
  dispatchAsync<E extends BusEvent, L extends object, Name extends string>(
    event: E & BusEvent<unknown, L> & NoInfer<EventOf<L, Name>>,
    target: Checked<L, Name>,
    options?: DispatchOptions,
  ): Promise<E>;
  /** Sends an event of a listener class by calling `target` with each listener in turn, and waits for them. */
  dispatchAsync<E extends BusEvent, L extends object>(
    event: E & BusEvent<unknown, L>,
    target: (listener: L, event: E) => unknown,
    options?: DispatchOptions,
  ): Promise<E>;
  dispatchAsync(...args: [BusEvent, unknown?, DispatchOptions?]): Promise<BusEvent> {
    const engine = ownEngine(this);
    // A subclass or a spy that stands in for `dispatch$` sees these dispatches too.
    if (this.dispatch$ !== BaseEventProvider.prototype.dispatch$) {
      return promiseOf(this.dispatch$(...(args as [PayloadEvent])), engine, args[0]);
    }
    return dispatchPromised(engine, readDispatch(args[0], args[1], args[2]));
  }

  /**
   * Calls a function for each event, and runs the Observable or promise that it returns. `concurrency` says what happens
   * to an event that comes meanwhile. Unsubscribing the result removes the listener and cancels its work.
   *
   * @throws `TypeError` if an argument is of the wrong kind, or the options do not go together.
   * @example
   * events.on(edited, ({ payload }) => save(payload), { concurrency: 'concat' });
   */
  on<Selection extends EventSelection, Store extends ListenerStore = ListenerStore>(
    this: { listeners(): Store },
    selection: Selection,
    handler: NoInfer<EffectHandler<SelectedEvent<Selection>>>,
    options: NoInfer<
      | EffectOptions<Store, SelectedEvent<Selection>>
      | UnlimitedOptions<Store, SelectedEvent<Selection>>
      | BackgroundOptions<Store, SelectedEvent<Selection>>
    >,
  ): ListenerSubscription;
  /**
   * Calls a function for each event of a type, a group, or a list of either. Unsubscribing the result removes it.
   *
   * @throws `TypeError` if an argument is of the wrong kind.
   * @example
   * events.on(userAdded, ({ payload }) => console.log(payload.name));
   */
  on<Selection extends EventSelection, Store extends ListenerStore = ListenerStore>(
    this: { listeners(): Store },
    selection: Selection,
    handler: NoInfer<(event: SelectedEvent<Selection>) => unknown>,
    options?: NoInfer<ListenOptions<Store> & FilterOptions<Store, SelectedEvent<Selection>>>,
  ): ListenerSubscription;
  /** Calls a function for each event of a type. Unsubscribing the result removes it. */
  on<T, Store extends ListenerStore = ListenerStore>(
    this: { listeners(): Store },
    type: EventType<T>,
    handler: NoInfer<EventHandler<T>>,
    options?: NoInfer<ListenOptions<Store> & FilterOptions<Store, PayloadEvent<T>>>,
  ): ListenerSubscription;
  // The compiler explains a mistake by the last overload, so this one repeats the first, which knows every option.
  /**
   * Calls a function for each event of a type, a group, or a list of either. Unsubscribing the result removes it.
   *
   * @throws `TypeError` if an argument is of the wrong kind.
   * @example
   * events.on(userAdded, ({ payload }) => console.log(payload.name));
   */
  on<Selection extends EventSelection, Store extends ListenerStore = ListenerStore, Given = never>(
    this: { listeners(): Store },
    selection: Selection,
    handler: NoInfer<
      [Given] extends [never] ? (event: SelectedEvent<Selection>) => unknown : EffectHandler<SelectedEvent<Selection>>
    >,
    options?: NoInfer<LastOptions<Selection, Store>> | Noting<Given>,
  ): ListenerSubscription;
  on(selection: unknown, handler: EffectHandler<never>, options?: object): ListenerSubscription {
    return on(ownEngine(this), selection, handler as EffectHandler<BusEvent>, options);
  }

  /**
   * Gives the events of a type, a group, or a list of either as an Observable. Each subscription is a listener, and
   * completes when the bus closes.
   *
   * @throws `TypeError` if the first argument is no event type, group or list of those.
   * @example
   * const names$ = events.observe(userAdded).pipe(map(({ payload }) => payload.name));
   */
  observe<Selection extends EventSelection, Store extends ListenerStore = ListenerStore>(
    this: { listeners(): Store },
    selection: Selection,
    options?: NoInfer<ListenOptions<Store>>,
  ): Observable<SelectedEvent<Selection>>;
  /** Gives the events of a type as an Observable. Each subscription is a listener. */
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
  // With more than three overloads the compiler explains a mistake by the last alone. This one repeats the third.
  /** Gives events as an Observable: those of a type, a group or a list, or those for one method of a listener class. */
  observe<
    L extends object = EventHandler<unknown>,
    Name extends MethodName<L> = MethodName<L>,
    Store extends ListenerStore = ListenerStore,
  >(
    this: { listeners(): Store },
    listenerClass: ListenerClass<L> | GroupOrList<L>,
    method: L extends (event: never) => unknown
      ? NoInfer<ListenOptions<Store>> | { 'For several types, write a list: observe([a, b])': never }
      : Name,
    options?: NoInfer<ListenOptions<Store>>,
  ): Observable<EventOf<L, Name> extends BusEvent ? EventOf<L, Name> : BusEvent<unknown, L>>;
  observe(subject: unknown, second?: unknown, third?: unknown): Observable<unknown> {
    return observe(ownEngine(this), subject, second, third);
  }

  /** How many registrations a listener class has, or the types of a selection have together. */
  listenerCount(subject: ListenerClass | EventSelection): number {
    const classes = isListenerClass(subject)
      ? [subject]
      : typesOf(subject, 'the argument of listenerCount', (name) => DEV && `Count ${name} on its own.`);
    return classes.reduce((count, each) => count + ownEngine(this).reader['~list'](each).length, 0);
  }

  /** The store that this provider reads. */
  listeners(): Source {
    return ownEngine(this).source as Source;
  }

  /**
   * Sets the function that gets the listeners' errors, for events dispatched from now on. `null` restores the default.
   *
   * @throws `TypeError` if `callback` is neither a function nor `null`.
   * @example
   * events.setExceptionCallback((error) => report(error));
   */
  setExceptionCallback(callback: ExceptionCallback | null): void {
    if (callback !== null && !isFunction(callback)) {
      rejectArgument('callback', callback, 'a function, or null for the default');
    }
    ownEngine(this).callback = callback ?? undefined;
  }

  /**
   * Resolves when no event waits and no listener's work is running, or when the bus closes. It never rejects.
   *
   * @example
   * await events.whenIdle();
   */
  whenIdle(): Promise<void> {
    return ownEngine(this).activity.whenIdle();
  }

  /** True only if both the provider and its store keep registration order. */
  isSequential(): boolean {
    return ownEngine(this).source.isSequential();
  }

  /** False once the provider is closed. */
  canDispatch(): boolean {
    return !ownEngine(this).closed;
  }

  /**
   * Closes the bus at once: it drops the events that wait, cancels work, and removes all listeners. To finish the work
   * first, use `drain`. Later calls do nothing.
   *
   * @throws What a listener's `onUnregister` throws.
   * @example
   * events.close();
   */
  close(): void {
    const engine = ownEngine(this);
    if (!engine.closed) engine.close();
  }

  /** The same as `close`, for `using`. */
  [Symbol.dispose](): void {
    this.close();
  }

  /** @internal Keeps Vue from wrapping the provider in a proxy. */
  get [Symbol.toStringTag](): string {
    return 'EventProvider';
  }
}

/** It is apart from `dispatch` because a closure in that would make V8 allocate a context on each call. */
function dispatchWrapped(
  provider: BaseEventProvider<ListenerSource>,
  event: BusEvent,
  second: unknown,
  third: DispatchOptions | undefined,
): void {
  const engine = ownEngine(provider);
  if (second === undefined && third === undefined && event instanceof PayloadEvent) {
    return within(engine.hooks.aroundDispatch, () => engine.sendToHandlers(event));
  }
  const { target, options } = readDispatch(event, second, third);
  const { exceptionCallback } = options;
  if (engine.closed) return engine.drop(event);
  within(engine.hooks.aroundDispatch, () => {
    if (!target) (event as BusEvent & DefaultDispatchable).defaultDispatch(provider, options);
    else if (typeof target === 'string' && !exceptionCallback) engine.sendToMethods(event, target);
    else engine.submit(engine.createDelivery(event, target, new PlainCaller(exceptionCallback)));
  });
}
