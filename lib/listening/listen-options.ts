import type { ListenerStore, OptionsOf } from '../stores/listener-store.js';

/** Settings of `on` and `observe`: those of the store's `add`, and `once`. */
export type ListenOptions<Store extends ListenerStore = ListenerStore> = Exclude<
  OptionsOf<Store>,
  number | undefined
> & {
  /** Removes the registration at its first event. */
  readonly once?: boolean | undefined;
};

/** What to do with an event while the work for an earlier one runs, as in RxJS's `…Map` operators. */
export type Concurrency = 'merge' | 'concat' | 'switch' | 'exhaust';

/** Settings of a handler that does work. */
export type EffectOptions<Store extends ListenerStore = ListenerStore> = ListenOptions<Store> & {
  /** Subscribes to the Observable that the handler returns, or follows its promise. */
  readonly concurrency: Concurrency;
};

/** A handler that does work. `signal` aborts when that work is cancelled. */
export type EffectHandler<Event> = (event: Event, signal: AbortSignal) => unknown;
