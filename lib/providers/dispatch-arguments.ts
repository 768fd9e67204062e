import type { BusEvent } from '../events/bus-event.js';
import type { DefaultDispatchable, DispatchOptions, Target } from '../events/dispatcher.js';
import { callHandler, PayloadEvent } from '../events/payload-event.js';
import { checkOptional, checkOptions, isFunction, reject } from '../support/check.js';

/** Checks a dispatch. Returns its target, unless the event is to choose that, and its options. */
export const readDispatch = (
  event: BusEvent,
  second: unknown,
  third: DispatchOptions | undefined,
): [Target | undefined, DispatchOptions] => {
  if (!event?.['~begin']) reject('event', 'a BusEvent');
  const target = typeof second === 'string' || isFunction(second) ? (second as Target) : undefined;
  if (!target && !(event as Partial<DefaultDispatchable>).defaultDispatch)
    reject('target', 'a method name or a function');
  const options = checkOptions(target || second === undefined ? third : (second as DispatchOptions));
  checkOptional(options.exceptionCallback, 'exceptionCallback');
  // A payload event's choice is known, which saves asking it.
  return [target ?? (event instanceof PayloadEvent ? callHandler : undefined), options];
};
