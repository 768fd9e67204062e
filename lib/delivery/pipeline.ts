import { catchError, EMPTY, filter, Observable, type Subscriber, takeWhile } from 'rxjs';
import type { Engine, Tell } from './engine.js';
import { report } from './failure.js';
import { review } from './review.js';

/**
 * Builds the delivery path of a scheduled provider:
 *
 *     snapshot → takeWhile(not handled) → notify → catchError → ExceptionCallback
 *
 * One subscription serves event after event, and a new one is made only when `takeWhile` or `catchError` has ended
 * it. The returned function is therefore not re-entrant.
 */
export function createPipeline(engine: Engine): Tell {
  let input: Subscriber<object> | undefined;
  let listener: object | undefined;
  let mustWait: unknown;
  let abortion: unknown;

  const pipeline = new Observable<object>((subscriber) => void (input = subscriber)).pipe(
    takeWhile(() => !engine.current!.event.handled),
    // A `filter` that passes nothing, where a `tap` would send each listener on through three more subscribers.
    filter((next) => {
      const delivery = engine.current!;
      const result = engine.call((listener = next), delivery.event, delivery.target);
      mustWait = (typeof result === 'object' || delivery.cascade) && review(delivery, next, result);
      return false;
    }),
    catchError((error) => {
      report(engine.current!, listener!, error);
      return EMPTY;
    }),
  );
  const output = { error: (error: unknown) => (abortion = error) };

  return (delivery, snapshot) => {
    try {
      for (let { index } = delivery; index < snapshot.length && !delivery.waiter?.closed;) {
        if (!input || input.closed) pipeline.subscribe(output);
        listener = mustWait = undefined;
        input!.next(snapshot[index++]!);
        if (abortion) throw abortion;
        // `takeWhile` did not let the listener through: the event is handled.
        if (!listener) break;
        if (mustWait) return (delivery.index = index);
      }
      return 0;
    } finally {
      listener = mustWait = abortion = undefined;
    }
  };
}
