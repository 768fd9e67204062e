import { isObservable, type Observer } from 'rxjs';
import type { BusEvent } from '../../events/bus-event.js';
import { listenerName } from '../../events/listener-info.js';
import { isFunction, isObject } from '../../../support/check.js';
import { Warning } from '../../../support/log.js';
import { nameOf } from '../../../support/text.js';

const unusedObservable = /* @__PURE__ */ new Warning();
const unusedEvent = /* @__PURE__ */ new Warning();

/** Warns if a handler has returned or emitted an event that nobody has dispatched, or a list that starts with one. */
export function warnOfUnusedEvent(value: unknown, handler: object, { listenerClass }: BusEvent): void {
  const event = (Array.isArray(value) ? value[0] : value) as BusEvent | undefined;
  if (event?.['~isNew'] !== true || !isFunction(listenerClass)) return;
  unusedEvent.once(
    listenerClass,
    `the handler ${listenerName(handler)} for ${nameOf(listenerClass)} gave the event ${nameOf(event.listenerClass)}, ` +
      'which nobody dispatches.',
    'To answer with events, use respond, or in Angular respondTo.',
  );
}

/** The same, and also for an Observable, whose work then never happens. A `Subject` is no such work. */
export function warnOfUnusedResult(result: unknown, handler: object, event: BusEvent): void {
  if (!isObject(result)) return;
  if (!isObservable(result)) return warnOfUnusedEvent(result, handler, event);
  const { listenerClass } = event;
  if (isFunction((result as Partial<Observer<unknown>>).next) || !isFunction(listenerClass)) return;
  unusedObservable.once(
    listenerClass,
    `the handler ${listenerName(handler)} for ${nameOf(listenerClass)} returned an Observable, which nobody ` +
      'subscribes to.',
    'To run it, return it with no promise around it, and give the handler the option concurrency: ' +
      "'merge', 'concat', 'switch' or 'exhaust'.",
  );
}

const foreignWork = /* @__PURE__ */ new Warning();

const has = (value: unknown, method: string | symbol | undefined): boolean =>
  method !== undefined && isFunction((value as Record<string | symbol, unknown>)[method]);

/** Whether an object is a generator, a stream or another library's Observable, which RxJS's `from` would take. */
export const isForeignWork = (value: unknown): boolean =>
  ['subscribe', Symbol.observable, '@@observable', 'getReader', Symbol.asyncIterator].some((method) =>
    has(value, method),
  ) ||
  (has(value, 'next') && has(value, Symbol.iterator));

/** For a handler that does work: warns of a result that looks like work, and is neither a promise nor RxJS's Observable. */
export function warnOfForeignWork(result: unknown, handler: object, { listenerClass }: BusEvent): void {
  if (!isObject(result) || isObservable(result)) return;
  const warn = (what: string, advice: string): void =>
    foreignWork.once(
      listenerClass,
      `the handler ${listenerName(handler)} for ${nameOf(listenerClass)} returned ${what}.`,
      advice,
    );
  if (isForeignWork(result)) {
    warn('a generator, a stream or a foreign Observable, which nobody runs', "Return RxJS's from(…) of it.");
  } else if (has(result, 'unsubscribe')) {
    warn('a Subscription, which nobody waits for or cancels', 'Return the Observable itself, without subscribe.');
  }
}
