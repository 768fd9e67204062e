import { checkString, parameterFor, rejectArgument } from '../../support/check.js';
import {
  checkTypeOptions,
  eventType,
  type EventType,
  type EventTypeOptions,
  type PayloadDescription,
  type SchemaOptions,
  type TypeOptions,
} from './event-type.js';

/** What all that `payload` returns have in common. */
type Described = { readonly '~options': object };

/** One event type for each of `Members`, named `Name/member`. */
export type EventGroup<Name extends string, Members> = {
  readonly [Member in keyof Members & (string | number)]: Members[Member] extends PayloadDescription<infer T>
    ? EventType<T, `${Name}/${Member}`>
    : never;
} & {
  /** Tells a group from other objects, and leaves every name free for its members. */
  readonly [Symbol.toStringTag]: 'EventGroup';
};

/** Describes a payload, for `eventType` or `eventGroup`, of the type that `schema` puts out. */
export function payload<T>(options: SchemaOptions<T>): PayloadDescription<T>;
/**
 * Says what data an event type carries. Without a type argument, it carries none.
 *
 * @throws `TypeError` if an option is of the wrong kind.
 * @example
 * const themeChanged = eventType('themeChanged', payload<string>({ replay: true }));
 */
export function payload<T = void>(options?: EventTypeOptions): PayloadDescription<T>;
export function payload<T>(options?: TypeOptions<T>): PayloadDescription<T> {
  return { '~options': checkTypeOptions(options) };
}

/**
 * Declares related event types together. Listen to the group to get the events of them all.
 *
 * @throws `TypeError` if `name` is no string, or a member is not made by `payload`.
 * @example
 * const cart = eventGroup('cart', { added: payload<Item>(), cleared: payload() });
 * events.dispatch(cart.added(tea));
 */
export function eventGroup<Name extends string, Members extends Record<keyof Members, Described>>(
  name: Name,
  members: Members,
): EventGroup<Name, Members> {
  checkString(name, 'the name of an event group');
  if (typeof members !== 'object' || members === null || Array.isArray(members)) {
    rejectArgument(parameterFor('members', { name }), members, 'an object such as { added: payload() }');
  }
  const types = Object.entries<PayloadDescription<unknown> | undefined>(members).map(([member, description]) => {
    const type = { name: `${name}/${member}` };
    const options = description?.['~options'];
    if (!options) rejectArgument(parameterFor('the member', type), description, 'what payload() returns');
    return [member, eventType(type.name, options)] as const;
  });
  const group = Object.defineProperty(Object.fromEntries(types), Symbol.toStringTag, { value: 'EventGroup' });
  return group as EventGroup<Name, Members>;
}
