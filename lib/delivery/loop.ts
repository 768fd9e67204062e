import type { Tell } from './engine.js';
import { report } from './failure.js';
import { review } from './review.js';

/** The steps of the pipeline, fused. */
export const loop: Tell = (delivery, snapshot) => {
  const { engine, event, target, waiter } = delivery;
  const { call } = engine;
  for (
    let { index } = delivery;
    index < snapshot.length && (!event.handled || delivery.unstoppable) && !waiter?.closed;
  ) {
    const listener = snapshot[index++]!;
    try {
      const result = call(listener, event, target);
      if ((typeof result === 'object' || delivery.cascade) && review(delivery, listener, result))
        return (delivery.index = index);
    } catch (error) {
      report(delivery, listener, error);
    }
  }
  return 0;
};
