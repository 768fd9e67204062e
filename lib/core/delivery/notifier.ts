import type { Delivery } from './delivery.js';

/** A way to notify listeners. */
export interface Notifier {
  /** Whether the engine has to `advance` the delivery once for each listener. */
  readonly takesTurns: boolean;
  /** Notifies the listeners whose turn has come. The only thing that it throws is an abortion. */
  run(delivery: Delivery): void;
}

/** Calls the next listener, and reports its failure. */
export function notifyNext(delivery: Delivery): void {
  try {
    delivery.callNext();
  } catch (error) {
    delivery.failLast(error);
  }
}

/** The steps of `ScheduledNotifier`, fused. */
export const loop: Notifier = {
  takesTurns: false,
  run(delivery) {
    while (delivery.mayGoOn() && !delivery.event.handled) notifyNext(delivery);
  },
};
