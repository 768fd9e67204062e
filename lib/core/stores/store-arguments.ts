import type { ListenerClass } from '../events/listener-class.js';
import {
  checkFunction,
  checkOptions,
  checkSignal,
  isFunction,
  parameterFor,
  rejectArgument,
  rejectDetached,
} from '../../support/check.js';
import { DEV } from '../../support/dev.js';
import { warnOfMisspeltOptions } from '../../support/unknown-options.js';
import type { ListenerSource, PriorityOptions } from './listener-store.js';

/** Checks the arguments of `add(listenerClass, listener, options)`, and returns the options in their long form. */
export function checkAdd(listenerClass: ListenerClass, listener: unknown, options: unknown): PriorityOptions {
  if (isFunction(listenerClass)) {
    checkFunction(listener, 'the listener', listenerClass);
  } else if (Object(listener) !== listener) {
    rejectArgument(parameterFor('the listener', listenerClass), listener, 'an object with its methods');
  }
  if (typeof options === 'number') return { priority: options };
  const checked = checkOptions(options as PriorityOptions | undefined, listenerClass);
  if (DEV) warnOfMisspeltOptions(checked, ['signal', 'priority'], listenerClass);
  checkSignal(checked.signal, listenerClass);
  return checked;
}

/** Requires that a store's method was called on a store, and returns that. */
export const checkAttached = <Store extends ListenerSource>(store: Store): Store =>
  isFunction(store?.synchronizedView) ? store : rejectDetached('store');
