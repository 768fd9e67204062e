import { isObservable } from 'rxjs';
import { rejectArgument } from './check.js';

/** Requires an RxJS Observable. */
export function checkObservable(value: unknown, parameter: string): void {
  if (isObservable(value)) return;
  rejectArgument(
    parameter,
    value,
    'an Observable',
    "Wrap a promise or a stream in RxJS's from(…), and a signal in toObservable(…).",
  );
}
