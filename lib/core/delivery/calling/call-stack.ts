import type { Observer } from 'rxjs';
import type { Delivery } from '../delivery.js';
import type { Engine } from '../engine.js';
import type { BusEvent } from '../../events/bus-event.js';
import type { Target } from '../../events/dispatcher.js';
import type { Job } from '../../listening/jobs/job.js';
import { shared } from '../../../support/shared.js';

/** A delivery whose listeners are on the call stack. */
export interface Frame {
  readonly engine: Engine;
  readonly event: BusEvent;
  readonly target: Target;
  /** The frame that this one runs inside, of any provider. */
  readonly outer: Frame | undefined;
  /** The synchronous provider's fast path starts without one. The engine makes it when it is needed. */
  delivery: Delivery | undefined;
  /** On the fast path, the snapshot. */
  readonly listeners: readonly object[] | undefined;
  /** On the fast path, how many frames it runs inside. */
  readonly depth: number;
  /** Whether the code that runs now is an RxJS subscriber, from which nothing that is thrown comes back. */
  inSubscriber: boolean;
}

interface CallStack {
  /** Whoever sets `top` restores it in a `finally`, by a plain assignment: a call there could fail on a full stack. */
  current: { top: Frame | undefined };
  /** The job whose handler was called last and has not returned. */
  startingJob: Job | undefined;
}

/** What is running now, on any provider. */
export const callStack = /* @__PURE__ */ shared<CallStack>('call stack', () => ({
  current: { top: undefined },
  startingJob: undefined,
}));

let entries = 0;

/**
 * Makes `frame` the innermost. Now and then it replaces `current`, to keep that in the young generation: V8 has to
 * record each store of a new object in an old one, which would add a tenth to a dispatch's time.
 */
export function enter(frame: Frame): void {
  entries = (entries + 1) & 1023;
  if (entries === 0) callStack.current = { top: frame };
  else callStack.current.top = frame;
}

/** The innermost frame of `engine`, or of an engine that is `related` to it. */
export function frameOf(engine: Engine, related?: (other: Engine) => boolean): Frame | undefined {
  let frame = callStack.current.top;
  while (frame !== undefined && frame.engine !== engine && !related?.(frame.engine)) frame = frame.outer;
  return frame;
}

/** The job whose handler is the code that runs now, if any. */
export function currentJob(): Job | undefined {
  const { current, startingJob } = callStack;
  return current.top?.delivery === startingJob?.delivery ? startingJob : undefined;
}

/** Hands `value` to a subscriber, which cannot throw. */
export function emit<T>(observer: Observer<T>, value: T): void {
  const frame = callStack.current.top;
  if (frame === undefined || frame.inSubscriber === true) return observer.next(value);
  frame.inSubscriber = true;
  observer.next(value);
  frame.inSubscriber = false;
}
