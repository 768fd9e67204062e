import { isAbortion } from '../events/abortion-exception.js';
import type { BusEvent } from '../events/bus-event.js';
import type { Target } from '../events/dispatcher.js';
import { forRetry, listenerName, withInfo, unwrap } from '../events/listener-info.js';
import { isFunction, isThenable } from '../support/check.js';
import { log, Warning } from '../support/log.js';
import { nameOf, printable } from '../support/text.js';
import { emit } from './call-stack.js';
import type { Dispatch } from './dispatch.js';
import { intercept } from './invocation.js';

/** Is blamed for a limit that no listener hit. */
const OUTPUT_SUBSCRIBER = /* @__PURE__ */ withInfo(() => {}, { name: '(a subscriber of events$)' });

const returnedFunction = /* @__PURE__ */ new Warning();

/** Says who failed on what, as in `listener Audit failed on Users.added`. */
export function describeFailure(listener: object, event: BusEvent, target?: Target): string {
  const method = typeof target === 'string' ? `.${printable(target)}` : '';
  return `listener ${listenerName(listener)} failed on ${nameOf(event.listenerClass)}${method}`;
}

/** Tells `failures$` and the callback of a listener's failure. The only thing that it throws is an abortion. */
export function report(dispatch: Dispatch, registered: object, error: unknown): void {
  const { host, event, target } = dispatch;
  if (!dispatch.requireNode().cascade.isNews(error)) return;
  const notifyListener = () => intercept(host, forRetry(registered), event, target);
  emit(host.failures, { listener: unwrap(registered), event, notifyListener, error });
  tellCallback(dispatch, registered, error);
}

/**
 * Reports the refusals that nobody has let pass. Those that the subscribers of `failures$` run into meanwhile go to
 * the callback alone: a subscriber that answers each with another refused dispatch would never end.
 */
export function reportRefusals(dispatch: Dispatch, blamed: object = OUTPUT_SUBSCRIBER): void {
  const cascade = dispatch.node?.cascade;
  if (!cascade?.owesReport) return;
  for (const refusal of cascade.unreported()) report(dispatch, blamed, refusal);
  for (const refusal of cascade.unreported()) if (cascade.isNews(refusal)) tellCallback(dispatch, blamed, refusal);
}

function tellCallback(dispatch: Dispatch, listener: object, error: unknown): void {
  const { host, event, target } = dispatch;
  const callback = dispatch.callback ?? host.hooks.defaultCallback;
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
    else if (isFunction(result)) warnOfSupplier(callback, event);
  } catch (thrown) {
    if (isAbortion(thrown)) throw thrown;
    // A cycle through the callback would otherwise log one and the same error for each of its branches.
    if (!dispatch.requireNode().cascade.isEcho(error, thrown)) logBoth(thrown);
  }
}

function warnOfSupplier(callback: object, event: BusEvent): void {
  returnedFunction.once(
    callback,
    `the exception callback returned a function for a failure on ${nameOf(event.listenerClass)}, and that function ` +
      'is never called. Pass the callback itself, (error, listener, event) => …, and not a supplier of it.',
  );
}
