import { checkType, reject } from '../support/check.js';

/** The run-time token of the listener interface `L`. Tokens compare by identity, never by name. */
export interface ListenerClass<L extends object = object> {
  /** Names the class in logs and errors. */
  readonly name: string;
  /** Carries `L` for the compiler. Its value means nothing. */
  readonly '~listener': L;
  /** @internal Its place in a store's look-up cache, which classes may share. */
  readonly slot: number;
  /** @internal Only a tagging class has them. */
  readonly parents?: readonly ListenerClass[];
  /** @internal Only an event type has it. */
  readonly replay?: boolean | undefined;
}

/** The interface of a listener that implements every one of `Classes`. */
export type ListenerOfAll<Classes extends readonly ListenerClass[]> = {
  [Index in keyof Classes]: (listener: Classes[Index]['~listener']) => void;
}[number] extends (listener: infer L) => void
  ? L & object
  : never;

let created = 0;

/** The `slot` of a new listener class. */
export const nextSlot = (): number => created++ & 63;

/** Whether `value` is a listener class, a tagging class or an event type. */
export const isListenerClass = (value: unknown): value is ListenerClass =>
  (value as Record<string, unknown> | undefined)?.['~listener'] === true;

/** Requires a listener class, and returns it. */
export const checkListenerClass = <Class>(value: Class, parameter = 'listenerClass'): Class =>
  isListenerClass(value) ? value : reject(parameter, 'a listener class');

/**
 * Creates the token of a listener interface.
 *
 * @example
 * const UserListener = listenerClass<UserListener>('UserListener');
 */
export function listenerClass<L extends object>(name: string): ListenerClass<L> {
  return { name: checkType(name, 'name', 'string'), '~listener': true as never, slot: nextSlot() };
}

/** Creates a marker that stands for its parents: `add(listener)` registers for them, never for the marker. */
export function taggingClass<Parents extends readonly ListenerClass[]>(
  name: string,
  ...parents: Parents
): ListenerClass<ListenerOfAll<Parents>> {
  return { ...listenerClass(name), parents: parents.map((parent) => checkListenerClass(parent, 'each of parents')) };
}
