import type { ListenerClass } from '../events/listener-class.js';
import { unwrap } from '../events/listener-info.js';
import type { Handle } from './handle.js';
import type { Registration, RegistrationStorage } from './registration.js';

/** A registration with the store's own bookkeeping. */
export interface Entry extends Registration {
  /** What providers call: the listener, or its proxy. */
  readonly called: object;
  readonly list: RegistrationList;
  readonly handle: Handle;
}

/** How a store orders one class. */
export interface Ordering {
  /** Puts all registrations in order. */
  readonly sort: (registrations: Registration[]) => readonly Registration[];
  /** The index that `sort` would give a new registration, if that can be known without it. */
  readonly place: ((ordered: readonly Registration[], added: Registration) => number) | undefined;
}

/** Patching the order takes linear time, so past this many changes between two reads it is sorted afresh. */
const MAX_PATCHES = 8;

/** An order that follows each change, with what providers call at the same indexes. */
interface KeptOrder {
  readonly entries: Entry[];
  readonly called: object[];
  patches: number;
}

/** The registrations of one class. Adding and removing take constant time, and ordering waits for the next read. */
export class RegistrationList {
  /** The ordered listeners, unless a change has outdated them. It is never edited, so a delivery needs no copy. */
  snapshot: readonly object[] | undefined;
  readonly #storage: RegistrationStorage;
  readonly #ordering: Ordering;
  /** Each listener's registrations, earliest first. */
  readonly #byListener = new Map<object, Set<Entry>>();
  #kept: KeptOrder | undefined;
  #size = 0;

  constructor(
    readonly listenerClass: ListenerClass,
    storage: RegistrationStorage,
    ordering: Ordering,
  ) {
    this.#storage = storage;
    this.#ordering = ordering;
  }

  get size(): number {
    return this.#size;
  }

  /** If a custom storage throws, nothing has changed. */
  add(entry: Entry): void {
    this.#storage.add(entry);
    const listener = unwrap(entry.listener);
    this.#byListener.set(listener, (this.#byListener.get(listener) ?? new Set<Entry>()).add(entry));
    this.#size++;
    const kept = this.#change();
    if (!kept) return;
    const index = this.#ordering.place!(kept.entries, entry);
    kept.entries.splice(index, 0, entry);
    kept.called.splice(index, 0, entry.called);
  }

  /** If a custom storage throws, the entry is gone all the same. */
  delete(entry: Entry): void {
    const listener = unwrap(entry.listener);
    const duplicates = this.#byListener.get(listener)!;
    duplicates.delete(entry);
    if (duplicates.size === 0) this.#byListener.delete(listener);
    this.#size--;
    const kept = this.#change();
    if (kept) {
      const index = kept.entries.indexOf(entry);
      kept.entries.splice(index, 1);
      kept.called.splice(index, 1);
    }
    this.#storage.delete(entry);
  }

  earliestOf(listener: object): Entry | undefined {
    return this.#byListener.get(unwrap(listener))?.values().next().value;
  }

  /** The entries, as stored. */
  entries(): Entry[] {
    return ([...this.#storage] as Entry[]).filter((entry) => this.#byListener.get(unwrap(entry.listener))?.has(entry));
  }

  /** The ordered listeners. */
  read(): readonly object[] {
    this.snapshot ??= this.#order();
    return this.snapshot;
  }

  /** Outdates the snapshot. Returns the order to patch, if that is still worth it. */
  #change(): KeptOrder | undefined {
    this.snapshot = undefined;
    if (this.#kept && ++this.#kept.patches > MAX_PATCHES) this.#kept = undefined;
    return this.#kept;
  }

  #order(): readonly object[] {
    if (this.#kept) {
      this.#kept.patches = 0;
      return this.#kept.called.slice();
    }
    const entries = this.#ordering.sort(this.entries()) as Entry[];
    // A custom order may return registrations of its own making, which have only a listener.
    const called = entries.map((entry) => entry.called ?? entry.listener);
    if (this.#ordering.place) this.#kept = { entries, called: called.slice(), patches: 0 };
    return called;
  }
}
