import { isObservable } from 'rxjs';
import { callStack } from '../delivery/calling/call-stack.js';
import type { BusEvent } from '../events/bus-event.js';
import type { ListenerClass } from '../events/listener-class.js';
import { forRetry, listenerName, withInfo } from '../events/listener-info.js';
import { isFunction, isThenable } from '../../support/check.js';
import { DEV } from '../../support/dev.js';
import { Warning } from '../../support/log.js';
import { nameOf } from '../../support/text.js';
import type { Effect } from './jobs/effect.js';
import type { Filter } from './listen-options.js';
import type { Once } from './once.js';
import type { Handler } from './register.js';

/**
 * Keeps the events that fail `filter` from `listener`, which may be the wrapper of `once`. A value that is no function
 * is left alone, since a user's store may have an option of that name.
 */
export function withFilter(
  listener: Handler,
  filter: Filter | undefined,
  once: Once | undefined,
  effect: Effect | undefined,
): Handler {
  if (!isFunction(filter)) return listener;
  const callIfPassed = (called: Handler, event: BusEvent): unknown => {
    const passes = filter(event);
    if (DEV && (isThenable(passes) || isObservable(passes))) warnOfAsync(listener, event);
    if (passes) return called(event);
    // A frame of the fast path has no delivery, and a skipped listener is no reason to make one.
    return callStack.current.top?.delivery?.tracker?.skipped(event);
  };
  const retry: Handler = (event) => callIfPassed(once?.spent ? (forRetry(listener) as Handler) : listener, event);
  // An older snapshot may still hold a listener that will not run, and whose filter may read what is torn down.
  const hasEnded = (event: BusEvent) => once?.spent || effect?.isRegistered(event) === false;
  return withInfo<Handler>((event) => (hasEnded(event) ? listener(event) : callIfPassed(listener, event)), {
    listener,
    forRetry: () => retry,
    isPassing: once !== undefined,
  });
}

const asyncFilter = /* @__PURE__ */ new Warning();

function warnOfAsync(listener: Handler, { listenerClass }: BusEvent): void {
  asyncFilter.once(
    listener,
    `the filter of ${listenerName(listener)} for ${nameOf(listenerClass)} returned a promise or an Observable, so every event passes.`,
    'Return true or false, and make any check that waits in the handler.',
  );
}

const ignoredFilter = /* @__PURE__ */ new Warning();

/** For a `filter` that no store could have a use for. */
export function warnUnlessFunction(filter: unknown, type: ListenerClass): void {
  if (filter === undefined || isFunction(filter)) return;
  ignoredFilter.once(type, `the option filter for ${nameOf(type)} is ignored.`, 'Give it a function of the event.');
}
