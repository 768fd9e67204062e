import { noop } from 'rxjs';
import { Completion, failed } from '../delivery/completion.js';
import type { PayloadEvent } from '../index.js';
import { Queue } from '../support/queue.js';
import { BridgeError, detailsOf } from './bridge-error.js';
import { snapshot } from './snapshot.js';
import type { Answer, Connection, Envelope, Problem } from './transport.js';

/** An event that has not arrived yet. */
interface Parcel {
  readonly event: PayloadEvent;
  readonly packet: unknown;
  readonly work: Completion;
}

/** The events that wait for the far side or for its answer. */
export class Outbox {
  readonly #maxPending: number;
  readonly #pending = new Set<Parcel>();
  readonly #waiting = new Queue<Parcel>();
  #connection!: Connection<unknown>;
  #isOpen = false;
  /** The names that the far side receives, if it has said. */
  #wanted: ReadonlySet<string> | undefined;
  #emptied: () => void = noop;

  constructor(maxPending: number) {
    this.#maxPending = maxPending;
  }

  connect(connection: Connection<unknown>): void {
    this.#connection = connection;
  }

  /** Takes an event, as a listener does: it returns what is left to wait for, and throws what fails at once. */
  accept(event: PayloadEvent, envelope: Envelope): Completion | undefined {
    if (this.#isOpen && this.#wanted?.has(event.type) === false) return undefined;
    if (this.#pending.size >= this.#maxPending) {
      const state = this.#isOpen
        ? 'have not arrived yet. Send more slowly'
        : 'wait for a connection. Check the far side';
      const reason = `maxPending (${this.#maxPending}) events ${state}, or raise maxPending.`;
      throw new BridgeError({ code: 'overflow', reason }, event.type);
    }
    const parcel = { event, packet: this.#pack(event, envelope), work: new Completion() };
    this.#pending.add(parcel);
    this.#waiting.push(parcel);
    this.#flush();
    return parcel.work.asReturned();
  }

  /** Sends what waits. `replay` is called first, with the names of the types that need none because one waits. */
  open(wanted: ReadonlySet<string> | undefined, replay: (waiting: ReadonlySet<string>) => void): void {
    const waiting = this.#waiting.takeAll();
    this.#isOpen = false;
    this.#wanted = wanted;
    replay(new Set(waiting.map(({ event }) => event.type)));
    for (const parcel of waiting) this.#waiting.push(parcel);
    this.#isOpen = true;
    this.#flush();
  }

  suspend(): void {
    this.#isOpen = false;
  }

  whenEmpty(): Promise<void> {
    return new Promise((resolve) => (this.#pending.size === 0 ? resolve() : (this.#emptied = resolve)));
  }

  /** Fails all that has not arrived. */
  close(problem: Problem): void {
    this.#isOpen = false;
    this.#waiting.clear();
    for (const parcel of this.#pending) this.#settle(parcel, { problem });
  }

  #pack(event: PayloadEvent, envelope: Envelope): unknown {
    try {
      return this.#connection.pack?.(envelope, event) ?? { ...envelope, payload: snapshot(envelope.payload) };
    } catch (cause) {
      const reason = `the event cannot be sent. ${detailsOf(cause).message}`;
      throw new BridgeError({ code: 'unsendable', reason, cause }, event.type);
    }
  }

  #flush(): void {
    while (this.#isOpen && this.#waiting.size > 0) this.#send(this.#waiting.take());
  }

  #send(parcel: Parcel): void {
    try {
      const isWanted = this.#wanted?.has(parcel.event.type) !== false;
      const arrival = isWanted ? this.#connection.send(parcel.packet) : undefined;
      if (!arrival) return this.#settle(parcel);
      arrival.then(
        (answer) => this.#settle(parcel, answer),
        (cause: unknown) => this.#lose(parcel, cause),
      );
    } catch (cause) {
      this.#lose(parcel, cause);
    }
  }

  #lose(parcel: Parcel, cause: unknown): void {
    const reason = `the transport failed. ${detailsOf(cause).message}`;
    this.#settle(parcel, { problem: { code: 'disconnected', reason, cause } });
  }

  #settle(parcel: Parcel, answer?: Answer | void): void {
    if (!this.#pending.delete(parcel)) return;
    const { event, work } = parcel;
    // An assignment would throw on a frozen event.
    if (answer?.handled === true) Reflect.set(event, 'handled', true);
    work.settle(answer?.problem ? failed(new BridgeError(answer.problem, event.type)) : undefined);
    if (this.#pending.size === 0) this.#emptied();
  }
}
