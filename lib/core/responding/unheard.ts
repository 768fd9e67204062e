// The warnings about an answer that nobody gets.
import type { Delivery } from '../delivery/delivery.js';
import type { BusEvent } from '../events/bus-event.js';
import { listenerName } from '../events/listener-info.js';
import { Warning } from '../../support/log.js';
import { nameOf } from '../../support/text.js';

const unheard = /* @__PURE__ */ new Warning();
let isAdding = false;

/** Runs `add`, which adds a responder, a pipeline or a source. What those dispatch meanwhile is looked at. */
export function watchForUnheard<Result>(add: () => Result): Result {
  const wasAdding = isAdding;
  isAdding = true;
  try {
    return add();
  } finally {
    isAdding = wasAdding;
  }
}

/** Warns if an event was delivered to nobody inside such a call, so that a listener on the next line has missed it. */
export function warnIfUnheard({ engine, event: { listenerClass }, listeners, outcome, divertedTo }: Delivery): void {
  if (!isAdding || outcome !== 'delivered' || listenerClass.replay) return;
  if (listeners.length > 0 || engine.events.observed || divertedTo || engine.links?.routes.has(listenerClass)) return;
  unheard.once(
    listenerClass,
    `nobody heard ${nameOf(listenerClass)}, which was dispatched inside the call that added a responder, a pipeline or a source.`,
    'Add its listeners before that call, or give its type replay: true.',
  );
}

const cutList = /* @__PURE__ */ new Warning();

/** Warns of an answer that is dropped, although those before it in its list were dispatched. */
export function warnOfCutList(responder: object, { listenerClass }: BusEvent): void {
  cutList.once(
    responder,
    `the answer ${nameOf(listenerClass)} of ${listenerName(responder)} is dropped, because a listener of an earlier answer ` +
      'has removed it or closed the bus.',
    'Put the event that ends it last in the list.',
  );
}
