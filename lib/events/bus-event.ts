import { reject } from '../support/check.js';
import { checkListenerClass, type ListenerClass } from './listener-class.js';

/**
 * The source that an event was delivered from. Any two `WeakRef`s look alike in a deep comparison, so a delivered
 * event still equals a fresh one in a marble test.
 */
export type Origin = WeakRef<object & { remove?(listenerClass: ListenerClass, listener: object): void }>;

// A key and not a `#` field: V8 takes twice as long to construct the subclasses of a class that has fields.
const ORIGIN = Symbol();
const NOWHERE: Origin = new WeakRef({});

/** An event from a `Source`, for listeners of the interface `L`. Extend it to carry data. */
export class BusEvent<Source = unknown, L extends object = object> {
  /** Who raised the event. */
  declare readonly source: Source;
  /** Whose listeners receive it. */
  declare readonly listenerClass: ListenerClass<L>;
  /** Set it to keep the event from the listeners that have not had it yet. */
  declare handled: boolean;
  /** @internal */
  declare [ORIGIN]: Origin;

  constructor(source: Source, listenerClass: ListenerClass<L>) {
    this.source = source;
    this.listenerClass = checkListenerClass(listenerClass);
    this.handled = false;
    this[ORIGIN] = NOWHERE;
  }

  /** Removes `listener` from the store that this event was last delivered from. Throws if there is none. */
  stopNotifying(listener: L): void {
    const store = this[ORIGIN].deref();
    if (store?.remove) store.remove(this.listenerClass, listener);
    else reject('event', 'delivered from a store');
  }

  /** @internal Called as a delivery begins. `causes` are the events around it, innermost first. */
  '~begin'(origin: Origin, _delivery: { readonly causes?: readonly BusEvent[] }): void {
    try {
      this[ORIGIN] = origin;
    } catch {
      // A frozen event is delivered all the same.
    }
  }
}
