/** Runs every step, whatever the others throw. Then throws the one error, or an `AggregateError` of several. */
export const runAll = (steps: (() => unknown)[]): void => {
  const errors: unknown[] = [];
  for (const step of steps) {
    try {
      step();
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length) throw errors.length > 1 ? new AggregateError(errors) : errors[0];
};
