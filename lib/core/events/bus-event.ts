import { reject } from '../../support/check.js';
import { DEV } from '../../support/dev.js';
import { nameOf } from '../../support/text.js';
import { checkListenerClass, type ListenerClass } from './listener-class.js';
import { NOWHERE, ORIGIN, type Origin, QUEUED } from './origin.js';

/** An event from a `Source`, for listeners of the interface `L`. Extend it to carry data. */
export class BusEvent<Source = unknown, L extends object = object> {
  // Declared and not defined: V8 takes twice as long to construct the subclasses of a class that has fields.
  /** Who raised the event. */
  declare readonly source: Source;
  /** Whose listeners receive it. */
  declare readonly listenerClass: ListenerClass<L>;
  /** Set it to keep the event from the listeners that have not had it yet. A later dispatch does not reset it. */
  declare handled: boolean;
  /** @internal */
  declare [ORIGIN]: Origin;

  /** Makes an unhandled event for the listeners of `listenerClass`. */
  constructor(source: Source, listenerClass: ListenerClass<L>) {
    this.source = source;
    this.listenerClass = checkListenerClass(listenerClass);
    this.handled = false;
    this[ORIGIN] = NOWHERE;
  }

  /** Removes `listener` from the store that this event was last delivered from. Throws if there is none. */
  stopNotifying(listener: L): void {
    const store = this[ORIGIN].deref?.();
    if (!store?.remove) {
      reject(
        `stopNotifying finds no store that ${nameOf(this.listenerClass)} was delivered from.`,
        'The event was not delivered from one, is frozen, or is a deep copy. Use listeners().remove instead.',
      );
    }
    store.remove(this.listenerClass, listener);
  }

  /** @internal Whether it is sure that no provider has accepted it. Only a warning for development asks. */
  get '~isNew'(): boolean {
    return DEV && this[ORIGIN] === NOWHERE && !Object.isFrozen(this);
  }

  /** @internal Called when a provider has accepted it for later. */
  '~queue'(): void {
    if (!DEV) return;
    try {
      if (this[ORIGIN] === NOWHERE) this[ORIGIN] = QUEUED;
    } catch {
      // It is frozen.
    }
  }

  /** @internal Called as a delivery begins. `cause` is known only on the synchronous provider. */
  '~begin'(origin: Origin, _cause: BusEvent | undefined): void {
    try {
      this[ORIGIN] = origin;
    } catch {
      // A frozen event is delivered all the same.
    }
  }
}
