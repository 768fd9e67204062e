import type { ListenerClass } from '../events/listener-class.js';
import { isFunction } from '../support/check.js';
import type { Handle } from './handle.js';

/** One listener in one class, as a custom store sees it. */
export interface Registration {
  /** Who listens. */
  readonly listener: object;
  /** The priority given to `add`, or the store's default; 0 in a store without priorities. */
  readonly priority: number;
}

/** Holds the registrations of one class. A `Set` is one. */
export interface RegistrationStorage extends Iterable<Registration> {
  /** Keeps a registration. */
  add(registration: Registration): unknown;
  /** Forgets a registration that it keeps. */
  delete(registration: Registration): unknown;
}

/** A registration with the store's own bookkeeping. */
export interface Entry extends Registration {
  readonly roster: Roster;
  readonly handle: Handle;
}

/** The registrations of one class. Adding and removing are O(1); ordering waits until the list is needed. */
export interface Roster {
  readonly listenerClass: ListenerClass;
  readonly storage: RegistrationStorage;
  /** Each listener's registrations, earliest first. */
  readonly byListener: Map<object, Set<Entry>>;
  /** The ordered listeners. A change drops the array and never edits it, so a delivery needs no copy. */
  list?: readonly object[] | undefined;
}

/** The listener that the user gave: for the wrapper of a `once` handler, that handler. */
export const unwrap = (listener: object): object =>
  (isFunction(listener) && (listener as { '~handler'?: object })['~handler']) || listener;
