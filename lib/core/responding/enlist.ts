import { callStack } from '../delivery/calling/call-stack.js';
import type { Delivery } from '../delivery/delivery.js';
import type { Engine } from '../delivery/engine.js';
import { fail, notify } from '../delivery/notification.js';
import type { BusEvent } from '../events/bus-event.js';
import { withInfo } from '../events/listener-info.js';
import type { Handler } from '../listening/register.js';

/** The delivery of the same event, inside which a new responder is given `replay`. Its listeners must be first. */
function findOriginal(replay: Delivery): Delivery | undefined {
  if (!replay.event.listenerClass.replay || replay.replayEntry) return undefined;
  for (let frame = callStack.current.top; frame; frame = frame.outer) {
    const { delivery } = frame;
    if (delivery?.replayEntry && delivery.event === replay.event && delivery.phase === 'notifying') return delivery;
  }
  return undefined;
}

function enlist(engine: Engine, event: BusEvent, responder: Handler): unknown {
  const current = engine.findDeliveryOf(event);
  if (!current) return responder(event);
  const delivery = findOriginal(current) ?? current;
  const index = delivery === current ? delivery.notified - 1 : undefined;
  delivery.addResponder(() => {
    if (delivery.outcome || event.handled) return;
    try {
      notify(delivery, index, responder);
    } catch (error) {
      fail(delivery, index, responder, error);
    }
  });
  return undefined;
}

/** Stands in the store for the user's `listener`. In its turn, it has the delivery start `responder` after all others. */
export const placeholderFor = (engine: Engine, responder: Handler, listener: object): Handler =>
  withInfo<Handler>((event) => enlist(engine, event, responder), { listener, responds: true, hears: () => false });
