import { from, type Observable } from 'rxjs';
import { checkListenerClass, isListenerClass, type ListenerClass } from '../events/listener-class.js';
import { unwrap } from '../events/listener-info.js';
import { parameterFor, reject, rejectArgument } from '../../support/check.js';
import { DEV } from '../../support/dev.js';
import { endOnAbort } from '../../support/end-on-abort.js';
import { Warning } from '../../support/log.js';
import { runAll } from '../../support/run-all.js';
import { codeFor, nameOf } from '../../support/text.js';
import { Changes, shown } from './changes.js';
import { Handle } from './handle.js';
import type {
  Listener,
  ListenerStore,
  ListenerSubscription,
  NotListenerClass,
  RegistrationOptions,
  Transactional,
} from './listener-store.js';
import type { Declared } from './listens-to.js';
import type { Registration, RegistrationStorage } from './registration.js';
import { type Entry, type Ordering, RegistrationList } from './registration-list.js';
import { checkAdd, checkAttached } from './store-arguments.js';
import { SynchronizedView } from './synchronized-listener-store.js';

const NOBODY: readonly object[] = [];

/** Hears of a registration, with the number that its class now has. */
export type AddWatcher = (listenerClass: ListenerClass, size: number, handle: ListenerSubscription) => void;

/**
 * A complete store that leaves its ordering (`order`) and its storage (`createStorage`) to a subclass.
 * One that takes priorities extends `AbstractListenerStore<PriorityOptions | number>` and overrides `priorityOf`.
 */
export abstract class AbstractListenerStore<Options = RegistrationOptions> implements ListenerStore<Options> {
  readonly #lists = new Map<ListenerClass, RegistrationList>();
  /** Lists by the `slot` of their class. It saves most dispatches the hash look-up, a sixth of their time. */
  readonly #recent: RegistrationList[] = [];
  readonly #changes = new Changes();
  readonly #addWatchers = new Set<AddWatcher>();
  #addedToTag: Warning | undefined;
  #removedNobody: Warning | undefined;
  #view: unknown;

  abstract isSequential(): boolean;

  /** Creates the container for one class's registrations. The default is a `Set`, which keeps their order. */
  protected createStorage(): RegistrationStorage {
    return new Set();
  }

  /** Turns the priority given to `add`, if any, into the registration's. The default refuses priorities. */
  protected priorityOf(requested: number | undefined, listenerClass?: ListenerClass): number {
    if (requested === undefined) return 0;
    reject(
      `this store takes no ${parameterFor('priority', listenerClass)}.`,
      'Give the provider a PriorityListenerStore, or leave the priority out.',
    );
  }

  /** Puts a copy of one class's registrations in delivery order. It runs at the first read after a change. */
  protected order(registrations: Registration[]): readonly Registration[] {
    return registrations;
  }

  get<L extends object>(listenerClass: ListenerClass<L>): Observable<L> {
    checkAttached(this);
    return from(shown(this['~list'](checkListenerClass(listenerClass))) as L[]);
  }

  snapshots<L extends object>(listenerClass: ListenerClass<L>): Observable<readonly L[]> {
    checkAttached(this);
    checkListenerClass(listenerClass);
    return this.#changes.snapshots(listenerClass, () => this['~list'](listenerClass)) as Observable<readonly L[]>;
  }

  add<L extends object>(listener: L & NotListenerClass, options?: Options): ListenerSubscription;
  add<L extends object>(
    listenerClass: ListenerClass<L>,
    listener: NoInfer<L> & Listener,
    options?: Options,
  ): ListenerSubscription;
  add(first: object, second?: unknown, third?: unknown): ListenerSubscription {
    checkAttached(this);
    if (isListenerClass(first)) return this.#register(first, second as object, third);
    return (
      (first as Declared | undefined)?.['~add']?.(this, second as never) ??
      rejectArgument(
        'the first argument of add',
        first,
        'a listenerClass, an event type, or a listener whose class has @ListensTo',
      )
    );
  }

  remove(listener: object | null | undefined): void;
  remove<L extends object>(
    listenerClass: ListenerClass<L> | null | undefined,
    listener: NoInfer<L> | null | undefined,
  ): void;
  remove(...args: unknown[]): void {
    checkAttached(this);
    const listener = args.pop() as object;
    const entries = this.#select(args).flatMap((list) => list.earliestOf(listener) ?? []);
    if (DEV && args.length === 0 && entries.length === 0 && isListenerClass(listener)) {
      const name = nameOf(listener);
      (this.#removedNobody ??= new Warning()).once(
        listener,
        `remove(${name}) removes nothing.`,
        `Name a listener, or use clearAll(${codeFor(listener)}).`,
      );
    }
    this.#drop(entries, 'with hooks');
  }

  clearAll(listenerClass?: ListenerClass | null): void;
  clearAll(...args: unknown[]): void {
    checkAttached(this);
    const entries = this.#select(args).flatMap((list) => list.entries());
    this.#drop(entries, 'with hooks');
  }

  close(): void {
    checkAttached(this);
    runAll([() => this.clearAll(), () => this.#changes.complete()]);
  }

  /** The store's one synchronized view. A subclass with public members of its own overrides this to offer them. */
  synchronizedView(): this & Transactional {
    checkAttached(this);
    this.#view ??= new SynchronizedView(this);
    return this.#view as this & Transactional;
  }

  /** @internal Keeps Vue from wrapping the store in a proxy, behind which its `#` members would throw. */
  get [Symbol.toStringTag](): string {
    return 'ListenerStore';
  }

  /** @internal The cached list, which saves a provider a subscription for each event. Nobody edits it. */
  '~list'(listenerClass: ListenerClass): readonly object[] {
    const list = this.#recent[listenerClass.slot];
    if (list !== undefined && list.listenerClass === listenerClass && list.snapshot !== undefined) return list.snapshot;
    return this.#lookUp(listenerClass);
  }

  /** @internal Where `order` would put a new registration, unless a subclass has an order of its own. */
  protected '~placing'(): Ordering['place'] {
    return this.order === AbstractListenerStore.prototype.order ? (ordered) => ordered.length : undefined;
  }

  /** @internal The classes that have listeners. */
  '~heardClasses'(): Iterable<ListenerClass> {
    return this.#lists.keys();
  }

  /** @internal Tells `watcher` of each registration, until the returned function is called. */
  '~watchAdds'(watcher: AddWatcher): () => void {
    this.#addWatchers.add(watcher);
    return () => this.#addWatchers.delete(watcher);
  }

  #lookUp(listenerClass: ListenerClass): readonly object[] {
    const list = this.#lists.get(listenerClass);
    if (!list) return NOBODY;
    this.#recent[listenerClass.slot] = list;
    return list.read();
  }

  #createList(listenerClass: ListenerClass): RegistrationList {
    const storesInOrder = this.createStorage === AbstractListenerStore.prototype.createStorage;
    return new RegistrationList(listenerClass, this.createStorage(), {
      sort: (registrations) => this.order(registrations),
      place: storesInOrder ? this['~placing']() : undefined,
    });
  }

  #register(listenerClass: ListenerClass, listener: object, options: unknown): ListenerSubscription {
    const { signal, priority: requested, proxyFor } = checkAdd(listenerClass, listener, options);
    const priority = this.priorityOf(requested, listenerClass);
    if (DEV && listenerClass.parents) {
      (this.#addedToTag ??= new Warning()).once(
        listenerClass,
        `a listener of the tagging class ${nameOf(listenerClass)} does not hear the events of its parents.`,
        'Register it for each parent, or declare the tag with @ListensTo and call add(listener).',
      );
    }
    if (signal?.aborted) return new Handle();

    const list = this.#lists.get(listenerClass) ?? this.#createList(listenerClass);
    const handle = new Handle(() => this.#drop([entry], 'with hooks'));
    const entry: Entry = { listener, priority, called: proxyFor?.(listener) ?? listener, list, handle };
    list.add(entry);
    this.#lists.set(listenerClass, list);
    try {
      endOnAbort(handle, signal);
      this.#callHook(entry, 'onRegister');
    } catch (error) {
      runAll([() => this.#drop(handle.closed ? [] : [entry], 'without hooks')], [error]);
    }
    for (const watcher of this.#addWatchers) watcher(listenerClass, list.size, handle);
    this.#changes.announce(listenerClass);
    return handle;
  }

  /** All lists for no argument, none for a null class, otherwise that class's. */
  #select(args: unknown[]): RegistrationList[] {
    if (args.length === 0) return [...this.#lists.values()];
    const list = args[0] != null && this.#lists.get(checkListenerClass(args[0] as ListenerClass));
    return list ? [list] : [];
  }

  #callHook({ listener, list: { listenerClass } }: Entry, hook: keyof Listener): void {
    (unwrap(listener) as Listener)[hook]?.({ source: this, listenerClass });
  }

  /** Removes every entry before any hook runs, so that hooks find the store in a settled state. */
  #drop(entries: Entry[], hooks: 'with hooks' | 'without hooks'): void {
    const removals = entries.map((entry) => () => {
      const { list, handle } = entry;
      handle.spend();
      if (list.size === 1) this.#lists.delete(list.listenerClass);
      list.delete(entry);
    });
    const teardowns = entries.flatMap((entry) => [
      () => entry.handle.unsubscribe(),
      () => hooks === 'with hooks' && this.#callHook(entry, 'onUnregister'),
    ]);
    const classes = new Set(entries.map(({ list }) => list.listenerClass));
    runAll([...removals, ...teardowns, () => classes.forEach((changed) => this.#changes.announce(changed))]);
  }
}
