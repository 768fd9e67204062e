import { catchError, EMPTY, filter, Observable, type Subscriber, takeWhile } from 'rxjs';
import type { Delivery, Tell } from './engine.js';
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
export function createPipeline(): Tell {
  let input: Subscriber<object> | undefined;
  let delivery: Delivery | undefined;
  let listener: object | undefined;
  let mustWait: unknown;
  let abortion: unknown;

  const pipeline = new Observable<object>((subscriber) => void (input = subscriber)).pipe(
    takeWhile(() => !delivery!.event.handled),
    // A `filter` that passes nothing, where a `tap` would send each listener on through three more subscribers.
    filter((next) => {
      const { engine, event, target } = delivery!;
      const result = engine.call((listener = next), event, target);
      mustWait = (typeof result === 'object' || delivery!.cascade) && review(delivery!, next, result);
      return false;
    }),
    catchError((error) => {
      report(delivery!, listener!, error);
      return EMPTY;
    }),
  );
  const output = { error: (error: unknown) => (abortion = error) };

  return (current, snapshot) => {
    delivery = current;
    try {
      for (let { index } = current; index < snapshot.length && !current.waiter?.closed;) {
        if (!input || input.closed) pipeline.subscribe(output);
        listener = mustWait = undefined;
        input!.next(snapshot[index++]!);
        if (abortion) throw abortion;
        // `takeWhile` let no listener through: the event is handled.
        if (!listener) break;
        if (mustWait) return (current.index = index);
      }
      return 0;
    } finally {
      delivery = listener = mustWait = abortion = undefined;
    }
  };
}
