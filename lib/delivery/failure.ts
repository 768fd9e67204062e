import type { AbortionException } from '../events/abortion-exception.js';
import { unwrap } from '../stores/registration.js';
import { log } from '../support/log.js';
import { emit } from './cascade.js';
import type { Delivery } from './engine.js';

/** Rethrows an abortion. Otherwise says whether `error` is the refusal that a cascade throws at all its dispatches. */
const isRefusal = (error: unknown, { cascade }: Delivery): unknown => {
  if ((error as AbortionException | undefined)?.['~abort']) throw error;
  return error && error === cascade?.refusal;
};

/** Tells `failures$` and the callback of a listener's failure. The only thing that it throws is an abortion. */
export const report = (delivery: Delivery, registered: object, error: unknown): void => {
  const { engine, event, target, callback } = delivery;
  if (isRefusal(error, delivery)) {
    if (delivery.cascade!.reported) return;
    delivery.cascade!.reported = true;
  }
  const listener = unwrap(registered);
  const callbackFailed = (thrown: unknown): void => log('exceptionCallback failed', thrown);
  emit(engine.failures, { listener, event, notifyListener: () => engine.call(listener, event, target), error }, event);
  try {
    if (callback) (callback(error, listener, event) as Promise<void> | undefined)?.catch?.(callbackFailed);
    else log(`${event.listenerClass.name}.${typeof target === 'string' ? target : 'listener'} failed`, error);
  } catch (thrown) {
    if (!isRefusal(thrown, delivery)) callbackFailed(thrown);
  }
};

/** Passes on what ended a delivery when no `dispatch` call is there to throw it: to the waiter, or else the log. */
export const abort = ({ event, waiter }: Delivery, error: unknown): void =>
  waiter && !waiter.closed ? waiter.error(error) : log(`dispatch of ${event.listenerClass.name} aborted`, error);
