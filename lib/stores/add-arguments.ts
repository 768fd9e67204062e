import type { ListenerClass } from '../events/listener-class.js';
import { checkFunction, checkOptions, isFunction, parameterFor, rejectArgument } from '../support/check.js';
import type { PriorityOptions } from './listener-store.js';

/** Checks the arguments of `add(listenerClass, listener, options)`, and returns the options in their long form. */
export function checkAdd(listenerClass: ListenerClass, listener: unknown, options: unknown): PriorityOptions {
  if (isFunction(listenerClass)) {
    checkFunction(listener, 'the listener', listenerClass);
  } else if (Object(listener) !== listener) {
    rejectArgument(parameterFor('the listener', listenerClass), 'an object with its methods', listener);
  }
  if (typeof options === 'number') return { priority: options };
  const checked = checkOptions(options as PriorityOptions | undefined, listenerClass);
  const { signal } = checked;
  if (signal !== undefined && typeof signal?.aborted !== 'boolean') {
    rejectArgument(parameterFor('signal', listenerClass), 'an AbortSignal, such as controller.signal', signal);
  }
  return checked;
}
