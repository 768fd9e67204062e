import type { Delivery } from '../../core/delivery/delivery.js';
import type { PayloadEvent } from '../../index.js';
import { CANCELLED, Completion, DROPPED, failed, OK, type Result, SUPERSEDED } from '../../support/completion.js';
import { BridgeError } from '../bridge-error.js';
import type { Answer } from '../transport.js';
import type { Question } from './question.js';

const HANDLED: Result = { outcome: 'ok', handled: true };
const UNDONE = { cancelled: CANCELLED, superseded: SUPERSEDED, dropped: DROPPED };

/** An event on its way out. It is the work of the bridge's listener, and ends as the far side's work has. */
export class Outgoing extends Completion {
  readonly event: PayloadEvent;
  readonly packet: unknown;
  /** Absent for a replay and a retry. */
  readonly delivery: Delivery | undefined;
  isSent = false;
  /** Present if the bridge takes in answers to it. */
  question: Question | undefined;
  readonly #onCancel: (outgoing: Outgoing) => void;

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
    if (handled === true) this.markHandled();
    const ending = problem
      ? failed(new BridgeError(problem, this.event.type))
      : ((undone && UNDONE[undone]) ?? (handled === true ? HANDLED : OK));
    if (this.question) this.question.end(ending);
    else this.settle(ending);
  }

  markHandled(): void {
    // An assignment would throw on a frozen event.
    Reflect.set(this.event, 'handled', true);
  }
}
