import type { ListenerClass } from './listener-class.js';

/** A source of listeners, which may be one that can remove them. */
type Source = object & { remove?(listenerClass: ListenerClass, listener: object): void };

/**
 * The source that an event was delivered from. Any two look alike in a deep comparison, so a delivered event still
 * equals a fresh one in a marble test.
 */
export interface Origin {
  deref(): Source | undefined;
}

/** For a platform without `WeakRef`, where an event therefore keeps its store alive. */
class StrongRef implements Origin {
  readonly #source: Source;

  constructor(source: Source) {
    this.#source = source;
  }

  deref(): Source {
    return this.#source;
  }

  get [Symbol.toStringTag](): string {
    return 'Origin';
  }
}

/** The origin of the events that are delivered from `source`. */
export const originFor = (source: Source): Origin =>
  typeof WeakRef === 'function' ? new WeakRef(source) : new StrongRef(source);

/** The origin of an event that has not been dispatched. */
export const NOWHERE: Origin = /* @__PURE__ */ originFor({});

/** The origin of an event that waits for its first delivery. */
export const QUEUED: Origin = /* @__PURE__ */ originFor({});

/** The key of an event's origin. It is no `#` field: that would slow every subclass, and break behind a proxy. */
export const ORIGIN = /* @__PURE__ */ Symbol('origin');
