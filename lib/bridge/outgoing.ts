import { noop } from 'rxjs';
import type { Delivery } from '../delivery/delivery.js';
import type { PayloadEvent } from '../index.js';
import { CANCELLED, Completion, DROPPED, failed, OK, type Result, SUPERSEDED } from '../support/completion.js';
import { BridgeError } from './bridge-error.js';
import type { Answer } from './transport.js';

const HANDLED: Result = { outcome: 'ok', handled: true };
const UNDONE = { cancelled: CANCELLED, superseded: SUPERSEDED, dropped: DROPPED };

/** An event on its way out. It is the work of the bridge's listener, and ends as the far side's work has. */
export class Outgoing extends Completion {
  readonly event: PayloadEvent;
  readonly packet: unknown;
  /** Absent for a replay and a retry. */
  readonly delivery: Delivery | undefined;
  isSent = false;
  /** What far answers know it by, if it takes any. */
  replyKey: string | undefined;
  readonly #onCancel: (outgoing: Outgoing) => void;
  #ending: Result | undefined;
  /** How many far answers have come and are not delivered. */
  #answers = 0;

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
    if (this.#answers === 0) this.settle(this.#ending);
  }

  /**
   * Makes whoever awaits it wait for the delivery of a far responder's answer too. It returns what that answer has to
   * wait for in turn, if listeners here have yet to get the question.
   */
  expectAnswer(delivered: Completion, listener: object): Completion | undefined {
    const delivery = this.delivery!;
    const isNotifying = delivery.phase === 'notifying';
    // Those listeners wait for this, so it cannot wait for the answer itself.
    if (isNotifying && delivery.caller.kind === 'in turn')
      return delivery.addResponder(() => delivery.waitFor(delivered, listener, noop));
    this.#answers++;
    delivered.follow(() => --this.#answers === 0 && this.#ending && this.settle(this.#ending));
    return isNotifying ? delivery.addResponder(noop) : undefined;
  }
}
