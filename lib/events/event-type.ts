import { checkOptional, checkOptions, checkType } from '../support/check.js';
import type { BusEvent } from './bus-event.js';
import { type ListenerClass, nextSlot } from './listener-class.js';
import { type EventHandler, PayloadEvent } from './payload-event.js';

/** Creates events with a payload of type `T`, and is the listener class of their handlers. */
export interface EventType<T = void> extends ListenerClass<EventHandler<T>> {
  (payload: T, source?: unknown): PayloadEvent<T>;
  /** Whether `event` is of this type. It works detached, as in `filter(type.match)`. */
  readonly match: (event: unknown) => event is PayloadEvent<T>;
}

/** Settings of an event type. */
export interface EventTypeOptions {
  /** Makes each provider keep the last such event and give it to each later `on` or `observe`. */
  readonly replay?: boolean | undefined;
}

/**
 * Declares a kind of event in one line.
 *
 * @example
 * const userAdded = eventType<User>('userAdded');
 * events.dispatch(userAdded(ada));
 */
export function eventType<T = void>(name: string, options?: EventTypeOptions): EventType<T> {
  // The computed key names the function. Redefining `name` instead would make V8 slow on all its properties.
  const create = {
    [checkType(name, 'name', 'string')]: (payload: T, source?: unknown) => new PayloadEvent(type, payload, source),
  };
  const type: EventType<T> = Object.assign(create[name]!, {
    '~listener': true as never,
    slot: nextSlot(),
    replay: checkOptional(checkOptions(options).replay, 'replay', 'boolean'),
    match: (event: unknown): event is PayloadEvent<T> => (event as BusEvent | undefined)?.listenerClass === type,
  });
  return type;
}
