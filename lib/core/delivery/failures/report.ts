import { emit } from '../calling/call-stack.js';
import { intercept } from '../calling/invocation.js';
import type { Delivery } from '../delivery.js';
import type { ListenerIndex } from '../notification.js';
import { isAbortion } from '../../events/abortion-exception.js';
import type { BusEvent } from '../../events/bus-event.js';
import type { Target } from '../../events/dispatcher.js';
import { forRetry, listenerName, unwrap, withInfo } from '../../events/listener-info.js';
import { isFunction, isThenable } from '../../../support/check.js';
import { DEV } from '../../../support/dev.js';
import { log, Warning } from '../../../support/log.js';
import { nameOf, printable } from '../../../support/text.js';
import { ReportHistory } from './report-history.js';

/** Is blamed for a limit that no listener hit. */
const OUTPUT_SUBSCRIBER = /* @__PURE__ */ withInfo(() => {}, { name: '(a subscriber of events$)' });

const returnedFunction = /* @__PURE__ */ new Warning();

/** Says who failed on what, as in `listener Audit failed on Users.added`. */
export function describeFailure(listener: object, event: BusEvent, target?: Target): string {
  const method = typeof target === 'string' ? `.${printable(target)}` : '';
  return `listener ${listenerName(listener)} failed on ${nameOf(event.listenerClass)}${method}`;
}

/** Tells `failures$` and the callback of a listener's failure. The only thing that it throws is an abortion. */
export function report(delivery: Delivery, registered: object, error: unknown): void {
  const { engine, event, target } = delivery;
  if (!ReportHistory.of(delivery.requireNode().cascade).markReported(error)) return;
  const notifyListener = () => intercept(engine, forRetry(registered), event, target);
  emit(engine.failures, { listener: unwrap(registered), event, notifyListener, error });
  tellCallback(delivery, registered, error);
}

/**
 * Reports a limit error even if a listener has caught it. Those that the subscribers of `failures$` run into meanwhile
 * go to the callback alone: a subscriber that answers each with another refused dispatch would never end.
 */
export function reportRefusals(delivery: Delivery, blamed: object = OUTPUT_SUBSCRIBER, index?: ListenerIndex): void {
  const cascade = delivery.node?.cascade;
  if (!cascade?.refusal && !cascade?.reports) return;
  const history = ReportHistory.of(cascade);
  for (const refusal of history.unreported(cascade.refusal?.error)) {
    delivery.tracker?.failed(index, refusal);
    report(delivery, blamed, refusal);
  }
  for (const refusal of history.unreported(cascade.refusal?.error)) {
    if (history.markReported(refusal)) tellCallback(delivery, blamed, refusal);
  }
}

function tellCallback(delivery: Delivery, listener: object, error: unknown): void {
  const { engine, event, target } = delivery;
  const callback = delivery.callback ?? engine.hooks.defaultCallback;
  if (!callback) return log(`${describeFailure(listener, event, target)}:`, error);
  // The callback may not have dealt with the listener's error, so the log gets both.
  const logBoth = (thrown: unknown): void => {
    const heading = `the exception callback failed when it was told that ${describeFailure(listener, event, target)}.`;
    if (thrown === error) log(heading, error);
    else log(heading, thrown, '\nThe error of the listener:', error);
  };
  try {
    const result: unknown = callback(error, unwrap(listener), event);
    if (isThenable(result)) result.then(undefined, logBoth);
    else if (DEV && isFunction(result)) warnOfSupplier(callback, event);
  } catch (thrown) {
    if (isAbortion(thrown)) throw thrown;
    // A cycle through the callback would otherwise log one and the same error for each of its branches.
    const { refusal, reports } = delivery.requireNode().cascade;
    if (!refusal || thrown !== refusal.error || !reports?.hasRepeated(error)) logBoth(thrown);
  }
}

function warnOfSupplier(callback: object, event: BusEvent): void {
  returnedFunction.once(
    callback,
    `the exception callback returned a function for a failure on ${nameOf(event.listenerClass)}.`,
    'That function is never called. Pass the callback itself, (error, listener, event) => …, and not a supplier of it.',
  );
}
