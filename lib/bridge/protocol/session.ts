import { detailsOf, errorFrom } from '../wire/error-details.js';
import { cloneWith } from '../wire/snapshot.js';
import type { Answer, Endpoint, Envelope, Problem } from '../transport.js';
import { CancellationBurst } from './cancellation-burst.js';
import { type Acknowledgement, Batch, envelopeAt, FIELDS, MAX_BATCH, type Message, NO_EVENT } from './messages.js';
import type { Packet } from './packet.js';

/** Events that follow each other this closely are a burst, of which the first few are still posted one by one. */
const BURST_GAP_MS = 1;
const UNBATCHED = 4;
/** A batch is posted with the first event that finds it this old, in case the thread is too busy for a microtask. */
const MAX_BATCH_AGE_MS = 4;

/** The way to one far side. */
export interface Peer {
  readonly ownId: string;
  readonly id: string;
  /** Whether it may be told why something failed. */
  readonly isTrusted: boolean;
  /** Whether it knows the message `cancel`. */
  readonly cancels: boolean;
  post(message: Message, transfer?: readonly object[]): void;
}

const CODES: readonly unknown[] = ['overflow', 'disconnected', 'invalid'] satisfies Problem['code'][];
const UNDONE: readonly unknown[] = ['cancelled', 'superseded', 'dropped'] satisfies Answer['undone'][];

/** What the far side answered, as far as it can be believed. */
function readAcknowledgement(answer: unknown): Answer {
  const { handled, problem, undone } = Object(answer) as Answer;
  if (!problem) return { handled, undone: UNDONE.includes(undone) ? undone : undefined };
  const { code, reason, cause } = problem;
  return {
    handled,
    // That is how a far side that drains turns an event away.
    isUnstarted: code === 'disconnected' && !undone,
    problem: {
      code: CODES.includes(code) ? code : 'remote',
      reason: typeof reason === 'string' ? reason : 'it failed on the far side, whose console may say why.',
      cause: cause === undefined ? undefined : errorFrom(detailsOf(cause)),
    },
  };
}

const refusal = (cause: unknown): Problem => ({
  code: 'unsendable',
  reason: `the port refused it. ${detailsOf(cause).message}`,
  cause,
});

/** The events and acknowledgements that pass between two sides from their handshake on, numbered and in batches. */
export class Session {
  readonly peer: Peer;
  readonly #endpoint: Endpoint;
  readonly #unacknowledged = new Map<number, (answer?: Answer) => void>();
  /** The events that have come in and that their sender may still cancel. */
  readonly #cancellable = new Map<number, Envelope>();
  /** The work for events that were cancelled here, and whose sender awaits its end. */
  readonly #cancelledWork = new Map<number, Promise<void>>();
  /** What waits for the end of such work on the far side. */
  readonly #unended = new Map<number, () => void>();
  /** The number of the next event to send, and of the next one to come. */
  #next = 0;
  #expected = 0;
  #batch: Batch | undefined;
  /** Whether it has posted a cancellation that announces more, and has yet to say that none follows. */
  #owesLastCancel = false;
  /** The far side's latest. */
  #cancellations: CancellationBurst | undefined;
  #done: number[] = [];
  #others: [number, Acknowledgement][] = [];
  #sentAt = 0;
  #postedAt = 0;
  #burstLength = 0;
  /** The far side notices an event that it could not read by the numbers in the message behind it. */
  #owesSuccessor = false;
  #flushDue = false;
  #hasEnded = false;

  constructor(peer: Peer, endpoint: Endpoint) {
    this.peer = peer;
    this.#endpoint = endpoint;
  }

  /** It throws if the payload cannot be cloned. */
  send(packet: Packet): Promise<Answer | void> {
    const { envelope, transfer } = packet;
    if (this.#batch && (transfer || envelope.inTurn !== this.#batch.inTurn)) this.#postBatch();
    const refused = transfer && this.#postAlone(envelope, transfer);
    if (refused) return Promise.resolve({ problem: refused });
    return new Promise((resolve) => {
      const mayWait = this.#noteSend();
      this.#unacknowledged.set((packet.number = this.#next++), resolve);
      if (transfer) return this.#flushSoon();
      const { size } = (this.#batch ??= new Batch(envelope.inTurn)).add(envelope);
      if (mayWait && size < MAX_BATCH) this.#flushSoon();
      else this.#postBatch();
    });
  }

  /** It is posted at once. Others may follow in this turn, so the far side is to start none of our waiting events yet. */
  cancel({ number, awaitsEnd }: Packet, sparesStarted: boolean): void {
    if (!this.peer.cancels || number === undefined || !this.#unacknowledged.has(number)) return;
    const moreMayFollow = this.#unacknowledged.size > 1;
    this.flush();
    this.peer.post({ kind: 'cancel', from: this.peer.ownId, number, sparesStarted, awaitsEnd, moreMayFollow });
    if (!moreMayFollow || this.#owesLastCancel) return;
    this.#owesLastCancel = true;
    void Promise.resolve().then(() => {
      this.#owesLastCancel = false;
      if (!this.#hasEnded) this.peer.post({ kind: 'cancel', from: this.peer.ownId, number: NO_EVENT });
    });
  }

  /** The number of the first event that has not come. */
  get expected(): number {
    return this.#expected;
  }

  /** The far side has closed without reading the events from `next` on, and no longer waits for its own. */
  hearClosing(next: number): void {
    const problem = { code: 'disconnected', reason: 'the far side closed before it got there.' } as const;
    this.#fail(next, this.#next, problem, true);
    // From the newest on, so that none starts as the one before it is cancelled.
    for (const envelope of [...this.#cancellable.values()].reverse()) this.#endpoint.cancel?.(envelope);
  }

  hear(message: Message): void {
    const { id, ownId } = this.peer;
    if (message.kind === 'events' && message.from === id) {
      this.#take(message);
    } else if (message.kind === 'answers' && message.to === ownId) {
      for (const number of message.done) this.#settle(number);
      for (const [number, answer] of message.others) this.#hearAcknowledgement(number, answer);
    } else if (message.kind === 'ended' && message.to === ownId) {
      this.#unended.get(message.number)?.();
      this.#unended.delete(message.number);
    } else if (message.kind === 'missed' && message.to === ownId) {
      this.#fail(message.first, message.next, {
        code: 'unsendable',
        reason: 'the far side could not read its payload.',
      });
    } else if (message.kind === 'cancel' && message.from === id) {
      this.#hearCancel(message);
    }
  }

  /** Posts what is held back. */
  flush(): void {
    this.#flushDue = false;
    if (this.#hasEnded) return;
    if (this.#batch || this.#owesSuccessor) this.#postBatch();
    if (this.#done.length + this.#others.length === 0) return;
    this.peer.post({ kind: 'answers', to: this.peer.id, done: this.#done.splice(0), others: this.#others.splice(0) });
  }

  /** Fails what is unacknowledged, and says no more. It still takes the far side's last events. */
  end(reason: string, cause?: unknown): void {
    this.#hasEnded = true;
    this.#fail(0, this.#next, { code: 'disconnected', reason, cause });
    for (const resolve of this.#unended.values()) resolve();
    this.#cancellations?.settle();
  }

  /** Returns whether the event is far enough into a burst to wait for others. */
  #noteSend(): boolean {
    const now = performance.now();
    const isInBurst = this.#unacknowledged.size > 0 && now - this.#sentAt < BURST_GAP_MS;
    this.#burstLength = isInBurst ? this.#burstLength + 1 : 0;
    this.#sentAt = now;
    return this.#burstLength >= UNBATCHED && now - this.#postedAt < MAX_BATCH_AGE_MS;
  }

  #postAlone(envelope: Envelope, transfer: readonly object[]): Problem | undefined {
    try {
      cloneWith(envelope.payload, (payload) => {
        const batch = new Batch(envelope.inTurn).add({ ...envelope, payload });
        this.peer.post(batch.toMessage(this.peer.ownId, this.#next), transfer);
      });
    } catch (cause) {
      if (detailsOf(cause).name === 'DataCloneError') throw cause;
      return refusal(cause);
    }
    this.#owesSuccessor = true;
    return undefined;
  }

  #postBatch(): void {
    const batch = this.#batch ?? new Batch(false);
    const first = this.#next - batch.size;
    this.#batch = undefined;
    this.#owesSuccessor = false;
    this.#postedAt = this.#sentAt;
    try {
      this.peer.post(batch.toMessage(this.peer.ownId, first));
    } catch (cause) {
      this.#fail(first, this.#next, refusal(cause));
    }
  }

  #take(message: Message & { kind: 'events' }): void {
    const { first, events } = message;
    if (first > this.#expected && !this.#hasEnded) {
      this.peer.post({ kind: 'missed', to: this.peer.id, first: this.#expected, next: first });
    }
    this.#expected = first;
    for (let place = 0; place * FIELDS < events.length; place++) {
      const [number, envelope] = [this.#expected++, envelopeAt(message, place)];
      if (envelope.isCancellable || envelope.inTurn) this.#cancellable.set(number, envelope);
      void this.#endpoint.receive(envelope).then((answer) => this.#acknowledge(number, answer));
    }
  }

  #hearCancel({ number, sparesStarted, awaitsEnd, moreMayFollow }: Message & { kind: 'cancel' }): void {
    if (number === NO_EVENT) return this.#cancellations?.settle();
    if (moreMayFollow && !this.#hasEnded) this.#expectMoreCancellations();
    const envelope = this.#cancellable.get(number);
    if (sparesStarted) return this.#endpoint.abandon?.(envelope);
    const work = awaitsEnd && this.#endpoint.whenWorkEnds?.(envelope);
    if (work) this.#cancelledWork.set(number, work);
    this.#endpoint.cancel?.(envelope);
  }

  #expectMoreCancellations(): void {
    if (!this.#cancellations || this.#cancellations.result) {
      this.#cancellations = new CancellationBurst();
      this.#endpoint.expectCancellations?.(this.#cancellations);
    }
    this.#cancellations.extend();
  }

  #acknowledge(number: number, { handled, problem, undone }: Answer): void {
    if (this.#cancellable.size > 0) this.#cancellable.delete(number);
    const told = problem && !this.peer.isTrusted ? ({ code: problem.code } as Problem) : problem;
    const work = this.#cancelledWork.get(number);
    if (handled || problem || undone || work)
      this.#others.push([number, { handled: Boolean(handled), problem: told, undone, ...(work && { runsOn: true }) }]);
    else this.#done.push(number);
    this.#flushSoon();
    void work?.then(() => this.#postEnd(number));
  }

  #postEnd(number: number): void {
    this.#cancelledWork.delete(number);
    this.flush();
    if (!this.#hasEnded) this.peer.post({ kind: 'ended', to: this.peer.id, number });
  }

  #hearAcknowledgement(number: number, answer: Acknowledgement | undefined): void {
    if (!answer?.runsOn || !this.#unacknowledged.has(number)) return this.#settle(number, readAcknowledgement(answer));
    const whenEnded = new Promise<void>((resolve) => this.#unended.set(number, resolve));
    this.#settle(number, { ...readAcknowledgement(answer), whenEnded });
  }

  #settle(number: number, answer?: Answer): void {
    this.#unacknowledged.get(number)?.(answer);
    this.#unacknowledged.delete(number);
  }

  #fail(first: number, next: number, problem: Problem, isUnstarted?: boolean): void {
    // The far side chooses the range, so it is cut to what can exist.
    const [oldest = next] = this.#unacknowledged.keys();
    for (let number = Math.max(first, oldest); number < Math.min(next, this.#next); number++) {
      this.#settle(number, { problem, isUnstarted });
    }
  }

  #flushSoon(): void {
    if (!this.#flushDue) void Promise.resolve().then(() => this.flush());
    this.#flushDue = true;
  }
}
