import { checkListenerClass, type ListenerClass, type ListenerOfAll } from '../events/listener-class.js';
import { isFunction, reject, rejectArgument } from '../../support/check.js';
import { addAll } from './handle.js';
import type { ListenerStore, ListenerSubscription, RegistrationOptions } from './listener-store.js';

/** An object whose class may carry a `@ListensTo` declaration. */
export interface Declared {
  '~classes'?(): ListenerClass[];
  /** Registers it for them all. It comes with the declaration, so a program without one does not ship it. */
  '~add'?(store: ListenerStore, options?: RegistrationOptions): ListenerSubscription;
}

function lookThroughTags(token: ListenerClass): ListenerClass[] {
  if (isFunction(token)) {
    rejectArgument('each of the classes of @ListensTo', token, 'a listener class', 'Listen to it with on instead.');
  }
  return token.parents?.flatMap(lookThroughTags) ?? [token];
}

function addToAll(this: Declared, store: ListenerStore, options?: RegistrationOptions): ListenerSubscription {
  return addAll(this['~classes']!(), options, (token, each) => store.add(token, this, each));
}

/**
 * Declares the listener classes that a class implements, so that `store.add(instance)` registers for them all.
 * Subclasses inherit the declaration. Without decorators, call `ListensTo(A, B)(MyClass)`.
 */
export function ListensTo<Classes extends readonly ListenerClass[]>(
  ...classes: Classes
): <Class extends Readonly<Record<'prototype', ListenerOfAll<Classes>>>>(target: Class, context?: unknown) => Class {
  if (classes.length === 0) reject('@ListensTo was given no classes.', 'Name at least one listener class.');
  const declared = classes.flatMap((token) =>
    lookThroughTags(checkListenerClass(token, 'each of the classes of @ListensTo')),
  );
  return (target) => {
    if (!isFunction(target) || !target.prototype) rejectArgument('the target of @ListensTo', target, 'a class');
    const prototype: Declared = target.prototype;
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
