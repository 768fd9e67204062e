import { catchError, EMPTY, filter, Observable, type Subscriber, takeWhile } from 'rxjs';
import { running } from './call-stack.js';
import type { Cursor, Notifier } from './notifier.js';

const current = (): Cursor => running.top!.delivery as Cursor;

/**
 * The delivery path of a scheduled provider:
 *
 *     snapshot → takeWhile(not handled) → notify → catchError → ExceptionCallback
 *
 * One subscription serves event after event, and a new one is made only when `takeWhile` or `catchError` has ended
 * it. So it is not re-entrant.
 */
export class Pipeline implements Notifier {
  readonly takesTurns = false;
  #input: Subscriber<object> | undefined;
  #abortion: unknown;
  #passed = false;

  readonly #listeners$ = new Observable<object>((input) => void (this.#input = input)).pipe(
    takeWhile(() => !current().event.handled),
    // A `filter` that passes nothing, where a `tap` would send each listener on through three more subscribers.
    filter((listener) => {
      this.#passed = true;
      current().notify(listener);
      return false;
    }),
    catchError((error) => {
      current().fail(error);
      return EMPTY;
    }),
  );

  run(cursor: Cursor): void {
    try {
      while (cursor.mayGoOn()) {
        if (this.#input === undefined || this.#input.closed) this.#subscribe();
        this.#passed = false;
        this.#input!.next(cursor.next);
        if (this.#abortion !== undefined) throw this.#abortion;
        if (this.#passed) continue;
        // `takeWhile` has stopped the listener, and ended the subscription: the event is handled.
        this.#input = undefined;
        break;
      }
    } catch (abortion) {
      // A full stack can leave a subscription half closed.
      this.#input = undefined;
      this.#abortion = undefined;
      throw abortion;
    }
  }

  #subscribe(): void {
    this.#listeners$.subscribe({ error: (abortion: unknown) => (this.#abortion = abortion) });
  }
}
