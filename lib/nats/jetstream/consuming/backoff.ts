import { isFunction, rejectArgument } from '../../../support/check.js';

/** Milliseconds to wait after a failed attempt: always the same, a list whose last repeats, or by attempt from 1. */
export type Backoff = number | readonly number[] | ((attempt: number) => number);

/** One second, doubled each time up to a minute. */
export const defaultDelay = (attempt: number): number => Math.min(1000 * 2 ** (attempt - 1), 60_000);

const isDelay = (value: unknown): boolean => Number.isFinite(value) && (value as number) >= 0;

/** Requires a `Backoff`, and returns it as a function. That throws if the user's own gives no delay. */
export function checkBackoff(backoff: Backoff = defaultDelay): (attempt: number) => number {
  if (isFunction(backoff)) {
    return (attempt) => {
      const delay = backoff(attempt);
      return isDelay(delay) ? delay : rejectArgument('the result of backoff', delay, 'milliseconds, from 0 up');
    };
  }
  const delays = [backoff].flat();
  if (delays.length > 0 && delays.every(isDelay)) return (attempt) => delays[Math.min(attempt, delays.length) - 1]!;
  rejectArgument('backoff', backoff, 'milliseconds from 0 up, a list of them, or a function that gives them');
}
