import { catchError, EMPTY, filter, Observable, type Subscriber, takeWhile } from 'rxjs';
import type { Delivery, Teller } from './delivery.js';

/**
 * The delivery path of a scheduled provider:
 *
 *     snapshot → takeWhile(not handled) → notify → catchError → ExceptionCallback
 *
 * One subscription serves event after event, and a new one is made only when `takeWhile` or `catchError` has ended
 * it. So it is not re-entrant.
 */
export class Pipeline implements Teller {
  readonly takesTurns = false;
  #delivery: Delivery | undefined;
  #input: Subscriber<object> | undefined;
  #abortion: unknown;

  readonly #listeners$ = new Observable<object>((input) => void (this.#input = input)).pipe(
    takeWhile(() => !this.#delivery!.event.handled),
    // A `filter` that passes nothing, where a `tap` would send each listener on through three more subscribers.
    filter((listener) => {
      this.#delivery!.notify(listener);
      return false;
    }),
    catchError((error) => {
      this.#delivery!.fail(error);
      return EMPTY;
    }),
  );

  tell(delivery: Delivery): void {
    this.#delivery = delivery;
    try {
      while (delivery.mayGoOn()) {
        const { untold } = delivery;
        if (this.#input === undefined || this.#input.closed) this.#subscribe();
        this.#input!.next(delivery.nextListener);
        if (this.#abortion !== undefined) throw this.#abortion;
        // `takeWhile` did not let the listener through: the event is handled.
        if (delivery.untold === untold) break;
      }
    } catch (abortion) {
      // A full stack can leave a subscription half closed.
      this.#input = undefined;
      this.#abortion = undefined;
      throw abortion;
    } finally {
      this.#delivery = undefined;
    }
  }

  #subscribe(): void {
    this.#listeners$.subscribe({ error: (abortion: unknown) => (this.#abortion = abortion) });
  }
}
