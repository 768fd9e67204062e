import type { BusEvent } from '../events/bus-event.js';
import type { DefaultDispatchable, DispatchOptions, Target } from '../events/dispatcher.js';
import { callHandler, PayloadEvent } from '../events/payload-event.js';
import { isEventType } from '../events/selection.js';
import {
  checkFunction,
  checkOptions,
  isFunction,
  isObject,
  parameterFor,
  rejectArgument,
} from '../../support/check.js';
import { DEV } from '../../support/dev.js';
import { codeFor } from '../../support/text.js';
import { warnOfUnknownOptions } from '../../support/unknown-options.js';

/** A checked dispatch. It has no target if the event is to choose that. */
export interface DispatchArguments {
  readonly event: BusEvent;
  readonly target: Target | undefined;
  readonly options: DispatchOptions;
}

/** Checks the arguments of a dispatch of any kind. Of its options, any but `exceptionCallback` and `others` is a slip. */
export function readDispatch(
  event: BusEvent,
  second?: unknown,
  third?: DispatchOptions,
  others?: readonly string[],
): DispatchArguments {
  if (!event?.['~begin']) {
    const advice =
      DEV &&
      (isEventType(event)
        ? `Call it to make an event: dispatch(${codeFor(event)}(payload)).`
        : 'Make one by calling an event type, or extend BusEvent.');
    rejectArgument('event', event, 'a BusEvent', advice);
  }
  const { listenerClass } = event;
  const target = typeof second === 'string' || isFunction(second) ? (second as Target) : undefined;
  if (!target && !(event as Partial<DefaultDispatchable>).defaultDispatch) {
    const advice = DEV && "Call dispatch(event, 'method'), or give the event a defaultDispatch.";
    rejectArgument(parameterFor('target', listenerClass), second, 'a method name or a function', advice);
  }
  const options = checkOptions(target || second === undefined ? third : (second as DispatchOptions), listenerClass);
  if (DEV && (third ?? isObject(second)))
    warnOfUnknownOptions(options, ['exceptionCallback', ...(others ?? [])], listenerClass);
  if (options.exceptionCallback !== undefined)
    checkFunction(options.exceptionCallback, 'exceptionCallback', listenerClass);
  // A payload event's choice is known, which saves asking it.
  return { event, target: target ?? (event instanceof PayloadEvent ? callHandler : undefined), options };
}

/** Calls `each` with the dispatch or, if the event chooses its targets, with every dispatch that it makes. */
export function forEachTarget(
  { event, target, options }: DispatchArguments,
  each: (event: BusEvent, target: Target, options: DispatchOptions) => void,
): void {
  if (target) return each(event, target, options);
  const dispatch = (chosen: BusEvent, second?: unknown, third?: DispatchOptions): void =>
    forEachTarget(readDispatch(chosen, second, third, ['signal']), each);
  (event as BusEvent & DefaultDispatchable).defaultDispatch({ dispatch }, options);
}
