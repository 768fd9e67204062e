import { noop } from 'rxjs';
import type { Delivery } from '../../core/delivery/delivery.js';
import type { PayloadEvent } from '../../index.js';
import { CANCELLED, Completion, DROPPED, failed, OK, type Result, SUPERSEDED } from '../../support/completion.js';
import { BridgeError } from '../bridge-error.js';
import type { Answer, Envelope, Problem } from '../transport.js';

const HANDLED: Result = { outcome: 'ok', handled: true };
const UNDONE = { cancelled: CANCELLED, superseded: SUPERSEDED, dropped: DROPPED };

/** An event on its way out. It is the work of the bridge's listener, and ends as the far side's work has. */
export class Outgoing extends Completion {
  readonly event: PayloadEvent;
  readonly packet: unknown;
  /** Absent for a replay and a retry. */
  readonly delivery: Delivery | undefined;
  isSent = false;
  /** Ends when the event has been to all listeners here, which far answers must not overtake. */
  gate: Completion | undefined;
  /** What far answers know it by, if the bridge receives any. */
  replyKey: string | undefined;
  correlationId: string | undefined;
  readonly #onCancel: (outgoing: Outgoing) => void;
  #ending: Result | undefined;
  /** How many far answers have come and are not delivered. */
  #answers = 0;
  #lostAnswer: Result | undefined;
  /** Whether it has let the later listeners of a dispatch in turn go ahead. */
  #isResponder = false;

  constructor(
    event: PayloadEvent,
    packet: unknown,
    delivery: Delivery | undefined,
    onCancel: (outgoing: Outgoing) => void,
  ) {
    super();
    this.event = event;
    this.packet = packet;
    this.delivery = delivery;
    this.#onCancel = onCancel;
  }

  override cancel(): void {
    if (this.result) return;
    this.#onCancel(this);
    super.cancel();
  }

  /** Takes what became of it on the far side. */
  finish(answer: Answer | void): void {
    if (this.result) return;
    const { handled, problem, undone } = answer ?? {};
    // An assignment would throw on a frozen event.
    if (handled === true) Reflect.set(this.event, 'handled', true);
    if (problem) this.#ending = failed(new BridgeError(problem, this.event.type));
    else this.#ending = (undone && UNDONE[undone]) ?? (handled === true ? HANDLED : OK);
    this.#settleIfDone();
  }

  /** Fails it, since an answer of `type` has come and was not dispatched. */
  loseAnswer(type: string, { code, reason, cause }: Problem): void {
    const problem = { code, reason: `its answer ${type} was not delivered: ${reason}`, cause };
    this.#lostAnswer ??= failed(new BridgeError(problem, this.event.type));
  }

  /**
   * Makes whoever awaits it wait for the delivery of a far responder's answer too. It returns what that answer has to
   * wait for in turn, if listeners here have yet to get the question.
   */
  expectAnswer({ isQuestionHandled }: Envelope, delivered: Completion, listener: object): Completion | undefined {
    const delivery = this.delivery!;
    const blocksListeners = delivery.phase === 'notifying' && delivery.caller.kind === 'in turn' && !this.#isResponder;
    // The listeners wait for this, so unless they may go ahead, it cannot wait for the answer itself.
    if (blocksListeners && !this.#letListenersGo(isQuestionHandled, listener))
      return delivery.addResponder(() => delivery.waitFor(delivered, listener, noop));
    this.#waitFor(delivered);
    return this.gate?.result ? undefined : this.gate;
  }

  /** An answer shows that the far listeners are done, and that only responders are at work. */
  #letListenersGo(isHandled: boolean | undefined, listener: object): boolean {
    if (isHandled === undefined || this.result || !this.gate) return false;
    if (isHandled === true) Reflect.set(this.event, 'handled', true);
    this.#isResponder = this.delivery!.countAsResponder(listener);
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
    this.settle(this.#ending.outcome === 'ok' ? (this.#lostAnswer ?? this.#ending) : this.#ending);
  }
}
