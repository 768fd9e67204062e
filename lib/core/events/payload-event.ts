import { BusEvent } from './bus-event.js';
import { NOWHERE, ORIGIN, type Origin } from './origin.js';
import type { DefaultDispatchable, Dispatcher, DispatchOptions } from './dispatcher.js';
import type { ListenerClass } from './listener-class.js';

/** A listener of an event type. It may return a promise. */
export type EventHandler<T> = (event: PayloadEvent<T>) => unknown;

/** An `EventHandler` declared as a method, which lets a `PayloadEvent<Dog>` pass for a `PayloadEvent<Animal>`. */
type LooseHandler<T> = { handle(event: PayloadEvent<T>): unknown }['handle'];

/** The target of every payload event: its listeners are the functions to call. */
export const callHandler = (handler: object, event: BusEvent): unknown =>
  (handler as (event: BusEvent) => unknown)(event);

/** The event that an event type creates. It is a `BusEvent`. */
export interface PayloadEvent<T = unknown, Name extends string = string>
  extends BusEvent<unknown, LooseHandler<T>>, DefaultDispatchable {
  /** The name of its type. For a member of a group it is a literal, which narrows the payload. */
  readonly type: Name;
  /** The data that the event carries. */
  readonly payload: T;
}

/** An event of any kind. One that an event type has made has a `type` and a `payload`. */
export type DeliveredEvent = BusEvent & {
  /** The name of its event type. */
  readonly type?: string;
  /** The data that it carries. */
  readonly payload?: unknown;
};

// It inherits from `BusEvent` without calling that constructor, which all event classes share: V8 can specialise it
// for none of them, and it would take a fifth of a dispatch's time.
/** The class of the events that event types make, for `instanceof`. To make an event, call its type. */
export const PayloadEvent = /* @__PURE__ */ inheritFromBusEvent(
  class PayloadEvent {
    constructor(listenerClass: ListenerClass, type: string, payload: unknown, source: unknown) {
      const event = this as unknown as Writable<PayloadEventOf>;
      event.source = source;
      event.listenerClass = listenerClass;
      event.handled = false;
      event[ORIGIN] = NOWHERE;
      event.type = type;
      event.payload = payload;
    }

    /** As in `BusEvent`, where the store is slow because it meets the shape of every event class. */
    '~begin'(this: BusEvent, origin: Origin): void {
      try {
        this[ORIGIN] = origin;
      } catch {
        // It is frozen.
      }
    }

    defaultDispatch(this: BusEvent, dispatcher: Dispatcher, options?: DispatchOptions): void {
      dispatcher.dispatch(this, callHandler, options);
    }
  },
);

type PayloadEventOf = BusEvent & Pick<PayloadEvent, 'type' | 'payload'>;
type Writable<T> = { -readonly [Key in keyof T]: T[Key] };
type Constructor = new <T>(type: ListenerClass, name: string, payload: T, source: unknown) => PayloadEvent<T>;

function inheritFromBusEvent(subclass: { prototype: object }): Constructor {
  Object.setPrototypeOf(subclass.prototype, BusEvent.prototype);
  return subclass as Constructor;
}
