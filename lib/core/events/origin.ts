import type { ListenerClass } from './listener-class.js';

/** A source of listeners, which may be one that can remove them. */
type Source = object & { remove?(listenerClass: ListenerClass, listener: object): void };

/** The source that an event was delivered from. */
export interface Origin {
  /** A deep copy of an event lacks it. */
  deref?(): Source | undefined;
}

/** For a platform without `WeakRef`, where an event therefore keeps its store alive. */
const strongRef = (source: Source) => ({ deref: () => source });

/**
 * The origin of the events that are delivered from `source`. To a deep comparison it is an empty object, so a delivered
 * event equals a fresh one in a test. A bare `WeakRef` would not do: lodash finds any two unequal.
 */
export function originFor(source: Source): Origin {
  const ref = typeof WeakRef === 'function' ? new WeakRef(source) : strongRef(source);
  // Writable, since a proxy may not wrap the value of a fixed property.
  return Object.defineProperty({}, 'deref', { value: ref.deref.bind(ref), writable: true });
}

/** The origin of an event that has not been dispatched. */
export const NOWHERE: Origin = /* @__PURE__ */ originFor({});

/** The origin of an event that waits for its first delivery. */
export const QUEUED: Origin = /* @__PURE__ */ originFor({});

/** The key of an event's origin. It is no `#` field: that would slow every subclass, and break behind a proxy. */
export const ORIGIN = /* @__PURE__ */ Symbol('origin');
