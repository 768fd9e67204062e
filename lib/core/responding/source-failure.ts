import { Delivery } from '../delivery/delivery.js';
import type { Engine } from '../delivery/engine.js';
import { failLate } from '../delivery/notification.js';
import { eventType } from '../events/event-type.js';
import { LateAnswers } from './late-answers.js';

/** Stands for the event in the report of a failure that has none. It is never dispatched. */
const sourceValue = /* @__PURE__ */ eventType<unknown>('rx-jeve/source');

/**
 * Reports a failure that has no event. The one in the report has `value` as its payload.
 *
 * @param cause - The delivery that has led to the failure, if any. A report can make a source emit, and so be part of a cycle.
 */
export function reportSourceFailure(
  engine: Engine,
  listener: object,
  error: unknown,
  value?: unknown,
  cause?: Delivery,
): void {
  const delivery = Delivery.forRetry(engine, sourceValue(value));
  let reported = error;
  if (cause) {
    try {
      delivery.node = new LateAnswers().place(cause, delivery.event);
    } catch (refusal) {
      delivery.node = cause.requireNode().twin(delivery.event);
      reported = Object.assign(refusal as Error, { cause: error });
    }
    if (!delivery.node) return;
    delivery.node.end();
  }
  const report = () => delivery.inFrame(() => failLate(delivery, undefined, listener, reported));
  delivery.reenter(report, 'when free', engine.hooks.capture?.());
}
