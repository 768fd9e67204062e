import { checkString, rejectArgument } from '../../support/check.js';

/** The run-time token of the listener interface `L`. Tokens compare by identity, never by name. */
export interface ListenerClass<L extends object = object> {
  /** Names the class in logs and errors. */
  readonly name: string;
  /** Carries `L` for the compiler. Its value means nothing. */
  readonly '~listener': L;
  /** @internal Its place in a store's look-up cache, which classes may share. */
  readonly slot: number;
  /** @internal Only a tagging class has them. */
  readonly parents?: readonly ListenerClass[] | undefined;
  /** @internal True only for an event type that replays. */
  readonly replay: boolean;
}

/** The interface of a listener that implements every one of `Classes`. */
export type ListenerOfAll<Classes extends readonly ListenerClass[]> = {
  [Index in keyof Classes]: (listener: Classes[Index]['~listener']) => void;
}[number] extends (listener: infer L) => void
  ? L & object
  : never;

const SLOTS = 512;
let created = 0;

/** The `slot` of a new listener class. */
export const nextSlot = (): number => created++ % SLOTS;

/** Reactive frameworks wrap plain objects in proxies, which would cost a token its identity. They leave this alone. */
class Token implements ListenerClass<never> {
  readonly '~listener' = true as never;
  readonly slot = nextSlot();
  readonly replay = false;

  constructor(
    readonly name: string,
    readonly parents?: readonly ListenerClass[],
  ) {}

  get [Symbol.toStringTag](): string {
    return 'ListenerClass';
  }
}

/** Whether `value` is a listener class, a tagging class or an event type. */
export const isListenerClass = (value: unknown): value is ListenerClass =>
  (value as Record<string, unknown> | undefined)?.['~listener'] === true;

/** Requires a listener class, and returns it. */
export function checkListenerClass<Class>(value: Class, parameter = 'listenerClass'): Class {
  if (isListenerClass(value)) return value;
  rejectArgument(parameter, value, 'what listenerClass(name) or eventType(name) returns');
}

/**
 * Creates the token of a listener interface.
 *
 * @example
 * const UserListener = listenerClass<UserListener>('UserListener');
 */
export function listenerClass<L extends object>(name: string): ListenerClass<L> {
  return new Token(checkString(name, 'the name of a listener class'));
}

/** Creates a marker that stands for its parents: `add(listener)` registers for them, never for the marker. */
export function taggingClass<Parents extends readonly ListenerClass[]>(
  name: string,
  ...parents: Parents
): ListenerClass<ListenerOfAll<Parents>> {
  checkString(name, 'the name of a tagging class');
  for (const parent of parents) checkListenerClass(parent, 'each of the parents of a tagging class');
  return new Token(name, parents);
}
