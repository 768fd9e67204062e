import type { ExceptionCallback } from '../events/dispatcher.js';
import { checkOptions, reject } from '../support/check.js';
import type { Interceptor } from './invocation.js';

/** Bounds on runaway dispatching. Each is a whole number from 1 up, or `Infinity`. */
export interface Limits {
  /**
   * How many dispatches may nest inside an outside one. Default: 200. Where delivery comes later, only awaited
   * dispatches that are still open count as nested, and the default is 100,000.
   */
  readonly maxCascadeDepth?: number | undefined;
  /** How many events one outside dispatch may cause, its own included. Default: 1,000,000 on queue and asap, else none. */
  readonly maxCascadeSize?: number | undefined;
  /** How many events may wait for delivery. Default: 1,000,000. */
  readonly maxPending?: number | undefined;
}

/** Settings of a provider. */
export interface ProviderOptions extends Limits {
  /** Hears of each failed listener. The default writes to `console.error`. */
  readonly exceptionCallback?: ExceptionCallback | undefined;
  /** Wraps each notification. */
  readonly interceptor?: Interceptor | undefined;
}

/** Checks and returns the limit called `name`, or else `fallback`. */
export const limitOf = (limits: Limits | undefined, name: keyof Limits, fallback: number): number => {
  const { [name]: limit = fallback } = checkOptions(limits);
  return limit > 0 && Math.floor(limit) === limit ? limit : reject(name, 'a positive integer');
};

/** Checks and returns `maxCascadeDepth`. */
export const maxDepthOf = (limits: Limits | undefined): number => limitOf(limits, 'maxCascadeDepth', 200);
