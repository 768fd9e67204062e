import { concatMap, defer, from, Observable } from 'rxjs';
import type { Engine } from '../delivery/engine.js';
import type { BusEvent } from '../events/bus-event.js';
import type { DefaultDispatchable, DispatchOptions } from '../events/dispatcher.js';
import { readDispatch } from './dispatch-arguments.js';

/** Checks a dispatch now, and makes it for each subscriber, who is answered when the listeners are done. */
export const awaitDispatch = (
  engine: Engine,
  event: BusEvent,
  second?: unknown,
  third?: DispatchOptions,
): Observable<BusEvent> => {
  const [target, options] = readDispatch(event, second, third);
  if (!target) {
    // The event chooses its targets, and may make any number of dispatches. They are awaited in turn.
    return defer(() => {
      let chain = from([event]);
      const dispatch = (...args: [BusEvent]): unknown =>
        (chain = chain.pipe(concatMap(() => awaitDispatch(engine, ...args))));
      (event as BusEvent & DefaultDispatchable).defaultDispatch({ dispatch }, options);
      return chain;
    });
  }
  return new Observable((waiter) => {
    if (engine.closed) return waiter.complete();
    engine.waiters.add(waiter);
    waiter.add(() => engine.waiters.delete(waiter));
    engine.submit(event, target, options.exceptionCallback, waiter);
  });
};
