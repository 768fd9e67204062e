import { withAdvice } from './dev.js';

/** Runs every step, whatever the others throw. Then throws the one error, or an `AggregateError` of several. */
export function runAll(steps: Iterable<() => unknown>, errors: unknown[] = []): void {
  for (const step of steps) {
    try {
      step();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length === 1) throw errors[0];
  if (errors.length > 1)
    throw new AggregateError(
      errors,
      withAdvice('rx-jeve: several hooks or teardowns failed.', 'See `errors` for each.'),
    );
}
