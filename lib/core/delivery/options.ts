import type { Interceptor } from './calling/invocation.js';
import { MILLION } from '../cascades/dispatch-limit-error.js';
import type { ExceptionCallback } from '../events/dispatcher.js';
import { checkFunction, checkLimit, checkOptions } from '../../support/check.js';

/** Bounds on runaway dispatching. Each is a whole number from 1 up, or `Infinity`. */
export interface Limits {
  /**
   * How many dispatches may nest inside an outside one. Default: 200. Where delivery comes later, only awaited
   * dispatches that are still open count as nested, and the default is 100,000.
   */
  readonly maxCascadeDepth?: number | undefined;
  /** How many events one outside dispatch may cause, its own included. Default: 1,000,000 on queue and asap, else none. */
  readonly maxCascadeSize?: number | undefined;
  /** How many events may wait for delivery, or for one `'concat'` handler. Default: 1,000,000. */
  readonly maxPending?: number | undefined;
}

/** Settings of a provider. Wherever one is made, `interceptor` may be a list. */
export interface ProviderOptions<Wrapping extends Interceptors = Interceptor> extends Limits {
  /** Hears of each failed listener. The default writes to `console.error`. */
  readonly exceptionCallback?: ExceptionCallback | undefined;
  /** Wraps each notification. */
  readonly interceptor?: Wrapping | undefined;
  /** Whether an event that is delivered later gets back the async context of its dispatch. Default: true. */
  readonly keepContext?: boolean | undefined;
}

/** The names of those settings. */
export const PROVIDER_OPTIONS = [
  'exceptionCallback',
  'interceptor',
  'keepContext',
  'maxCascadeDepth',
  'maxCascadeSize',
  'maxPending',
];

/** One interceptor, or a list of them with the outermost first. */
export type Interceptors = Interceptor | readonly Interceptor[];

/** Checks one interceptor or a list, and returns them as one. */
export function composeInterceptors(interceptors: Interceptors): Interceptor | undefined {
  const [outer, ...inner] = [interceptors].flat().map((each) => checkFunction(each, 'interceptor'));
  const next = inner.length > 0 && composeInterceptors(inner);
  return outer && next ? (invocation) => outer({ ...invocation, notifyListener: () => next(invocation) }) : outer;
}

/** Checks and returns the limit called `name`, or else `fallback`. */
export function limitOf(limits: Limits | undefined, name: keyof Limits, fallback: number): number {
  const { [name]: limit = fallback } = checkOptions(limits);
  return checkLimit(limit, name);
}

/** Checks and returns how deep deliveries may nest on the call stack. */
export const maxDepthOf = (limits: Limits | undefined): number => limitOf(limits, 'maxCascadeDepth', 200);

/** Checks and returns `maxPending`. */
export const maxPendingOf = (limits: Limits | undefined): number => limitOf(limits, 'maxPending', MILLION);
