import { detailsOf } from './bridge-error.js';
import { addTo, envelopeAt, FIELDS, MAX_BATCH, type Message } from './protocol.js';
import type { Answer, Endpoint, Envelope, Problem } from './transport.js';

/** An event as it waits for a port. */
export interface Packet {
  readonly envelope: Envelope;
  /** Present if the payload is more than plain data. It then travels alone, so that it can fail alone. */
  readonly transfer?: readonly object[];
}

/** The way to one far side. */
export interface Peer {
  readonly ownId: string;
  readonly id: string;
  /** Whether it may be told why something failed. */
  readonly isTrusted: boolean;
  post(message: Message, transfer?: readonly object[]): void;
}

const CODES: readonly unknown[] = ['overflow', 'disconnected', 'invalid'] satisfies Problem['code'][];

/** What the far side answered, as far as it can be believed. */
function readAnswer(answer: unknown): Answer {
  const { handled, problem } = Object(answer) as Answer;
  if (!problem) return { handled };
  const { code, reason, cause } = problem;
  const details = cause === undefined ? undefined : detailsOf(cause);
  return {
    handled,
    problem: {
      code: CODES.includes(code) ? code : 'remote',
      reason: typeof reason === 'string' ? reason : 'it failed on the far side, whose console may say why.',
      cause: details && Object.assign(new Error(), details),
    },
  };
}

/** The events and answers that pass between two sessions, numbered and in batches. */
export class Exchange {
  readonly #peer: Peer;
  readonly #endpoint: Endpoint;
  readonly #unanswered = new Map<number, (answer?: Answer) => void>();
  /** The number of the next event to send, and of the next one to come. */
  #next = 0;
  #expected = 0;
  #events: unknown[] = [];
  #done: number[] = [];
  #others: [number, Answer][] = [];
  /** The far side notices an event that it could not read by the numbers in the message behind it. */
  #owesSuccessor = false;
  #flushDue = false;
  #ended = false;

  constructor(peer: Peer, endpoint: Endpoint) {
    this.#peer = peer;
    this.#endpoint = endpoint;
  }

  send({ envelope, transfer }: Packet): Promise<Answer | void> {
    return new Promise((resolve) => {
      if (transfer && this.#events.length > 0) this.#postEvents();
      this.#unanswered.set(this.#next++, resolve);
      addTo(this.#events, envelope);
      if (transfer || this.#events.length === MAX_BATCH * FIELDS) this.#postEvents(transfer);
      this.#flushSoon();
    });
  }

  hear(message: Message): void {
    if (message.kind === 'events' && message.from === this.#peer.id) {
      this.#take(message.first, message.events);
    } else if (message.kind === 'answers' && message.to === this.#peer.ownId) {
      for (const number of message.done) this.#settle(number);
      for (const [number, answer] of message.others) this.#settle(number, readAnswer(answer));
    } else if (message.kind === 'missed' && message.to === this.#peer.ownId) {
      this.#fail(message.first, message.next, {
        code: 'unsendable',
        reason: 'the far side could not read its payload.',
      });
    }
  }

  /** Posts what is held back. */
  flush(): void {
    this.#flushDue = false;
    if (this.#ended) return;
    if (this.#events.length > 0 || this.#owesSuccessor) this.#postEvents();
    if (this.#done.length + this.#others.length === 0) return;
    this.#peer.post({ kind: 'answers', to: this.#peer.id, done: this.#done.splice(0), others: this.#others.splice(0) });
  }

  /** Fails what is unanswered, and says no more. */
  end(reason: string): void {
    this.#ended = true;
    this.#fail(0, this.#next, { code: 'disconnected', reason });
  }

  #postEvents(transfer?: readonly object[]): void {
    const events = this.#events;
    const first = this.#next - events.length / FIELDS;
    this.#events = [];
    this.#owesSuccessor = transfer !== undefined;
    try {
      this.#peer.post({ kind: 'events', from: this.#peer.ownId, first, events }, transfer);
    } catch (cause) {
      this.#fail(first, this.#next, {
        code: 'unsendable',
        reason: `the port refused it. ${detailsOf(cause).message}`,
        cause,
      });
    }
  }

  #take(first: number, events: readonly unknown[]): void {
    if (first > this.#expected)
      this.#peer.post({ kind: 'missed', to: this.#peer.id, first: this.#expected, next: first });
    this.#expected = first;
    for (let index = 0; index < events.length; index += FIELDS) {
      const number = this.#expected++;
      void this.#endpoint.receive(envelopeAt(events, index)).then((answer) => this.#answer(number, answer));
    }
  }

  #answer(number: number, { handled, problem }: Answer): void {
    const told = problem && !this.#peer.isTrusted ? ({ code: problem.code } as Problem) : problem;
    if (handled || problem) this.#others.push([number, { handled: Boolean(handled), problem: told }]);
    else this.#done.push(number);
    this.#flushSoon();
  }

  #settle(number: number, answer?: Answer): void {
    this.#unanswered.get(number)?.(answer);
    this.#unanswered.delete(number);
  }

  #fail(first: number, next: number, problem: Problem): void {
    // The far side chooses the range, so it is cut to what can exist.
    const [oldest = next] = this.#unanswered.keys();
    for (let number = Math.max(first, oldest); number < Math.min(next, this.#next); number++)
      this.#settle(number, { problem });
  }

  #flushSoon(): void {
    if (!this.#flushDue) void Promise.resolve().then(() => this.flush());
    this.#flushDue = true;
  }
}
