import { isFunction } from '../support/check.js';
import type { Delivery } from './engine.js';
import { abort, report } from './failure.js';

/** Counts a listener's promise as work until it settles, and reports it if it rejects. */
const follow = (delivery: Delivery, listener: object, promise: unknown): void => {
  const settle = (abortion?: unknown): void => {
    if (delivery.resume) delivery.resume(abortion);
    else if (abortion) abort(delivery, abortion);
    // Counted out last, so that the provider never looks idle between two awaited listeners.
    delivery.engine.addWork(-1);
  };
  Promise.resolve(promise).then(
    () => settle(),
    (error) => {
      try {
        report(delivery, listener, error);
      } catch (abortion) {
        return settle(abortion);
      }
      settle();
    },
  );
  delivery.engine.addWork(1);
};

/** Deals with what a listener has left behind. Returns whether a waiter's delivery must wait for its promise. */
export const review = (delivery: Delivery, listener: object, result?: unknown): unknown => {
  // A limit is reported even if the listener that hit it caught the error, or was a subscriber.
  if (delivery.cascade?.refusal) report(delivery, listener, delivery.cascade.refusal);
  if (!isFunction((result as PromiseLike<unknown> | undefined)?.then)) return;
  // A delivery that cannot be resumed is copied, because the synchronous provider uses it again.
  follow(delivery.resume ? delivery : { ...delivery }, listener, result);
  return delivery.waiter;
};
