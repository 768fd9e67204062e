import { type Advice, DEV, withAdvice } from './dev.js';
import { describe, nameOf } from './text.js';

/** The event type or listener class that an argument belongs to. */
type Subject = { readonly name: string } | undefined;

/** Throws a `TypeError`. `problem` says what was wrong, and `advice` what to do. */
export function reject(problem: string, advice?: Advice): never {
  throw new TypeError(`rx-jeve: ${withAdvice(problem, advice)}`);
}

/** Throws a `TypeError` for an argument that is not what `parameter` takes. What is `expected` counts as advice. */
export function rejectArgument(parameter: string, value: unknown, expected: string, advice?: Advice): never {
  if (DEV) reject(`${parameter} must be ${expected}, but is ${describe(value)}.`, advice);
  else reject(`${parameter} cannot be ${describe(value)}.`);
}

/** Names a parameter together with the event type or class that it is for. */
export const parameterFor = (parameter: string, subject: Subject): string =>
  subject ? `${parameter} for ${nameOf(subject)}` : parameter;

/** Whether `value` can be called. */
export const isFunction = (value: unknown): value is (...args: never[]) => unknown => typeof value === 'function';

/** Whether `value` is an object. Most listeners return `undefined`, which is quicker to rule out first. */
export const isObject = (value: unknown): boolean => value !== undefined && typeof value === 'object' && value !== null;

/** Whether `value` is a promise or acts as one. */
export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  isFunction((value as PromiseLike<unknown> | undefined)?.then);

/** Requires a function, and returns it. */
export function checkFunction<T>(value: T, parameter: string, subject?: Subject): T {
  return isFunction(value) ? value : rejectArgument(parameterFor(parameter, subject), value, 'a function');
}

/** Requires a string, and returns it. */
export function checkString<T>(value: T, parameter: string): T {
  return typeof value === 'string' ? value : rejectArgument(parameter, value, 'a string');
}

/** Requires a boolean or `undefined`, and returns it. */
export function checkFlag(value: boolean | undefined, parameter: string, subject?: Subject): boolean | undefined {
  if (value === undefined || typeof value === 'boolean') return value;
  rejectArgument(parameterFor(parameter, subject), value, 'true or false');
}

/** Requires an options object or `undefined`, and returns an object either way. */
export function checkOptions<Options extends object>(options: Options | undefined, subject?: Subject): Options {
  if (options === undefined) return {} as Options;
  if (typeof options === 'object' && options !== null) return options;
  rejectArgument(parameterFor('options', subject), options, 'an object or left out');
}

/** Requires a whole number from 1 up, or `Infinity`, and returns it. */
export function checkLimit(limit: number, parameter: string): number {
  if (limit > 0 && Math.floor(limit) === limit) return limit;
  rejectArgument(parameter, limit, 'a whole number from 1 up, or Infinity');
}

/** Requires an `AbortSignal` or `undefined`, and returns it. */
export function checkSignal(signal: AbortSignal | undefined, subject?: Subject): AbortSignal | undefined {
  if (signal === undefined || typeof signal?.aborted === 'boolean') return signal;
  rejectArgument(parameterFor('signal', subject), signal, 'an AbortSignal, such as controller.signal');
}

/** Throws a `TypeError` for a method that was called without its object, which the advice calls `owner`. */
export function rejectDetached(owner: string): never {
  reject('a method was called detached from its object.', DEV && `Call it as ${owner}.method(…), or bind it.`);
}
