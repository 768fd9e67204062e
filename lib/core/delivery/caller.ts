import type { ExceptionCallback } from '../events/dispatcher.js';
import type { Job } from '../listening/jobs/job.js';
import type { Traversal } from '../linking/traversal.js';
import { Completion, failed, type Result } from '../../support/completion.js';
import type { DispatchTracker } from './tracking/dispatch-tracker.js';
import type { Delivery } from './delivery.js';

/** Whoever has dispatched an event. It decides who gets an abortion, what `close` does, and what crosses a link. */
export type Caller = PlainCaller | SettledCaller | InTurnCaller | AnswerCaller;

/** The caller of `dispatch`, who waits for nothing. It catches an abortion only while its call lasts. */
export class PlainCaller {
  // Declared and not defined: V8 would otherwise run a second function to set them up, once for each event.
  declare readonly exceptionCallback: ExceptionCallback | undefined;
  /** Present if the event has come over a link. */
  declare readonly traversal: Traversal | undefined;
  declare readonly completion: undefined;
  declare readonly tracker: undefined;
  declare readonly awaited: undefined;
  declare private state: 'in the call' | { readonly abortion: unknown } | 'gone';

  constructor(
    exceptionCallback?: ExceptionCallback,
    traversal?: Traversal,
    state: PlainCaller['state'] = 'in the call',
  ) {
    this.exceptionCallback = exceptionCallback;
    this.traversal = traversal;
    this.state = state;
  }

  get kind(): 'plain' {
    return 'plain';
  }

  /** Returns whether it will get the error. */
  acceptAbortion(abortion: unknown): boolean {
    if (this.state !== 'in the call') return false;
    this.state = { abortion };
    return true;
  }

  /** The call is about to return. It throws what has aborted the event meanwhile, or returns the caller to keep. */
  endCall(): Caller {
    const { state } = this;
    this.state = 'gone';
    if (typeof state === 'object') throw state.abortion;
    return this.exceptionCallback === undefined && this.traversal === undefined ? GONE : this;
  }
}

/** Stands for all plain callers that have returned, so that a waiting event keeps none of its own. */
export const GONE = /* @__PURE__ */ new PlainCaller(undefined, undefined, 'gone');

/** Who waits for the listeners' work. All the deliveries of one dispatch share it. */
export interface Waiter {
  /** Lasts for as long as somebody waits. */
  readonly end: Completion;
  /** The job whose handler is waiting, if that is known. */
  readonly job?: Job | undefined;
  /** Set if it stands for the sender of a plain dispatch behind a bridge, who waits for nothing. */
  readonly isPlain?: boolean;
  /** Present if it may be about to cancel, with no sign of that beforehand. It calls `work` once that would be known. */
  readonly postpone?: ((work: () => void) => void) | undefined;
}

/** A caller that is told of the delivery's end, and of any error, through `completion`. */
export abstract class WaitingCaller {
  /** Ends when all providers have delivered the event. For a caller in turn, their work must have ended too. */
  readonly completion = new Completion();

  /** @param tracker - Is given this delivery, those on linked providers, and the answers to them. */
  constructor(
    readonly exceptionCallback: ExceptionCallback | undefined,
    public awaited?: Waiter,
    readonly tracker?: DispatchTracker,
    readonly traversal?: Traversal,
  ) {}

  acceptAbortion(abortion: unknown, delivery: Delivery): boolean {
    if (this.completion.result) return this.awaited !== undefined && !this.awaited.end.result;
    this.settle(failed(abortion), delivery);
    return true;
  }

  endCall(this: Caller): Caller {
    return this;
  }

  /** Ends the wait, in the async context of the dispatch. */
  settle(result: Result, { context }: Delivery): void {
    const { completion } = this;
    if (context === undefined) completion.settle(result);
    else if (!completion.result) context.runInAsyncScope(completion.settle.bind(completion, result));
  }

  /** The provider closes. A delivery that has begun goes on to its end. */
  close(delivery: Delivery): void {
    if (delivery.phase === 'queued') delivery.cancel();
  }
}

/** The caller of `dispatchSettled`. Its event is delivered as a plain one is. */
export class SettledCaller extends WaitingCaller {
  readonly kind = 'settled';
}

/** The caller of `dispatchAsync` or `dispatch$`. Each listener waits for the work of the one before. */
export class InTurnCaller extends WaitingCaller {
  readonly kind = 'in turn';

  /** It gives up if its own provider closes, and goes on to the next provider if a linked one does. */
  override close(delivery: Delivery): void {
    if (this.traversal) delivery.interrupt();
    else delivery.cancel();
  }
}

/** A responder that dispatches an answer, and waits until that is delivered. */
export class AnswerCaller extends WaitingCaller {
  readonly kind = 'answer';
  /** Unset once the answer is delivered, so that a poll keeps no history. */
  job: Job | undefined;
}

/** The caller of the same dispatch on a linked provider. It is no method, so that only links bundle it. */
export function callerAcross(caller: Caller, traversal: Traversal): Caller {
  if (caller.kind === 'plain') return new PlainCaller(caller.exceptionCallback, traversal);
  const Kind = caller.constructor as new (...args: ConstructorParameters<typeof WaitingCaller>) => Caller;
  return new Kind(caller.exceptionCallback, caller.awaited, caller.tracker, traversal);
}
