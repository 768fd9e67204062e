import { checkListenerClass, type ListenerClass, type ListenerOfAll } from '../events/listener-class.js';
import { isFunction, reject } from '../support/check.js';
import { runAll } from '../support/run-all.js';
import { Handle } from './handle.js';
import type { ListenerStore, ListenerSubscription, RegistrationOptions } from './listener-store.js';

/** An object whose class may carry a `@ListensTo` declaration. */
export interface Declared {
  '~classes'?(): ListenerClass[];
  /** Registers it for them all. It comes with the declaration, so a program without one does not ship it. */
  '~add'?(store: ListenerStore, options?: RegistrationOptions): ListenerSubscription;
}

const lookThroughTags = (token: ListenerClass): ListenerClass[] =>
  isFunction(token)
    ? reject('each of classes', 'a listener class, not an event type')
    : (token.parents?.flatMap(lookThroughTags) ?? [token]);

function addToAll(this: Declared, store: ListenerStore, options?: RegistrationOptions): ListenerSubscription {
  const parts: ListenerSubscription[] = [];
  const removals = () => parts.map((part) => () => part.unsubscribe());
  try {
    for (const token of this['~classes']!()) parts.push(store.add(token, this, options));
  } catch (error) {
    runAll([
      () => {
        throw error;
      },
      ...removals(),
    ]);
  }
  const handle = new Handle(() => runAll(removals()));
  const closeIfSpent = (): void => {
    if (parts.some((part) => !part.closed)) return;
    parts.length = 0;
    handle.release = undefined;
    handle.unsubscribe();
  };
  for (const part of parts) part.add(closeIfSpent);
  closeIfSpent();
  return handle;
}

/**
 * Declares the listener classes that a class implements, so that `store.add(instance)` registers for them all.
 * Subclasses inherit the declaration. Without decorators, call `ListensTo(A, B)(MyClass)`.
 */
export function ListensTo<Classes extends readonly ListenerClass[]>(
  ...classes: Classes
): <Class extends { readonly prototype: ListenerOfAll<Classes> }>(target: Class, context?: unknown) => Class {
  if (!classes.length) reject('classes', 'at least one listener class');
  const declared = classes.flatMap((token) => lookThroughTags(checkListenerClass(token, 'each of classes')));
  return (target) => {
    const prototype: Declared = (isFunction(target) && target.prototype) || reject('target', 'a class');
    const earlier = Object.hasOwn(prototype, '~classes') ? prototype['~classes']!() : [];
    // The superclass is asked on each use, because the call form can declare it after its subclass.
    const inherited = () => (Object.getPrototypeOf(prototype) as Declared | null)?.['~classes']?.() ?? [];
    Object.defineProperties(prototype, {
      '~classes': { configurable: true, value: () => [...new Set([...inherited(), ...earlier, ...declared])] },
      '~add': { configurable: true, value: addToAll },
    });
    return target;
  };
}
