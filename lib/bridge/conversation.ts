import { fromEvent, Subscription, type TeardownLogic } from 'rxjs';
import type { PayloadEvent } from '../index.js';
import { checkFunction, reject } from '../support/check.js';
import { Exchange, type Packet } from './exchange.js';
import type { LifeSigns } from './life-sign.js';
import { type Message, readerFor, seal } from './protocol.js';
import { NOT_PLAIN, plainCopy } from './snapshot.js';
import { randomId } from './station.js';
import type { Answer, Connection, Endpoint, Envelope, Transport } from './transport.js';

/** Settings of a transport that can move buffers. */
export type TransferOptions = {
  /** Names the buffers or ports in an event that are to be moved instead of copied. */
  readonly transfer?: ((event: PayloadEvent) => readonly object[]) | undefined;
};

/** What ports and windows differ in. */
export interface Line extends TransferOptions {
  /** The port or window. */
  readonly target: object;
  /** A window is told no details, and may load again. */
  readonly isWindow: boolean;
  readonly lifeSigns?: LifeSigns | undefined;
  post(message: object, transfer: readonly object[]): void;
  /** Passes on messages, and tells `endpoint` when the platform says that the far side is gone. */
  listen(hear: (data: unknown) => void, endpoint: Endpoint): TeardownLogic;
}

const inUse = new WeakSet<object>();

/** The transport for two sides that answer each other. */
export function converseOver(line: Line): Transport<unknown> {
  if (line.transfer !== undefined) checkFunction(line.transfer, 'transfer');
  return { connect: (endpoint) => new Conversation(line, endpoint) };
}

/** Finds the far side, whichever starts first, and starts afresh when either is reloaded or comes back. */
class Conversation implements Connection<Packet> {
  readonly #line: Line;
  readonly #endpoint: Endpoint;
  readonly #listening = new Subscription();
  /** Absent while the page is hidden, and until the lock is held. */
  #id: string | undefined;
  #session = new AbortController();
  #peer: { readonly id: string; readonly exchange: Exchange; readonly watch: AbortController } | undefined;

  constructor(line: Line, endpoint: Endpoint) {
    if (inUse.has(line.target))
      reject('this port or window has a bridge already. Give that one all types, or close it.');
    inUse.add(line.target);
    this.#line = line;
    this.#endpoint = endpoint;
    const read = readerFor(endpoint);
    this.#listening.add(line.listen((data) => this.#hear(read(data)), endpoint));
    if ('onpagehide' in globalThis) {
      const on = (type: string) => fromEvent<PageTransitionEvent>(globalThis, type);
      this.#listening.add(on('pagehide').subscribe(({ persisted }) => this.#leave(persisted ? 'hidden' : 'unloaded')));
      this.#listening.add(on('pageshow').subscribe(({ persisted }) => persisted && void this.#greet()));
    }
    void this.#greet();
  }

  pack(envelope: Envelope, event: PayloadEvent): Packet {
    const moved = [...(this.#line.transfer?.(event) ?? [])];
    const plain = moved.length === 0 ? plainCopy(envelope.payload) : NOT_PLAIN;
    if (plain !== NOT_PLAIN) return { envelope: { ...envelope, payload: plain } };
    // The list is cloned too, so that it names the buffers that the clone has taken over.
    const [payload, transfer] = structuredClone([envelope.payload, moved] as const, { transfer: moved });
    return { envelope: { ...envelope, payload }, transfer };
  }

  send(packet: Packet): Promise<Answer | void> {
    return this.#peer!.exchange.send(packet);
  }

  close(): void {
    this.#leave('closed');
    this.#listening.unsubscribe();
    inUse.delete(this.#line.target);
  }

  async #greet(): Promise<void> {
    const from = randomId();
    this.#session = new AbortController();
    const { signal } = this.#session;
    if (this.#line.lifeSigns) await this.#line.lifeSigns.show(from, signal);
    if (signal.aborted) return;
    this.#id = from;
    this.#post({ kind: 'hello', from });
  }

  #leave(why: 'closed' | 'unloaded' | 'hidden'): void {
    this.#peer?.exchange.flush();
    if (this.#id) this.#post({ kind: 'bye', from: this.#id, why });
    this.#id = undefined;
    this.#session.abort();
    this.#dropPeer('this page was left before the answer came.');
  }

  #hear(message: Message | undefined): void {
    if (!message || !this.#id) return;
    if (message.kind === 'hello') {
      void this.#answerHello(message.from);
    } else if (message.kind === 'welcome') {
      if (message.to === this.#id && message.from !== this.#peer?.id) this.#meet(message);
    } else if (message.kind !== 'bye') {
      this.#peer?.exchange.hear(message);
    } else if (message.from === this.#peer?.id) {
      const mayReturn = message.why === 'hidden' || (message.why === 'unloaded' && this.#line.isWindow);
      if (mayReturn) this.#dropPeer('the far page was left before it answered.');
      // Answers that have just come are passed on in a microtask, which must be first.
      else void Promise.resolve().then(() => this.#endpoint.end('the far side closed before it answered.'));
    }
  }

  async #answerHello(to: string): Promise<void> {
    this.#welcome(to, (await this.#line.lifeSigns?.sees(to)) ?? false);
  }

  #welcome(to: string, locked: boolean): void {
    if (this.#id) this.#post({ kind: 'welcome', from: this.#id, to, receives: this.#endpoint.receives, locked });
  }

  #meet({ from: id, to: ownId, receives, locked }: Message & { kind: 'welcome' }): void {
    this.#dropPeer('the far side started afresh before it answered.');
    const post = (message: Message, transfer?: readonly object[]) => this.#post(message, transfer);
    const exchange = new Exchange({ id, ownId, isTrusted: !this.#line.isWindow, post }, this.#endpoint);
    const watch = new AbortController();
    this.#peer = { id, exchange, watch };
    this.#welcome(id, locked);
    if (locked)
      this.#line.lifeSigns?.watch(id, watch.signal, () => this.#endpoint.end('the far side died before it answered.'));
    this.#endpoint.open(receives);
  }

  #dropPeer(reason: string): void {
    const peer = this.#peer;
    if (!peer) return;
    this.#peer = undefined;
    peer.watch.abort();
    peer.exchange.end(reason);
    this.#endpoint.suspend();
  }

  #post(message: Message, transfer: readonly object[] = []): void {
    this.#line.post(seal(message), transfer);
  }
}
