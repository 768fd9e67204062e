import { noop } from 'rxjs';
import type { Caller } from '../../core/delivery/caller.js';
import { countAsResponder } from '../../core/delivery/count-as-responder.js';
import type { Delivery } from '../../core/delivery/delivery.js';
import type { Target } from '../../core/events/dispatcher.js';
import type { BusEvent } from '../../index.js';
import { type Completion, failed, type Result } from '../../support/completion.js';
import { BridgeError } from '../bridge-error.js';
import type { Envelope, Problem } from '../transport.js';
import { replyKeyOf } from '../wire/envelope.js';
import type { Outgoing } from './outgoing.js';

/**
 * An event from here that far responders may answer. It makes their answers behave as local ones do: none overtakes
 * the question, and whoever awaits that waits for them too. No other part of a bridge steers a `Delivery`.
 */
export class Question {
  /** What far answers know it by. */
  readonly replyKey: string;
  readonly correlationId: string | undefined;
  /** Ends when the event has been to all listeners here. It is absent if that is sure before an answer can come. */
  readonly gate: Completion | undefined;
  readonly #outgoing: Outgoing;
  readonly #delivery: Delivery;
  /** What the far side has acknowledged. */
  #ending: Result | undefined;
  /** How many far answers have come and are not delivered. */
  #answers = 0;
  #lostAnswer: Result | undefined;
  /** Whether it has let the later listeners of a dispatch in turn go ahead. */
  #isResponder = false;

  constructor(outgoing: Outgoing, delivery: Delivery, envelope: Envelope) {
    this.#outgoing = outgoing;
    this.#delivery = delivery;
    this.replyKey = replyKeyOf(envelope);
    this.correlationId = envelope.correlationId;
    const mayLast = delivery.caller.kind !== 'plain' || !delivery.engine.nests || delivery.engine.links !== undefined;
    if (mayLast && delivery.phase === 'notifying') this.gate = delivery.addResponder(noop);
  }

  get isCancelled(): boolean {
    return this.#outgoing.result?.outcome === 'cancelled';
  }

  /** Whether an answer has come and was not dispatched. */
  get hasLostAnswer(): boolean {
    return this.#lostAnswer !== undefined;
  }

  /** Whether its caller collects the answers, so that they need no listener. */
  get keepsAnswers(): boolean {
    return this.#delivery.caller.tracker !== undefined;
  }

  /**
   * An answer has come, and the question is to last until that is `delivered`. It returns what the answer has to wait for
   * in turn, if listeners here have yet to get the question.
   *
   * @param listener - The bridge's own.
   */
  expectAnswer({ isQuestionHandled }: Envelope, delivered: Completion, listener: object): Completion | undefined {
    const delivery = this.#delivery;
    const blocksListeners = delivery.phase === 'notifying' && delivery.caller.kind === 'in turn' && !this.#isResponder;
    // The listeners wait for this, so unless they may go ahead, it cannot wait for the answer itself.
    if (blocksListeners && !this.#letListenersGo(isQuestionHandled, listener))
      return delivery.addResponder(() => delivery.waitFor(delivered, listener, noop));
    this.#waitFor(delivered);
    return this.gate?.result ? undefined : this.gate;
  }

  /** Makes the delivery of an answer, which counts among those of the question's dispatch. */
  createAnswerDelivery(answer: BusEvent, target: Target, caller: Caller): Delivery {
    const question = this.#delivery;
    const delivery = question.engine.createCausedDelivery(answer, target, caller, question.event);
    question.caller.tracker?.addAnswer(delivery);
    return delivery;
  }

  /** Fails it, since an answer of `type` has come and was not dispatched. */
  loseAnswer(type: string, { code, reason, cause }: Problem): void {
    const problem = { code, reason: `its answer ${type} was not delivered: ${reason}`, cause };
    this.#lostAnswer ??= failed(new BridgeError(problem, this.#outgoing.event.type));
  }

  /** The far side is done. The event ends so once the answers that have come are delivered. */
  end(ending: Result): void {
    this.#ending = ending;
    this.#settleIfDone();
  }

  /** An answer shows that the far listeners are done, and that only responders are at work. */
  #letListenersGo(isHandled: boolean | undefined, listener: object): boolean {
    if (isHandled === undefined || this.#outgoing.result || !this.gate) return false;
    if (isHandled === true) this.#outgoing.markHandled();
    this.#isResponder = countAsResponder(this.#delivery, listener);
    if (this.#isResponder) this.#waitFor(this.gate);
    return this.#isResponder;
  }

  #waitFor(step: Completion): void {
    this.#answers++;
    step.follow(() => {
      this.#answers--;
      this.#settleIfDone();
    });
  }

  #settleIfDone(): void {
    if (this.#answers > 0 || !this.#ending) return;
    this.#outgoing.settle(this.#ending.outcome === 'ok' ? (this.#lostAnswer ?? this.#ending) : this.#ending);
  }
}
