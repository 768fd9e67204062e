import type { Tell } from './engine.js';
import { notifySafely } from './notify.js';

/** The steps of the pipeline, fused. */
export const loop: Tell = (delivery, snapshot) => {
  const { event, waiter } = delivery;
  for (let { index } = delivery; index < snapshot.length && !event.handled && !waiter?.closed;) {
    if (notifySafely(delivery, snapshot[index++]!)) return (delivery.index = index);
  }
  return 0;
};
