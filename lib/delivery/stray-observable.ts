import { isObservable, type Observer } from 'rxjs';
import type { BusEvent } from '../events/bus-event.js';
import { listenerName } from '../events/stand-in.js';
import { isFunction } from '../support/check.js';
import { Warning } from '../support/log.js';
import { nameOf } from '../support/text.js';

const stray = /* @__PURE__ */ new Warning();

/** Warns if a handler has returned an Observable, whose work then never happens. A `Subject` is no such work. */
export function warnOfStrayObservable(result: unknown, handler: object, { listenerClass }: BusEvent): void {
  if (!isObservable(result) || isFunction((result as Partial<Observer<unknown>>).next)) return;
  if (!isFunction(listenerClass)) return;
  stray.once(
    listenerClass,
    `the handler ${listenerName(handler)} for ${nameOf(listenerClass)} returned an Observable, which nobody ` +
      "subscribes to. To run it, give on or listen the option concurrency: 'merge', 'concat', 'switch' or 'exhaust'.",
  );
}
