import { isFunction, reject } from './check.js';

/** Throws if a pipeline was given an operator in place of its options. */
export function rejectSecondOperator(options: unknown): void {
  if (!isFunction(options)) return;
  reject(
    'options cannot be a function: a pipeline takes one operator.',
    "Combine several with RxJS's pipe(first, second).",
  );
}
