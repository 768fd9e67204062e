import type { BusEvent } from '../events/bus-event.js';
import type { ListenerStore, OptionsOf } from '../stores/listener-store.js';

/** Settings of `on` and `observe`: those of the store's `add`, and `once`. */
export type ListenOptions<Store extends ListenerStore = ListenerStore> = Exclude<
  OptionsOf<Store>,
  number | undefined
> & {
  /** Removes the registration at its first event. */
  readonly once?: boolean | undefined;
};

/** Says whether a listener wants an event. */
export type Filter<Event = BusEvent> = (event: Event) => boolean;

/** The option `filter` of `on` and `listen`. A store that has an option of that name keeps its own type for it. */
export type FilterOptions<Store extends ListenerStore, Event> = {
  /** Skips the events for which it returns false. They cancel nothing, wait for no turn, and do not use up `once`. */
  readonly filter?: ('filter' extends KeysOf<ListenOptions<Store>> ? unknown : Filter<Event>) | undefined;
};

/** The keys of any member of a union. */
type KeysOf<Options> = Options extends unknown ? keyof Options : never;

/** What to do with an event while the work for an earlier one runs, as in RxJS's `…Map` operators. */
export type Concurrency = 'merge' | 'concat' | 'switch' | 'exhaust';

/** What `on`, `listen` and `respond` take beside `concurrency`. */
export interface WorkOptions<Event> {
  /** Applies `concurrency` to each key on its own. Keys are compared as in a `Map`. */
  readonly key?: ((event: Event) => unknown) | undefined;
  /** How many jobs run at once, for each key. The rest wait in order. It goes with `'merge'` or `'concat'`. */
  readonly maxConcurrency?: number | undefined;
  /** Only the newest event waits, and the one that it replaces is dropped. It goes with `'concat'` or `maxConcurrency`. */
  readonly keepLatest?: boolean | undefined;
  /** Nothing waits for this work, as suits a poll or an idle timer. It is still cancelled, and its failures reported. */
  readonly background?: boolean | undefined;
}

/** Settings of a handler that does work. */
export type EffectOptions<Store extends ListenerStore = ListenerStore, Event = BusEvent> = ListenOptions<Store> &
  FilterOptions<Store, Event> &
  WorkOptions<Event> & {
    /** Subscribes to the Observable that the handler returns, or follows its promise. */
    readonly concurrency: Concurrency;
  };

/** Settings of a handler whose work nothing waits for. Its `concurrency` is `'merge'`. */
export type BackgroundOptions<Store extends ListenerStore = ListenerStore, Event = BusEvent> = ListenOptions<Store> &
  FilterOptions<Store, Event> & {
    /** Runs the handler's Observable or promise in the background. */
    readonly background: true;
  };

/** A handler that does work. `signal` aborts when that work is cancelled. */
export type EffectHandler<Event> = (event: Event, signal: AbortSignal) => unknown;
