import type { Observable, Subscription } from 'rxjs';
import type { ListenerClass } from '../events/listener-class.js';

/** The hooks that any listener may have. */
export interface Listener {
  /** Runs once the listener is registered. If it throws, the registration is undone. */
  onRegister?(event: RegistrationEvent): void;
  /** Runs once the listener is removed. */
  onUnregister?(event: RegistrationEvent): void;
}

/** The argument of `onRegister` and `onUnregister`. */
export interface RegistrationEvent {
  /** The store that changed. */
  readonly source: ListenerStore;
  /** The class that the listener was added to or removed from. */
  readonly listenerClass: ListenerClass;
}

/** Removes one registration, through `unsubscribe` or `using`. It is `closed` once that is gone by any route. */
export interface ListenerSubscription extends Subscription, Disposable {}

/** Settings of a registration in a store without priorities. */
export interface RegistrationOptions {
  /** Removes the registration when it aborts. */
  readonly signal?: AbortSignal | undefined;
  /** This store has no priorities: use a `PriorityListenerStore`. */
  readonly priority?: undefined;
  /** @internal Makes the proxy that providers are to call in the listener's place. */
  readonly proxyFor?: ((listener: object) => object) | undefined;
}

/** Settings of a registration in a store with priorities. */
export interface PriorityOptions extends Omit<RegistrationOptions, 'priority'> {
  /** Listeners with lower values are called first. */
  readonly priority?: number | undefined;
}

/** The read-only half of a store, and all that a provider needs. */
export interface ListenerSource {
  /** The listeners of a class as they are at this call: emits each synchronously, in order, then completes. */
  get<L extends object>(listenerClass: ListenerClass<L>): Observable<L>;
  /** True only if `get` keeps registration order. */
  isSequential(): boolean;
  /** A view of the same listeners that can hide half-made changes. */
  synchronizedView(): ListenerSource;
  /** Lets go of all listeners. */
  close(): void;
}

/** What a synchronized view adds to a store. */
export interface Transactional {
  /** Runs `transaction`, holding back the view's `snapshots` until the outermost one ends. There is no rollback. */
  transaction<Result>(transaction: () => Result): Result;
}

/** Knows who listens. `Options` is what `add` accepts. */
export interface ListenerStore<Options = RegistrationOptions> extends ListenerSource {
  /** The current list of a class at once, then a new one after each change. Completes on `close`. */
  snapshots<L extends object>(listenerClass: ListenerClass<L>): Observable<readonly L[]>;
  /** Registers `listener` for each class that its `@ListensTo` declares. */
  add<L extends object>(listener: L & NotListenerClass, options?: Options): ListenerSubscription;
  /** Registers `listener` for one class. Duplicates count separately. */
  add<L extends object>(
    listenerClass: ListenerClass<L>,
    listener: NoInfer<L> & Listener,
    options?: Options,
  ): ListenerSubscription;
  /** Removes the earliest registration of `listener` from each class that has one. */
  remove(listener: object | null | undefined): void;
  /** Removes the earliest registration of `listener` from one class. */
  remove<L extends object>(
    listenerClass: ListenerClass<L> | null | undefined,
    listener: NoInfer<L> | null | undefined,
  ): void;
  /** Removes the listeners of one class or, when called with no argument at all, of every class. */
  clearAll(listenerClass?: ListenerClass | null): void;
  /** The store's one synchronized view. */
  synchronizedView(): ListenerStore<Options> & Transactional;
  /** Removes all listeners and completes the `snapshots` streams. The store can be used again. */
  close(): void;
}

/** Keeps a listener class from passing for a listener, which would hide a mistake in the argument after it. */
export type NotListenerClass = { readonly '~listener'?: never };

/** What `add` of the store `Store` accepts as its last argument. */
export type OptionsOf<Store extends ListenerStore> = Parameters<Store['add']>[2];
