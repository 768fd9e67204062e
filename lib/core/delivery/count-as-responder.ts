import type { Delivery } from './delivery.js';

/**
 * Lets the remaining listeners go ahead of the work of `listener`, which has turned out to be a responder's.
 * That work must last until they have had their turn. Returns false if the delivery is not waiting for it.
 * It is no method, so that only bridges bundle it.
 */
export function countAsResponder(delivery: Delivery, listener: object): boolean {
  if (delivery.pending === 0 || delivery.listeners[delivery.notified - 1] !== listener) return false;
  delivery.pending--;
  delivery.addResponder(() => delivery.pending++);
  delivery.reenter(() => delivery.goOnInTurn(), 'when free');
  return true;
}
