import type { Observer } from 'rxjs';
import type { BusEvent } from '../events/bus-event.js';
import type { Target } from '../events/dispatcher.js';

/** A delivery whose listeners are on the call stack. */
export interface Frame {
  readonly engine: object;
  readonly event: BusEvent;
  readonly target: Target;
  /** The frame that this one runs inside, of any provider. */
  readonly outer: Frame | undefined;
  /** The synchronous provider's fast path starts without one. The engine makes it when it is needed. */
  delivery: object | undefined;
  /** On the fast path, the snapshot. */
  readonly listeners: readonly object[] | undefined;
  /** On the fast path, how many frames it runs inside. */
  readonly depth: number;
  /** Whether the code that runs now is an RxJS subscriber, from which nothing that is thrown comes back. */
  inSubscriber: boolean;
}

/**
 * The innermost frame. Whoever sets it restores it in a `finally`, by a plain assignment: a call there could fail on
 * a full stack.
 */
export let running: { top: Frame | undefined } = { top: undefined };

let entered = 0;

/**
 * Sets `running.top`. Now and then it replaces `running`, to keep that in the young generation: V8 has to record
 * each store of a new object in an old one, which would add a tenth to a dispatch's time.
 */
export function enter(frame: Frame): void {
  entered = (entered + 1) & 1023;
  if (entered === 0) running = { top: frame };
  else running.top = frame;
}

/** The innermost frame of `engine`, or of an engine that is `related` to it. */
export function frameOf(engine: object, related?: (other: object) => boolean): Frame | undefined {
  let frame = running.top;
  while (frame !== undefined && frame.engine !== engine && !related?.(frame.engine)) frame = frame.outer;
  return frame;
}

/** Hands `value` to a subscriber, which cannot throw. */
export function emit<T>(observer: Observer<T>, value: T): void {
  const frame = running.top;
  if (frame === undefined || frame.inSubscriber === true) return observer.next(value);
  frame.inSubscriber = true;
  observer.next(value);
  frame.inSubscriber = false;
}
