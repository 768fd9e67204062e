import type { BusEvent } from '../events/bus-event.js';
import { type Advice, DEV, withAdvice } from '../../support/dev.js';
import { nameOf } from '../../support/text.js';
import type { CyclePath } from './cycle-path.js';

/** A dispatch was refused because it would pass a limit. Events accepted before it are still delivered. */
export class DispatchLimitError extends RangeError {
  /** The name of the class, which survives minification. */
  override name = 'DispatchLimitError';
}

/** Whether `error` is a `DispatchLimitError` of any copy of the package. */
export const isLimitError = (error: unknown): error is DispatchLimitError =>
  error instanceof RangeError && error.name === 'DispatchLimitError';

/** A limit that a dispatch would pass, in words. */
export interface Excess {
  /** Such as `maxPending (100)`. */
  readonly limit: string;
  /** What to do if no cycle is to blame. */
  readonly advice: Advice;
}

/** An option that a dispatch would pass. */
export const overOption = (option: string, value: number): Excess => ({
  limit: `${option} (${value})`,
  advice: DEV && `Dispatch fewer events at once, or raise ${option}.`,
});

/** The error for the dispatch of `event`. If a `cycle` is to blame, the event may be a mere bystander. */
export function limitError({ limit, advice }: Excess, event: BusEvent, cycle?: CyclePath): DispatchLimitError {
  return new DispatchLimitError(
    cycle
      ? withAdvice(
          `the cycle ${cycle.lastLap().map(nameOf).join(' → ')} exceeds ${limit}.`,
          'Make one of its listeners stop dispatching.',
        )
      : withAdvice(`dispatch of ${nameOf(event.listenerClass)} exceeds ${limit}.`, advice),
  );
}

/** The default of the limits that count events. */
export const MILLION = 1e6;
