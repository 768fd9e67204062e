import { isFunction } from '../support/check.js';
import { printable } from '../support/text.js';
import type { BusEvent } from './bus-event.js';
import type { Target } from './dispatcher.js';

/** What a listener of our own making says of itself: the wrapper for `once`, say, or the listener of `observe`. */
export interface StandIn {
  /** The listener that it wraps, by which removal, hooks and failures know it. */
  readonly listener?: object;
  /** Names it in logs and traces, if it wraps no listener. */
  readonly name?: string;
  /** Whether it would act on a notification now. If not, interceptors and traces count it as skipped. */
  readonly hears?: (target: Target) => boolean;
  /** What a retry calls in its place. */
  readonly forRetry?: () => object;
  /** An agent has this: it takes every kind of target for its listener, and the store's lists show that listener. */
  readonly notify?: (event: BusEvent, target: Target) => unknown;
}

/** A registered symbol, so that both builds and every entry know it. */
const STAND_IN = /* @__PURE__ */ Symbol.for('rx-jeve.standIn');

type Marked = { [STAND_IN]?: StandIn };

/** Marks `wrapper` as a stand-in, and returns it. */
export function standIn<Wrapper extends object>(wrapper: Wrapper, description: StandIn): Wrapper {
  (wrapper as Marked)[STAND_IN] = description;
  return wrapper;
}

/** What `listener` says of itself, if it is a stand-in. A mock that answers to every key gives a function, and is none. */
export function standInOf(listener: object): StandIn | undefined {
  const description = (listener as Marked)[STAND_IN];
  return typeof description === 'object' ? description : undefined;
}

/** Like `standInOf`, for those that wrap a listener. They are all functions, so no user's object is touched. */
export const wrapperOf = (listener: object): StandIn | undefined =>
  isFunction(listener) ? standInOf(listener) : undefined;

/** The listener that the user gave. */
export function unwrap(listener: object): object {
  const wrapped = wrapperOf(listener)?.listener;
  return wrapped ? unwrap(wrapped) : listener;
}

/** What to call to tell `listener` again after a failure. */
export const forRetry = (listener: object): object => wrapperOf(listener)?.forRetry?.() ?? listener;

/** A listener's name in logs and traces: that of its function or class. */
export function listenerName(registered: object): string {
  const listener = unwrap(registered);
  const name: unknown = standInOf(listener)?.name ?? (isFunction(listener) ? listener : listener.constructor)?.name;
  return typeof name === 'string' && name !== '' && name !== 'Object' ? printable(name) : '(anonymous)';
}
