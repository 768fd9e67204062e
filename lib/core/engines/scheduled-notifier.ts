import { catchError, EMPTY, filter, Observable, type Subscriber, takeWhile } from 'rxjs';
import { callStack } from '../delivery/calling/call-stack.js';
import type { Delivery } from '../delivery/delivery.js';
import type { Notifier } from '../delivery/notifier.js';

const current = (): Delivery => callStack.current.top!.delivery!;

/**
 * The delivery path of a scheduled provider:
 *
 *     snapshot → takeWhile(not handled) → notify → catchError → ExceptionCallback
 *
 * One subscription serves event after event, and a new one is made only when `takeWhile` or `catchError` has ended
 * it. So it is not re-entrant.
 */
export class ScheduledNotifier implements Notifier {
  readonly takesTurns = false;
  #input: Subscriber<object> | undefined;
  #abortion: unknown;
  #passed = false;

  readonly #listeners$ = new Observable<object>((input) => void (this.#input = input)).pipe(
    takeWhile(() => !current().event.handled),
    // A `filter` that passes nothing, where a `tap` would send each listener on through three more subscribers.
    filter(() => {
      this.#passed = true;
      current().callNext();
      return false;
    }),
    catchError((error) => {
      current().failLast(error);
      return EMPTY;
    }),
  );

  run(delivery: Delivery): void {
    try {
      while (delivery.mayGoOn()) {
        if (this.#input === undefined || this.#input.closed) this.#subscribe();
        this.#passed = false;
        this.#input!.next(delivery.listeners[delivery.notified]!);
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
