import { InTurnCaller, SettledCaller, type Waiter } from '../../core/delivery/caller.js';
import type { Delivery } from '../../core/delivery/delivery.js';
import type { EventType } from '../../index.js';
import type { Completion } from '../../support/completion.js';
import { DispatchTracker } from '../../core/delivery/tracking/dispatch-tracker.js';
import { remoteProblem } from '../wire/acknowledgement.js';
import type { Arrival } from './origin.js';
import type { Question } from '../sending/question.js';
import type { Answer, Envelope, Problem } from '../transport.js';
import type { Verdict } from './validation.js';

/** An event that has come in, and is not acknowledged yet. It waits for the listeners on its sender's behalf. */
export class Incoming implements Waiter {
  readonly type: EventType<unknown>;
  readonly envelope: Envelope;
  readonly arrival: Arrival;
  readonly acknowledge: (answer: Answer) => void;
  /** Whether its sender awaits it, and so may cancel it. */
  readonly isCancellable: boolean;
  /** Follows its dispatch. It can be cancelled before that. */
  readonly tracker = new DispatchTracker(false);
  /** Its completion ends when it has been delivered, or will not be. */
  readonly caller: SettledCaller | InTurnCaller;
  /** Present if it is a responder's answer to an event from here. */
  question: Question | undefined;
  /** What it has to wait for, so as not to overtake that question. */
  gate: Completion | undefined;
  /** Whether it is no answer, and has come in although the bridge drains. */
  isExempt = false;
  verdict: Verdict | undefined;
  delivery: Delivery | undefined;
  /** Present if a responder's answer to it could not be sent. */
  lostAnswer: Problem | undefined;

  constructor(type: EventType<unknown>, arrival: Arrival, inTurn: boolean, acknowledge: (answer: Answer) => void) {
    this.type = type;
    this.envelope = arrival.envelope;
    this.arrival = arrival;
    this.acknowledge = acknowledge;
    this.isCancellable = inTurn || Boolean(this.envelope.isCancellable || this.envelope.attempt);
    this.caller = new (inTurn ? InTurnCaller : SettledCaller)(undefined, this, this.tracker);
    arrival.incoming = this;
  }

  get end(): Completion {
    return this.tracker;
  }

  get isPlain(): boolean {
    return !this.isCancellable;
  }

  get postpone(): Waiter['postpone'] {
    const { lastCancel } = this.arrival.sender;
    return this.isCancellable && lastCancel && !lastCancel.result ? (work) => lastCancel.follow(work) : undefined;
  }

  get hasFailed(): boolean {
    return this.tracker.failure !== undefined;
  }

  /** Its sender no longer waits. Work that has started goes on. */
  abandon(): void {
    (this.delivery ?? this.tracker).cancel();
  }

  /** Fails it, since an answer to it could not be sent. */
  loseAnswer(error: unknown): void {
    this.lostAnswer ??= remoteProblem(error, 'its answer was not sent');
  }

  /** Holds its acknowledgement back until an answer to it is stored. */
  awaitStorage(answer: Completion): void {
    answer.follow(({ outcome, error }) => outcome === 'failed' && this.loseAnswer(error));
    this.tracker.waitFor(answer);
  }
}
