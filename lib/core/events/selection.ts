import { isFunction, reject, rejectArgument } from '../../support/check.js';
import { type Advice, DEV } from '../../support/dev.js';
import { codeFor, printable } from '../../support/text.js';
import type { BusEvent } from './bus-event.js';
import type { EventType } from './event-type.js';
import { isListenerClass, type ListenerClass } from './listener-class.js';
import type { PayloadEvent } from './payload-event.js';

/** An event type of whatever payload. */
type SomeType = ListenerClass & ((payload: never) => BusEvent);

/** A group of whatever members. */
type SomeGroup = { readonly [Symbol.toStringTag]: 'EventGroup' };

/** An event type, a group, or a list of either. */
export type EventSelection = SomeType | SomeGroup | readonly (SomeType | SomeGroup)[];

/** Only an untyped `Type` gives an unknown `Event`. */
type EventOfType<Type> = Type extends (payload: never) => infer Event
  ? unknown extends Event
    ? PayloadEvent<Type>
    : Event
  : never;

type EventOfPart<Part> = Part extends SomeGroup ? EventOfType<Part[keyof Part]> : EventOfType<Part>;

/** The union of the events that `Selection` stands for. An untyped selection has an untyped payload. */
export type SelectedEvent<Selection> = Selection extends readonly (infer Part)[]
  ? EventOfPart<Part>
  : EventOfPart<Selection>;

/** Whether `value` is a group of either build. */
const isGroup = (value: unknown): boolean => (value as SomeGroup | undefined)?.[Symbol.toStringTag] === 'EventGroup';

/** Whether `value` is an event type, as opposed to a listener class with methods. */
export const isEventType = (value: unknown): value is EventType<unknown> => isFunction(value) && isListenerClass(value);

/** Whether `value` is meant as a selection. The items of a list are not checked. */
export const isSelection = (value: unknown): boolean => isEventType(value) || isGroup(value) || Array.isArray(value);

/**
 * Checks a selection, and returns its distinct types in order.
 *
 * @param adviceForClass - What to do instead of passing a listener class.
 */
export function typesOf(
  selection: unknown,
  parameter: string,
  adviceForClass: (name: string) => Advice,
): EventType<unknown>[] {
  const types = (Array.isArray(selection) ? (selection as unknown[]) : [selection]).flatMap((part) => {
    if (isEventType(part)) return [part];
    if (isGroup(part)) return Object.values(part as Record<string, EventType<unknown>>);
    const advice =
      DEV &&
      (isListenerClass(part)
        ? adviceForClass(codeFor(part))
        : `Declare one with eventType('${typeof part === 'string' ? printable(part.replace(/['\\]/g, '\\$&')) : 'name'}'), and pass that.`);
    return rejectArgument(parameter, part, 'an event type, a group or a list of them', advice);
  });
  return [...new Set(types)];
}

/** The same for a selection to listen to. */
export function nonEmptyTypesOf(...args: Parameters<typeof typesOf>): [ListenerClass, ...ListenerClass[]] {
  const [first, ...others] = typesOf(...args);
  if (!first) reject(`${args[1]} is an empty selection.`, 'Name at least one event type, or nothing would be heard.');
  return [first, ...others];
}
