import { noop } from 'rxjs';
import { emit } from './cascade.js';
import type { Delivery, Tell } from './engine.js';
import { review } from './review.js';

/** Brings back the event to replay from before a delivery that was aborted or cancelled. */
export const withdraw = ({ engine, event, replaced }: Delivery): void => {
  if (engine.replays.get(event.listenerClass) === event) engine.replays.set(event.listenerClass, replaced);
};

/**
 * Delivers an event from its snapshot to `events$`, and throws what aborts it. It must be its engine's `current`.
 * Returns true if `tell` has paused; another call then goes on from there.
 */
export const deliver = (delivery: Delivery, tell: Tell): boolean | void => {
  const { engine, event } = delivery;
  const { listenerClass } = event;
  let { snapshot } = delivery;
  try {
    if (!snapshot) {
      event['~begin'](engine.origin, delivery);
      // Replay starts now: a handler added during the delivery would otherwise be left with an older event.
      if (listenerClass.replay) {
        delivery.replaced = engine.replays.get(listenerClass);
        engine.replays.set(listenerClass, event);
      }
      snapshot = engine.reader['~list'](listenerClass);
    }
    if (tell(delivery, snapshot)) return !!(delivery.snapshot = snapshot);
    if (delivery.waiter?.closed) return withdraw(delivery);
    if (engine.events.observed) emit(engine.events, event, event);
    // A subscriber of `events$` can feed a cycle too.
    if (delivery.cascade) review(delivery, noop);
  } catch (abortion) {
    withdraw(delivery);
    throw abortion;
  }
};
