import { deliver, withdraw } from './deliver.js';
import type { Delivery, Tell } from './engine.js';
import { abort } from './failure.js';

/** Gives the waiter, if there is one, its event. */
export const answer = ({ event, waiter }: Delivery): void => {
  waiter?.next(event);
  waiter?.complete();
};

/** Delivers one event, waiting for each listener's promise before the next listener, and answers its waiter. */
export const deliverAwaited = (delivery: Delivery, tell: Tell): void =>
  (delivery.resume = (abortion?: unknown) => {
    try {
      if (abortion) throw abortion;
      // The waiter is answered outside the delivery: what it dispatches next is not caused by this event.
      if (!delivery.engine.within(delivery, deliver, tell)) answer(delivery);
    } catch (error) {
      withdraw(delivery);
      abort(delivery, error);
    }
  })();
