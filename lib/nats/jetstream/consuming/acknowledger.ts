import { nanos } from '@nats-io/nats-core';
import { firstValueFrom, timer } from 'rxjs';
import type { Context } from '../context.js';
import type { StreamMessage } from './stream-message.js';

const ACK = /* @__PURE__ */ new TextEncoder().encode('+ACK');
const CONFIRM_MS = 1000;
const RETRY_MS = 250;
const MAX_TRIES = 120;

/** Tells the server what has become of messages. It holds that back until `flush`, so that many share one write. */
export class Acknowledger {
  readonly #context: Context;
  #held: (readonly [subject: string, body: Uint8Array | string])[] = [];
  #heldSince = 0;

  constructor(context: Context) {
    this.#context = context;
  }

  get isEmpty(): boolean {
    return this.#held.length === 0;
  }

  /** Milliseconds for which the oldest has been held back. */
  get age(): number {
    return this.#held.length === 0 ? 0 : performance.now() - this.#heldSince;
  }

  ack({ reply }: StreamMessage): void {
    this.#hold(reply, ACK);
  }

  /** Has it delivered again after `delay` milliseconds. */
  nak({ reply }: StreamMessage, delay: number): void {
    this.#hold(reply, delay > 0 ? `-NAK {"delay":${Math.round(nanos(delay))}}` : '-NAK');
  }

  /** Keeps the claim on it. */
  inProgress({ reply }: StreamMessage): void {
    if (this.#context.status.isUp) this.#hold(reply, '+WPI');
  }

  /** The client drops what is published during an outage, so that waits for a later call. */
  flush(): void {
    const { connection, status } = this.#context;
    if (this.#held.length === 0 || !status.isUp) return;
    try {
      for (const [subject, body] of this.#held.splice(0)) connection.publish(subject, body);
    } catch {
      // The connection is closing. The server will deliver the events again.
    }
  }

  /** Acknowledges until the server confirms that, for long enough to outlast a change of leader. */
  async ackUntilConfirmed({ reply }: StreamMessage): Promise<void> {
    const { connection, status } = this.#context;
    for (let tries = 0; tries < MAX_TRIES; tries++) {
      try {
        return void (await connection.request(reply, ACK, { timeout: CONFIRM_MS }));
      } catch {
        if (!(await status.whenUp())) return;
        await firstValueFrom(timer(RETRY_MS));
      }
    }
  }

  #hold(subject: string, body: Uint8Array | string): void {
    if (this.#held.push([subject, body]) === 1) this.#heldSince = performance.now();
  }
}
