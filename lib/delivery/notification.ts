// One listener's share of a delivery: the call, what it returns, and what it throws.
import { isAbortion } from '../events/abortion-exception.js';
import { isObject, isThenable } from '../support/check.js';
import { running } from './call-stack.js';
import type { Dispatch } from './dispatch.js';
import { report, reportRefusals } from './failure.js';
import { call, intercept } from './invocation.js';
import { warnOfUnusedResult } from './unused-result.js';

/** Calls the listener at `index` of the snapshot, and throws what that throws. */
export function notify(dispatch: Dispatch, index: number, listener: object): void {
  if (dispatch.host.callsDirectly && dispatch.progress === undefined) {
    const returned = call(listener, dispatch.event, dispatch.target);
    if (isObject(returned) || dispatch.node !== undefined) review(dispatch, index, listener, returned);
  } else {
    review(dispatch, index, listener, callWrapped(dispatch, index, listener));
  }
}

function callWrapped(dispatch: Dispatch, index: number, listener: object): unknown {
  const { host, event, target, progress } = dispatch;
  progress?.started(index);
  return intercept(host, listener, event, target, (callListener) => {
    progress?.calling(index);
    if (running.top?.delivery === dispatch) return callListener();
    // The interceptor has waited. The listener still belongs to this delivery.
    dispatch.noteWait();
    try {
      return dispatch.inFrame(callListener);
    } finally {
      host.runDeferred();
    }
  });
}

/** Deals with what a listener has left behind: work, a value that nobody will use, or a limit that it hit and hid. */
export function review(dispatch: Dispatch, index: number, listener: object, returned: unknown): void {
  const isPending = isObject(returned) && isThenable(returned);
  if (isPending) finishLater(dispatch, index, listener, returned);
  else warnOfUnusedResult(returned, listener, dispatch.event);
  const cascade = dispatch.node?.cascade;
  if (cascade?.owesReport) dispatch.progress?.failed(index, cascade.unreported()[0]);
  reportRefusals(dispatch, listener);
  if (!isPending) dispatch.progress?.finished(index);
}

function finishLater(dispatch: Dispatch, index: number, listener: object, work: PromiseLike<unknown>): void {
  dispatch.waitFor(work, listener, ({ outcome, error, value }) => {
    if (outcome === 'failed') return fail(dispatch, index, listener, error);
    warnOfUnusedResult(value, listener, dispatch.event);
    dispatch.progress?.finished(index);
  });
}

/** Reports what a listener threw. It rethrows an abortion. */
export function fail(dispatch: Dispatch, index: number, listener: object, thrown: unknown): void {
  const error = dispatch.node ? dispatch.node.cascade.explain(thrown, dispatch.event) : thrown;
  dispatch.progress?.failed(index, error);
  try {
    if (isAbortion(error)) throw error;
    report(dispatch, listener, error);
  } finally {
    dispatch.progress?.finished(index);
  }
}
