import { BusEvent } from './bus-event.js';
import type { DefaultDispatchable, Dispatcher, DispatchOptions } from './dispatcher.js';
import type { ListenerClass } from './listener-class.js';

/** A listener of an event type. It may return a promise. */
export type EventHandler<T> = (event: PayloadEvent<T>) => unknown;

/** An `EventHandler` declared as a method, which lets a `PayloadEvent<Dog>` pass for a `PayloadEvent<Animal>`. */
type LooseHandler<T> = { handle(event: PayloadEvent<T>): unknown }['handle'];

/** The target of every payload event: its listeners are the functions to call. */
export const callHandler = (handler: object, event: BusEvent): unknown =>
  (handler as (event: BusEvent) => unknown)(event);

/** The event that an event type creates. */
export class PayloadEvent<T = unknown, Name extends string = string>
  extends BusEvent<unknown, LooseHandler<T>>
  implements DefaultDispatchable
{
  /** The name of its type. For a member of a group it is a literal, which narrows the payload. */
  declare readonly type: Name;
  /** The data that the event carries. */
  declare readonly payload: T;

  /** @internal */
  constructor(listenerClass: ListenerClass<EventHandler<T>>, type: Name, payload: T, source: unknown) {
    super(source, listenerClass);
    this.type = type;
    this.payload = payload;
  }

  /** Sends this event to the handlers of its type. */
  defaultDispatch(dispatcher: Dispatcher, options?: DispatchOptions): void {
    dispatcher.dispatch(this, callHandler, options);
  }
}
