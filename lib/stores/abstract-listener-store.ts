import { BehaviorSubject, defer, from, fromEvent, map, type Observable } from 'rxjs';
import { checkListenerClass, isListenerClass, type ListenerClass } from '../events/listener-class.js';
import { checkOptions, checkType, isFunction, reject } from '../support/check.js';
import { latest } from '../support/latest.js';
import { runAll } from '../support/run-all.js';
import { Handle } from './handle.js';
import type {
  Listener,
  ListenerStore,
  ListenerSubscription,
  NotListenerClass,
  PriorityOptions,
  RegistrationOptions,
  Transactional,
} from './listener-store.js';
import type { Declared } from './listens-to.js';
import { type Entry, type Registration, type RegistrationStorage, type Roster, unwrap } from './registration.js';
import { SynchronizedView } from './synchronized-listener-store.js';

const NOBODY: readonly object[] = [];

/**
 * A complete store that leaves its ordering (`order`) and its storage (`createStorage`) to a subclass.
 * One that takes priorities extends `AbstractListenerStore<PriorityOptions | number>` and overrides `priorityOf`.
 */
export abstract class AbstractListenerStore<Options = RegistrationOptions> implements ListenerStore<Options> {
  readonly #rosters = new Map<ListenerClass, Roster>();
  /** Rosters by the `slot` of their class. It saves most dispatches the hash look-up, a sixth of their time. */
  readonly #recent: Roster[] = [];
  #changes = new BehaviorSubject<void>(undefined);
  #view: unknown;

  abstract isSequential(): boolean;

  /** Creates the container for one class's registrations. The default is a `Set`, which keeps their order. */
  protected createStorage(): RegistrationStorage {
    return new Set();
  }

  /** Turns the priority given to `add`, if any, into the registration's. The default refuses priorities. */
  protected priorityOf(requested: number | undefined): number {
    return requested === undefined ? 0 : reject('priority', 'given to a PriorityListenerStore');
  }

  /** Puts a copy of one class's registrations in delivery order. It runs at the first read after a change. */
  protected order(registrations: Registration[]): readonly Registration[] {
    return registrations;
  }

  get<L extends object>(listenerClass: ListenerClass<L>): Observable<L> {
    return from(this['~list'](checkListenerClass(listenerClass)) as L[]);
  }

  snapshots<L extends object>(listenerClass: ListenerClass<L>): Observable<readonly L[]> {
    checkListenerClass(listenerClass);
    const lists = defer(() => this.#changes).pipe(map(() => this['~list'](listenerClass) as L[]));
    return latest(lists).pipe(map((list) => [...list]));
  }

  add<L extends object>(listener: L & NotListenerClass, options?: Options): ListenerSubscription;
  add<L extends object>(
    listenerClass: ListenerClass<L>,
    listener: NoInfer<L> & Listener,
    options?: Options,
  ): ListenerSubscription;
  add(listenerClass: object, listener?: unknown, options?: unknown): ListenerSubscription {
    if (!isListenerClass(listenerClass)) {
      return (
        (listenerClass as Declared | undefined)?.['~add']?.(this, listener as never) ??
        reject('listenerClass', 'given or declared with @ListensTo')
      );
    }
    checkType(listener, 'listener', isFunction(listenerClass) || isFunction(listener) ? 'function' : 'object');
    const { signal, priority: requested }: PriorityOptions =
      typeof options === 'number' ? { priority: options } : checkOptions(options as object);
    const priority = this.priorityOf(requested);
    if (signal !== undefined && checkType(signal?.aborted, 'signal.aborted', 'boolean')) return new Handle();

    const handle = new Handle((silently) => this.#drop([entry], silently));
    if (signal) handle.add(fromEvent(signal, 'abort').subscribe(() => handle.unsubscribe()));
    const roster = this.#rosters.get(listenerClass) ?? {
      listenerClass,
      storage: this.createStorage(),
      byListener: new Map<object, Set<Entry>>(),
    };
    const entry: Entry = { listener: listener as object, priority, roster, handle };
    const key = unwrap(entry.listener);
    roster.storage.add(entry);
    roster.byListener.set(key, (roster.byListener.get(key) ?? new Set<Entry>()).add(entry));
    roster.list = undefined;
    this.#rosters.set(listenerClass, roster);
    try {
      this.#callHook(entry, 'onRegister');
    } catch (error) {
      handle.release?.(true);
      throw error;
    }
    this.#changes.next();
    return handle;
  }

  remove(listener: object | null | undefined): void;
  remove<L extends object>(
    listenerClass: ListenerClass<L> | null | undefined,
    listener: NoInfer<L> | null | undefined,
  ): void;
  remove(...args: unknown[]): void {
    const listener = unwrap(args.pop() as object);
    this.#drop(this.#select(args).flatMap((roster) => roster.byListener.get(listener)?.values().next().value ?? []));
  }

  clearAll(listenerClass?: ListenerClass | null): void;
  clearAll(...args: unknown[]): void {
    this.#drop(this.#select(args).flatMap((roster) => [...roster.storage] as Entry[]));
  }

  close(): void {
    try {
      this.clearAll();
    } finally {
      const changes = this.#changes;
      this.#changes = new BehaviorSubject<void>(undefined);
      changes.complete();
    }
  }

  /** The store's one synchronized view. A subclass with public members of its own overrides this to offer them. */
  synchronizedView(): this & Transactional {
    return (this.#view ??= new SynchronizedView(this)) as this & Transactional;
  }

  /** @internal The cached list, which saves a provider a subscription for each event. Nobody edits it. */
  '~list'(listenerClass: ListenerClass): readonly object[] {
    const roster = this.#recent[listenerClass.slot];
    return (roster?.listenerClass === listenerClass && roster.list) || this.#lookUp(listenerClass);
  }

  #lookUp(listenerClass: ListenerClass): readonly object[] {
    const roster = this.#rosters.get(listenerClass);
    if (!roster) return NOBODY;
    this.#recent[listenerClass.slot] = roster;
    return (roster.list ??= this.order([...roster.storage]).map((entry) => entry.listener));
  }

  /** All rosters for no argument, none for a null class, otherwise that class's. */
  #select(args: unknown[]): Roster[] {
    if (!args.length) return [...this.#rosters.values()];
    const roster = args[0] != null && this.#rosters.get(checkListenerClass(args[0] as ListenerClass));
    return roster ? [roster] : [];
  }

  #callHook({ listener, roster: { listenerClass } }: Entry, hook: keyof Listener): void {
    (unwrap(listener) as Listener)[hook]?.({ source: this, listenerClass });
  }

  /** Removes every entry before any of the user's code runs, so hooks find the store in a settled state. */
  #drop(entries: Entry[], silently?: true): void {
    for (const entry of entries) {
      const { roster } = entry;
      const key = unwrap(entry.listener);
      const duplicates = roster.byListener.get(key)!;
      roster.storage.delete(entry);
      duplicates.delete(entry);
      if (!duplicates.size) roster.byListener.delete(key);
      if (!roster.byListener.size) this.#rosters.delete(roster.listenerClass);
      roster.list = undefined;
      entry.handle.release = undefined;
    }
    runAll([
      ...entries.flatMap((entry) => [
        () => entry.handle.unsubscribe(),
        () => silently || this.#callHook(entry, 'onUnregister'),
      ]),
      () => this.#changes.next(),
    ]);
  }
}
