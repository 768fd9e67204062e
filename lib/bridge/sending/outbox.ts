import type { Delivery } from '../../core/delivery/delivery.js';
import type { PayloadEvent } from '../../index.js';
import { Counter } from '../../support/counter.js';
import { DEV, withAdvice } from '../../support/dev.js';
import { unsendable } from '../wire/acknowledgement.js';
import { BridgeError } from '../bridge-error.js';
import { detailsOf } from '../wire/error-details.js';
import type { Arrival } from '../receiving/origin.js';
import { Outgoing } from './outgoing.js';
import type { Question } from './question.js';
import type { Questions } from './questions.js';
import { snapshot } from '../wire/snapshot.js';
import type { Answer, Connection, Envelope, Problem } from '../transport.js';

/** The events that wait for the far side or for its acknowledgement. */
export class Outbox {
  readonly unacknowledged = new Counter();
  readonly #maxPending: number;
  readonly #pending = new Set<Outgoing>();
  readonly #waiting = new Set<Outgoing>();
  /** Absent if the bridge receives nothing. */
  readonly #questions: Questions | undefined;
  #connection!: Connection<unknown>;
  #isOpen = false;
  /** The names that the far side receives, if it has said. */
  #wanted: ReadonlySet<string> | undefined;

  constructor(maxPending: number, questions: Questions | undefined) {
    this.#maxPending = maxPending;
    this.#questions = questions;
  }

  connect(connection: Connection<unknown>): void {
    this.#connection = connection;
  }

  /** Whether an event counts as arrived once it is stored. */
  get stores(): boolean {
    return this.#connection.stores === true;
  }

  /** Whether the transport leaves an event on its bus. */
  declines(type: string, came: Arrival | undefined, question: Arrival | undefined): boolean {
    const followsGap = question?.incoming?.lostAnswer !== undefined;
    return this.#connection['~declines']?.(type, came?.envelope, question?.envelope, followsGap) === true;
  }

  /**
   * Takes an event, as a listener does: it returns what is left to wait for, and throws what fails at once.
   *
   * @param question - What it answers, if that has come over this bridge.
   */
  accept(
    event: PayloadEvent,
    delivery: Delivery | undefined,
    createEnvelope: () => Envelope,
    question?: Envelope,
  ): Outgoing | undefined {
    if (this.#isOpen && this.#wanted?.has(event.type) === false) return undefined;
    if (this.#pending.size >= this.#maxPending) {
      const reason = withAdvice(
        `maxPending (${this.#maxPending}) events ${this.#isOpen ? 'have not arrived yet' : 'wait for a connection'}.`,
        DEV && `${this.#isOpen ? 'Send more slowly' : 'Check the far side'}, or raise maxPending.`,
      );
      throw new BridgeError({ code: 'overflow', reason }, event.type);
    }
    const outgoing = this.#pack(event, delivery, createEnvelope);
    if (question) this.#connection.address?.(outgoing.packet, question);
    this.#pending.add(outgoing);
    this.unacknowledged.add();
    delivery?.tracker?.adopt(outgoing);
    if (delivery?.caller.kind === 'in turn')
      delivery.caller.completion.follow(({ outcome }) => outcome === 'cancelled' && this.#abandon(outgoing));
    if (this.#isOpen && this.#waiting.size === 0) this.#send(outgoing);
    else if (!outgoing.result) this.#waiting.add(outgoing);
    return outgoing.asReturned();
  }

  /** The event that an envelope is a responder's answer to, if that is still open here. */
  questionOf(envelope: Envelope): Question | undefined {
    return this.#questions?.find(envelope);
  }

  /** Whether what has come in is a responder's answer to an event from here, open or not. */
  isAnswer(envelope: unknown): boolean {
    return this.#questions?.isAnswer(Object(envelope) as Partial<Envelope>) === true;
  }

  /** Sends what waits. `replay` is called first, with the names of the types that need none because one waits. */
  open(wanted: ReadonlySet<string> | undefined, replay: (waiting: ReadonlySet<string>) => void): void {
    const waiting = [...this.#waiting];
    this.#waiting.clear();
    this.#isOpen = false;
    this.#wanted = wanted;
    replay(new Set(waiting.map(({ event }) => event.type)));
    for (const outgoing of waiting) if (!outgoing.result) this.#waiting.add(outgoing);
    this.#isOpen = true;
    this.#flush();
  }

  suspend(): void {
    this.#isOpen = false;
  }

  /** Resolves when the events that it has now have ended. */
  whenCurrentEnd(): Promise<unknown> {
    return Promise.allSettled(this.#pending);
  }

  /** Fails all that has not arrived. */
  close(problem: Problem): void {
    this.#isOpen = false;
    this.#waiting.clear();
    for (const outgoing of this.#pending) this.#finish(outgoing, { problem });
  }

  #pack(event: PayloadEvent, delivery: Delivery | undefined, createEnvelope: () => Envelope): Outgoing {
    try {
      const envelope = createEnvelope();
      const isSentNow = this.#isOpen && this.#waiting.size === 0;
      const packet = this.#connection.pack?.(envelope, event, isSentNow) ?? {
        ...envelope,
        payload: snapshot(envelope.payload),
      };
      const outgoing = new Outgoing(event, packet, delivery, this.#cancel);
      this.#questions?.add(outgoing, envelope);
      return outgoing;
    } catch (cause) {
      throw new BridgeError(unsendable(cause), event.type);
    }
  }

  /** One that is sent stays until its acknowledgement, so that the answers which are still on their way are known as cancelled. */
  readonly #cancel = (outgoing: Outgoing): void => {
    if (outgoing.isSent) this.#connection.cancel?.(outgoing.packet);
    else this.#finish(outgoing, { undone: 'cancelled' });
  };

  /** The caller of `dispatch$` has unsubscribed. If its provider closes, the event fails with all others instead. */
  #abandon(outgoing: Outgoing): void {
    if (!this.#pending.has(outgoing) || outgoing.delivery!.engine.closed) return;
    if (outgoing.isSent) this.#connection.abandon?.(outgoing.packet);
    else this.#finish(outgoing, { undone: 'cancelled' });
  }

  #flush(): void {
    for (const outgoing of this.#waiting) {
      if (!this.#isOpen) return;
      this.#waiting.delete(outgoing);
      this.#send(outgoing);
    }
  }

  #send(outgoing: Outgoing): void {
    if (outgoing.result) return;
    outgoing.isSent = true;
    try {
      const isWanted = this.#wanted?.has(outgoing.event.type) !== false;
      const arrival = isWanted ? this.#connection.send(outgoing.packet) : undefined;
      if (!arrival) return this.#finish(outgoing);
      arrival.then(
        (answer) => this.#finish(outgoing, answer),
        (cause: unknown) => this.#lose(outgoing, cause),
      );
    } catch (cause) {
      this.#lose(outgoing, cause);
    }
  }

  /** A port finds out only as it posts that a payload cannot be cloned. */
  #lose(outgoing: Outgoing, cause: unknown): void {
    const { name, message } = detailsOf(cause);
    const lost: Problem = { code: 'disconnected', reason: `the transport failed. ${message}`, cause };
    this.#finish(outgoing, { problem: name === 'DataCloneError' ? unsendable(cause) : lost });
  }

  #finish(outgoing: Outgoing, answer?: Answer | void): void {
    if (!this.#pending.delete(outgoing)) return;
    if (!outgoing.isSent) this.#waiting.delete(outgoing);
    if (outgoing.question) this.#questions!.delete(outgoing.question);
    outgoing.finish(answer);
    this.unacknowledged.remove();
  }
}
