import type { Observer } from 'rxjs';
import type { BusEvent } from '../events/bus-event.js';
import { DispatchLimitError } from './dispatch-limit-error.js';
import type { Delivery } from './engine.js';
import type { Limits } from './options.js';

/** The event on whose account an RxJS subscriber is running. */
let observed: BusEvent | undefined;

/** Hands `value` to a subscriber during the delivery of `event`. RxJS lets nothing that it throws come back. */
export const emit = <T>(observer: Observer<T>, value: T, event: BusEvent): void => {
  const outer = observed;
  observed = event;
  observer.next(value);
  observed = outer;
};

/**
 * Refuses a dispatch, and with it the rest of its cascade.
 *
 * A subscriber is not thrown at. RxJS would turn each throw into an uncaught error on a timer of its own, hundreds
 * of thousands for a cycle that branches. The exception callback hears of the refusal either way.
 */
export const refuse = (
  { engine, event, waiter, cascade = {} }: Delivery,
  option: keyof Limits,
  limit: number,
): void => {
  cascade.refusal ??= new DispatchLimitError(`dispatch of ${event.listenerClass.name} exceeds ${option} (${limit})`);
  if (waiter || !observed || observed !== engine.current?.event) throw cascade.refusal;
};
