// One listener's share of a delivery: the call, what it returns, and what it throws.
import { callStack } from './calling/call-stack.js';
import { CURRENT_CONTEXT } from './calling/context.js';
import { call, intercept } from './calling/invocation.js';
import { isAbortion } from '../events/abortion-exception.js';
import { report, reportRefusals } from './failures/report.js';
import { warnOfUnusedResult } from './failures/unused-result.js';
import { isObject, isThenable } from '../../support/check.js';
import { DEV } from '../../support/dev.js';
import type { Delivery } from './delivery.js';

/** A listener's place in the snapshot. One that is not in it has none. */
export type ListenerIndex = number | undefined;

/** Calls a listener, and throws what that throws. */
export function notify(delivery: Delivery, index: ListenerIndex, listener: object): void {
  if (delivery.engine.callsDirectly && delivery.tracker === undefined) {
    const returned = call(listener, delivery.event, delivery.target);
    if (isObject(returned) || delivery.node !== undefined) review(delivery, index, listener, returned);
  } else {
    review(delivery, index, listener, callWrapped(delivery, index, listener));
  }
}

function callWrapped(delivery: Delivery, index: ListenerIndex, listener: object): unknown {
  const { engine, event, target, tracker } = delivery;
  tracker?.started(index);
  return intercept(engine, listener, event, target, <Returned>(callListener: () => Returned) => {
    tracker?.calling(index);
    if (callStack.current.top?.delivery === delivery) return callListener();
    // The interceptor has waited. The listener still belongs to this delivery.
    return delivery.reenter(() => delivery.inFrame(callListener), 'now', CURRENT_CONTEXT) as Returned;
  });
}

/** Deals with what a listener has left behind: work, a value that nobody will use, or a limit that it hit and hid. */
export function review(delivery: Delivery, index: ListenerIndex, listener: object, returned: unknown): void {
  const isPending = isObject(returned) && isThenable(returned);
  if (isPending) finishLater(delivery, index, listener, returned);
  else if (DEV) warnOfUnusedResult(returned, listener, delivery.event);
  reportRefusals(delivery, listener, index);
  if (!isPending) delivery.tracker?.finished(index);
}

function finishLater(delivery: Delivery, index: ListenerIndex, listener: object, work: PromiseLike<unknown>): void {
  delivery.tracker?.noteUncancellable(index, work);
  delivery.waitFor(work, listener, ({ outcome, error, value }) => {
    if (outcome === 'failed') return failLate(delivery, index, listener, error);
    if (DEV) warnOfUnusedResult(value, listener, delivery.event);
    delivery.tracker?.finished(index);
  });
}

/** Reports what a listener threw. It rethrows an abortion. */
export function fail(delivery: Delivery, index: ListenerIndex, listener: object, thrown: unknown): void {
  const error = delivery.node ? delivery.node.cascade.explain(thrown, delivery.event) : thrown;
  delivery.tracker?.failed(index, error);
  try {
    if (isAbortion(error)) throw error;
    report(delivery, listener, error);
  } finally {
    delivery.tracker?.finished(index);
  }
}

/** The same for work that fails after its listener has returned. It throws nothing. */
export function failLate(delivery: Delivery, index: ListenerIndex, listener: object, thrown: unknown): void {
  try {
    fail(delivery, index, listener, thrown);
  } catch (abortion) {
    delivery.abort(abortion);
  }
}
