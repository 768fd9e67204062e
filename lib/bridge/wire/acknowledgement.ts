import type { BusEvent } from '../../index.js';
import type { Result } from '../../support/completion.js';
import type { DispatchTracker } from '../../core/delivery/tracking/dispatch-tracker.js';
import { detailsOf } from './error-details.js';
import type { Answer, Problem } from '../transport.js';

/** The problem for whoever sent an event that has failed here. */
export function remoteProblem(error: unknown, what = 'it failed on the far side'): Problem {
  const cause = detailsOf(error);
  return { code: 'remote', reason: `${what}. ${cause.name}: ${cause.message}`, cause };
}

/**
 * The worst that has happened in a dispatch, as the acknowledgement for its sender.
 *
 * @param result - That of the delivery, which holds a refusal.
 * @param own - The bridge's listener, which does not count.
 */
export function acknowledgementFor(
  { handled }: BusEvent,
  tracker: DispatchTracker,
  result: Result,
  own: object,
): Answer {
  let undone: Answer['undone'] = tracker.outcome === 'cancelled' ? 'cancelled' : undefined;
  let isHeard = false;
  for (const { listener, failure, outcome, work } of tracker.notifications) {
    if (failure) return { handled, problem: remoteProblem(failure.error) };
    if (outcome === 'dropped') undone ??= outcome;
    if (outcome === 'cancelled' && undone !== 'cancelled') undone = work?.result?.superseded ? 'superseded' : outcome;
    isHeard ||= listener !== own;
  }
  if (result.outcome === 'failed') return { handled, problem: remoteProblem(result.error) };
  if (undone) return { handled, problem: undefined, undone };
  return isHeard ? { handled, problem: undefined } : { handled, problem: undefined, unheard: true };
}

/** The problem with an event that cannot travel. */
export const unsendable = (cause: unknown): Problem => ({
  code: 'unsendable',
  reason: `the event cannot be sent. ${detailsOf(cause).message}`,
  cause,
});
