import { callStack } from '../../delivery/calling/call-stack.js';
import { GONE } from '../../delivery/caller.js';
import type { Delivery } from '../../delivery/delivery.js';
import type { ListenerClass } from '../../events/listener-class.js';
import { listenerName } from '../../events/listener-info.js';
import { Warning } from '../../../support/log.js';
import { nameOf } from '../../../support/text.js';

/** For each delivery and listener: by key, the type of a later event that the listener was given meanwhile. */
const overtakers = /* @__PURE__ */ new WeakMap<Delivery, Map<object, Map<unknown, ListenerClass>>>();
const overtaken = /* @__PURE__ */ new Warning();

/**
 * For a listener to which order matters. Warns if it gets an event after one that was dispatched inside that event's
 * delivery, as happens on the synchronous provider.
 */
export function watchOrder(listener: object, delivery: Delivery, key: unknown): void {
  const { engine, event, caller } = delivery;
  // A replay and a retry bring an old event.
  if (!engine.nests || caller === GONE) return;
  const later = overtakers.get(delivery)?.get(listener)?.get(key);
  if (later) warn(listener, event.listenerClass, later);
  for (let frame = callStack.current.top?.outer; frame; frame = frame.outer) {
    if (frame.engine !== engine || !frame.delivery || frame.delivery === delivery) continue;
    const byListener = overtakers.get(frame.delivery) ?? new Map<object, Map<unknown, ListenerClass>>();
    const byKey = byListener.get(listener) ?? new Map<unknown, ListenerClass>();
    overtakers.set(frame.delivery, byListener.set(listener, byKey.set(key, event.listenerClass)));
  }
}

function warn(listener: object, earlier: ListenerClass, later: ListenerClass): void {
  overtaken.once(
    listener,
    `the handler ${listenerName(listener)} got ${nameOf(earlier)} after a newer ${nameOf(later)}, which a listener had ` +
      'dispatched meanwhile, so it works on the older event last.',
    'Give the bus { scheduler: queueScheduler }, which delivers events in the order of their dispatch.',
  );
}
