import type { Delivery } from './engine.js';
import { abort, report } from './failure.js';

/** Counts a listener's promise as work until it settles, and reports it if it rejects. */
const follow = async (delivery: Delivery, listener: object, promise: unknown): Promise<void> => {
  let abortion: unknown;
  delivery.engine.addWork(1);
  try {
    await promise;
  } catch (error) {
    try {
      report(delivery, listener, error);
    } catch (thrown) {
      abortion = thrown;
    }
  }
  if (delivery.resume) delivery.resume(abortion);
  else if (abortion) abort(delivery, abortion);
  // Counted out last, so that the provider never looks idle between two awaited listeners.
  delivery.engine.addWork(-1);
};

/** Calls one listener, and throws what it throws. Returns its promise, if it gave one. */
export const notify = ({ engine, event, target }: Delivery, listener: object): unknown => {
  const result = engine.call(listener, event, target) as PromiseLike<unknown> | null;
  return typeof result === 'object' && typeof result?.then === 'function' ? result : undefined;
};

/** Deals with what a listener has left behind. Returns whether a waiter's delivery must wait for it. */
export const review = (delivery: Delivery, listener: object, promise?: unknown): unknown => {
  // A copy, because the synchronous provider uses its delivery again.
  if (promise) void follow({ ...delivery }, listener, promise);
  // A limit is reported even if the listener that hit it caught the error, or was a subscriber.
  if (delivery.cascade?.refusal) report(delivery, listener, delivery.cascade.refusal);
  return promise && delivery.waiter;
};

/** Notifies, reports and reviews. The only thing that it throws is an abortion. */
export const notifySafely = (delivery: Delivery, listener: object): unknown => {
  let promise;
  try {
    promise = notify(delivery, listener);
  } catch (error) {
    report(delivery, listener, error);
  }
  return (promise ?? delivery.cascade) && review(delivery, listener, promise);
};
