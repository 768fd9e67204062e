import { isFunction } from '../../support/check.js';
import type { Advice } from '../../support/dev.js';
import { printable } from '../../support/text.js';
import type { BusEvent } from './bus-event.js';
import type { Target } from './dispatcher.js';

/** What a listener of our own making says of itself: the wrapper for `once`, say, or the listener of `observe`. */
export interface ListenerInfo {
  /** The listener that it wraps, by which removal, hooks and failures know it. */
  readonly listener?: object;
  /** Names it in logs and traces, if what it wraps has no name of its own. */
  readonly name?: string | undefined;
  /** A name that says nothing if what it wraps has it. */
  readonly ignoredName?: string | undefined;
  /** Whether a call would reach the user's code now. If not, it passes no interceptor, and counts as skipped. */
  readonly hears?: (target: Target) => boolean;
  /** What a retry calls in its place. */
  readonly forRetry?: () => object;
  /** A proxy has this: it takes every kind of target for its listener, and the store's lists show that listener. */
  readonly notify?: (event: BusEvent, target: Target) => unknown;
  /** It holds the place of a responder, which runs after the other listeners. */
  readonly responds?: true;
  /** It is a subscriber of `observe` or hears only once, so its leaving does not mean that a service is stopping. */
  readonly isPassing?: boolean;
  /** Whether the component or service that added it has been destroyed. What it has answered is delivered even so. */
  readonly isHostGone?: (() => boolean) | undefined;
  /** Why no answer can come through it, for a `RequestError`. */
  readonly noAnswerAdvice?: Advice;
}

/** A registered symbol, so that both builds and every entry know it. */
const INFO = /* @__PURE__ */ Symbol.for('rx-jeve.listenerInfo');

type Described = { [INFO]?: ListenerInfo };

/** Attaches `info` to one of our own listeners, and returns that. */
export function withInfo<Listener extends object>(listener: Listener, info: ListenerInfo): Listener {
  (listener as Described)[INFO] = info;
  return listener;
}

/** What `listener` says of itself, if it is ours. A mock that answers to every key gives a function, and is not. */
export function infoOf(listener: object): ListenerInfo | undefined {
  const info = (listener as Described)[INFO];
  return typeof info === 'object' ? info : undefined;
}

/** Like `infoOf`, for those that wrap a listener. They are all functions, so no user's object is touched. */
export const wrapperOf = (listener: object): ListenerInfo | undefined =>
  isFunction(listener) ? infoOf(listener) : undefined;

/** The listener that the user gave. */
export function unwrap(listener: object): object {
  const wrapped = wrapperOf(listener)?.listener;
  return wrapped ? unwrap(wrapped) : listener;
}

/** What to call to notify `listener` again after a failure. */
export const forRetry = (listener: object): object => wrapperOf(listener)?.forRetry?.() ?? listener;

function findName(listener: object, ignoredName?: string): string | undefined {
  const info = infoOf(listener);
  if (info) return (info.listener && findName(info.listener, info.ignoredName ?? ignoredName)) ?? info.name;
  const name: unknown = (isFunction(listener) ? listener : listener.constructor)?.name;
  // `Object` is the name of every object literal.
  return typeof name === 'string' && !['', 'Object', ignoredName].includes(name) ? name : undefined;
}

/** A listener's name in logs and traces: that of its function or class. */
export const listenerName = (listener: object): string => printable(findName(listener) ?? '(anonymous)');

/** Is blamed when a linked provider does not take an event. */
export const LINK = /* @__PURE__ */ withInfo(() => {}, { name: 'link' });
