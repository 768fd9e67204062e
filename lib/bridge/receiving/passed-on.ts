import type { DispatchTracker } from '../../core/delivery/tracking/dispatch-tracker.js';
import { shared } from '../../support/shared.js';
import type { BridgeError } from '../bridge-error.js';
import type { Problem } from '../transport.js';
import { detailsOf } from '../wire/error-details.js';

/** The listeners by which bridges take the events that they send. */
export const bridgeListeners = /* @__PURE__ */ shared('bridge listeners', () => new WeakSet<object>());

/**
 * If the first failure of a dispatch is that of a bridge which has passed the event on: its own code and cause. That the
 * event is `'unsendable'` here says nothing about its sender, so that stays a failure like any other.
 */
export function passedOnProblem({ notifications }: DispatchTracker): Problem | undefined {
  const first = notifications.find(({ failure }) => failure);
  if (!first || !bridgeListeners.has(first.listener)) return undefined;
  const { name, code, message, cause } = Object(first.failure!.error) as BridgeError;
  if (name !== 'BridgeError' || code === 'unsendable') return undefined;
  return { code, reason: `it was passed on. ${message}`, cause: cause === undefined ? undefined : detailsOf(cause) };
}
