import { checkFlag, checkOptions, checkString, isFunction, parameterFor, rejectArgument } from '../../support/check.js';
import { DEV } from '../../support/dev.js';
import { warnOfUnknownOptions } from '../../support/unknown-options.js';
import type { BusEvent } from './bus-event.js';
import { type ListenerClass, nextSlot } from './listener-class.js';
import { type EventHandler, PayloadEvent } from './payload-event.js';
import type { PayloadSchema } from './schema.js';

/** Creates events with a payload of type `T`, and is the listener class of their handlers. */
export interface EventType<T = void, Name extends string = string> extends ListenerClass<EventHandler<T>> {
  /** Makes an event. */
  (payload: T, source?: unknown): PayloadEvent<T, Name>;
  /** The `type` of its events. */
  readonly name: Name;
  /** Whether `event` is of this type. It works detached, as in `filter(type.match)`. */
  readonly match: (event: unknown) => event is PayloadEvent<T, Name>;
  /** @internal */
  readonly schema: PayloadSchema | undefined;
}

/** Settings of an event type. */
export interface EventTypeOptions {
  /** Makes each provider keep the last such event and give it to each later `on` or `observe`. */
  readonly replay?: boolean | undefined;
}

/** Settings of an event type whose payload has a schema. */
export type SchemaOptions<T> = EventTypeOptions & {
  /** Gives the payload's type. A bridge checks what comes in against it; a local dispatch does not. */
  readonly schema: PayloadSchema<T>;
};

/** Either kind of settings. */
export type TypeOptions<T> = EventTypeOptions & { readonly schema?: PayloadSchema<T> | undefined };

/** The payload and the settings of an event type, as `payload` describes them. */
export interface PayloadDescription<T> {
  /** The options of the event type. They also carry `T` for the compiler. */
  readonly '~options': TypeOptions<T>;
}

/** Checks the options of an event type, and returns them. */
export function checkTypeOptions<T>(options: TypeOptions<T> | undefined, type?: { name: string }): TypeOptions<T> {
  const { replay, schema } = checkOptions(options, type);
  if (DEV) warnOfUnknownOptions(options, ['replay', 'schema']);
  if (schema !== undefined && !isFunction(schema?.['~standard']?.validate)) {
    rejectArgument(parameterFor('schema', type), schema, 'a Standard Schema, such as one of Zod or Valibot');
  }
  return { replay: checkFlag(replay, 'replay', type), schema };
}

/**
 * Declares a kind of event. Call the result to make an event, and pass it to `on` to listen.
 *
 * @throws `TypeError` if `name` is no string, or an option is of the wrong kind.
 * @example
 * const userAdded = eventType('userAdded', payload<User>());
 * events.dispatch(userAdded(user));
 */
export function eventType<T, Name extends string>(name: Name, payload: PayloadDescription<T>): EventType<T, Name>;
/** Declares a kind of event whose payload has the type that `schema` puts out. */
export function eventType<T>(name: string, options: SchemaOptions<T>): EventType<T>;
/** Declares a kind of event. Prefer `eventType(name, payload<T>())`, with which `type` and `match` narrow exactly. */
export function eventType<T = void>(name: string, options?: EventTypeOptions): EventType<T>;
export function eventType<T>(name: string, second?: TypeOptions<T> | PayloadDescription<T>): EventType<T> {
  const options = (second as PayloadDescription<T> | undefined)?.['~options'] ?? (second as TypeOptions<T>);
  checkString(name, 'the name of an event type');
  const { replay = false, schema } = checkTypeOptions(options, { name });
  // The computed key names the function. Redefining `name` instead would make V8 slow on all its properties.
  const named = { [name]: (payload: T, source?: unknown) => new PayloadEvent(type, name, payload, source) };
  // Babel's transform of computed keys leaves it without a name, and so does Hermes.
  if (named[name]!.name !== name) Object.defineProperty(named[name], 'name', { value: name });
  const type: EventType<T> = Object.assign(named[name]!, {
    '~listener': true as never,
    slot: nextSlot(),
    replay,
    schema,
    match: (event: unknown): event is PayloadEvent<T> => (event as BusEvent | undefined)?.listenerClass === type,
  });
  return type;
}
