import { Delivery } from '../delivery/delivery.js';
import type { Engine } from '../delivery/engine.js';
import { failLate } from '../delivery/notification.js';
import { eventType } from '../events/event-type.js';

/** Stands for the event in the report of a failure that has none. It is never dispatched. */
const sourceValue = /* @__PURE__ */ eventType<unknown>('rx-jeve/source');

/** Reports a failure that no event has led to. The event in the report has `value` as its payload. */
export function reportSourceFailure(engine: Engine, listener: object, error: unknown, value?: unknown): void {
  const delivery = Delivery.forRetry(engine, sourceValue(value));
  delivery.reenter(() => failLate(delivery, undefined, listener, error), 'when free', engine.hooks.capture?.());
}
