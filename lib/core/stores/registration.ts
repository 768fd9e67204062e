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
