import { AbortionException } from '../../events/abortion-exception.js';
import type { ExceptionCallback } from '../../events/dispatcher.js';
import { log } from '../../../support/log.js';
import { describeFailure } from './report.js';

/** Ready-made exception callbacks. */
export const ExceptionCallbacks: {
  /** Does nothing. Failures still show on `failures$`. */
  readonly ignore: ExceptionCallback;
  /** Logs the failure and sets `handled`, so that later listeners are not called. */
  readonly stopOnError: ExceptionCallback;
  /** Aborts the event with the error as `cause`: a synchronous `dispatch` throws, and `dispatchAsync` rejects. */
  readonly failOnError: ExceptionCallback;
} = {
  ignore() {},
  stopOnError(error, listener, event) {
    log(`${describeFailure(listener, event)}, which stops the event:`, error);
    event.handled = true;
  },
  failOnError(error, listener, event) {
    const reason = error instanceof Error ? `: ${error.message}` : '';
    throw new AbortionException(describeFailure(listener, event) + reason, { cause: error });
  },
};
