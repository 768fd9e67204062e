import type { ExceptionCallback } from '../events/dispatcher.js';
import type { Completion } from './completion.js';
import type { Dispatch } from './dispatch.js';

/** The way of one dispatch to linked providers. */
export interface Propagation {
  /** Ends when no provider is left that an answer could reach before the event does. */
  readonly visited: Completion;
  /** Takes the event further. For the delivery that the dispatch began with, it returns the end of all the others. */
  run(from: Dispatch): Completion | undefined;
}

/** Takes delivered events to linked providers. */
export interface Router {
  /** Plans where a delivery's event goes next, if anywhere. */
  route(delivery: Dispatch): Propagation | undefined;
}

/** What a dispatch may have beyond its event and its target. */
export interface DeliveryOptions {
  /** The dispatch's own exception callback. */
  readonly exceptionCallback?: ExceptionCallback | undefined;
  /** Ends when all providers have delivered the event, and if `inTurn` when their work has ended too. */
  readonly completion?: Completion | undefined;
  /** Whether each listener waits for the work of the one before. It needs a `completion`. */
  readonly inTurn?: boolean | undefined;
  /** Lasts for as long as somebody waits for the listeners' work. */
  readonly awaited?: Completion | undefined;
  /** The job whose handler is waiting, if that is known. */
  readonly awaitedBy?: object | undefined;
  /** Is given this delivery and those on linked providers, before each is admitted, and the answers to them. */
  readonly tracker?: { add(delivery: Dispatch): void; addAnswer(answer: Dispatch): void } | undefined;
  /** Present if the event has come over a link. */
  readonly arrivedBy?: Router;
  /** Whether a responder has answered the delivery's `cause` with this. */
  readonly isAnswer?: true;
  /** The job of the responder whose answer this is, until it is delivered: a poll must not keep its history. */
  answerOf?: { readonly delivery: Dispatch } | undefined;
}
