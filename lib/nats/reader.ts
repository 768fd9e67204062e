import type { Consumer, ConsumerConfig, ConsumerMessages, JsMsg } from '@nats-io/jetstream';
import { millis } from '@nats-io/nats-core';
import { noop, Observable, type Subscriber } from 'rxjs';
import type { Line } from './line.js';

/** A request for events cannot be withdrawn without losing what is on its way, so `stop` waits this long at most. */
const FETCH_MS = 1000;
const MAX_FETCH = 256;
const MAX_RENEWAL_MS = 1000;

/** Deals with one message, to its acknowledgement. `maxDeliver` is how often the server will deliver it. */
export type Handler = (message: JsMsg, maxDeliver: number) => Promise<void>;

/**
 * Takes the events of one consumer, and keeps its claim on them while they are handled. It asks only for as many as
 * it can start at once. Fetching ahead would be faster, but a crash would then use up attempts of events that never
 * ran, and a slow instance would sit on events that another could handle.
 */
export class Reader {
  readonly #line: Line;
  readonly #maxInFlight: number;
  readonly #handle: Handler;
  /** By their place in the stream. */
  readonly #claims = new Map<number, { readonly message: JsMsg; readonly handled: Promise<void> }>();
  #vacated: () => void = noop;
  #fetching: Promise<void> | undefined;
  #renewing: ReturnType<typeof setInterval> | undefined;
  #isStopped = false;

  constructor(line: Line, maxInFlight: number, handle: Handler) {
    this.#line = line;
    this.#maxInFlight = maxInFlight;
    this.#handle = handle;
  }

  /** Reads while it is subscribed to, and errors at a fault. Claims outlast a run. */
  run(consumer: Consumer, config: ConsumerConfig): Observable<never> {
    return new Observable((run) => {
      if (run.closed) return;
      clearInterval(this.#renewing);
      this.#renewing = setInterval(() => this.#renew(), Math.min(millis(config.ack_wait!) / 3, MAX_RENEWAL_MS));
      this.#fetching = this.#fetchAll(consumer, config, run).catch((error: unknown) => run.error(error));
    });
  }

  /** Asks for no more, and resolves when all that it took is handled. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    this.#vacated();
    await this.#fetching;
    await Promise.all([...this.#claims.values()].map(({ handled }) => handled));
  }

  /** Lets its claims run out. */
  close(): void {
    this.#isStopped = true;
    clearInterval(this.#renewing);
  }

  async #fetchAll(consumer: Consumer, config: ConsumerConfig, run: Subscriber<never>): Promise<void> {
    const maxDeliver = config.max_deliver! > 0 ? config.max_deliver! : Infinity;
    let batch: ConsumerMessages | undefined;
    run.add(() => batch?.stop());
    while (!run.closed && !this.#isStopped) {
      const room = Math.min(this.#maxInFlight - this.#claims.size, config.max_batch || MAX_FETCH);
      if (room <= 0) {
        await new Promise<void>((resolve) => (this.#vacated = resolve));
        continue;
      }
      batch = await consumer.fetch({ max_messages: room, expires: FETCH_MS });
      if (run.closed) batch.stop();
      await this.#claimAll(batch, maxDeliver);
    }
  }

  /** Messages that come together are started together, so that their acknowledgements share one write to the socket. */
  async #claimAll(batch: ConsumerMessages, maxDeliver: number): Promise<void> {
    const arrived: JsMsg[] = [];
    const claimArrived = (): void => arrived.splice(0).forEach((message) => this.#claim(message, maxDeliver));
    try {
      for await (const message of batch) {
        arrived.push(message);
        if (batch.getPending() === 0) claimArrived();
      }
    } finally {
      claimArrived();
    }
  }

  #claim(message: JsMsg, maxDeliver: number): void {
    const { seq } = message;
    // After an outage the server may deliver what is still being handled.
    if (this.#claims.has(seq)) return;
    const handled = this.#handle(message, maxDeliver).then(() => {
      this.#claims.delete(seq);
      this.#vacated();
    });
    this.#claims.set(seq, { message, handled });
  }

  #renew(): void {
    try {
      if (this.#line.isUp) for (const { message } of this.#claims.values()) message.working();
    } catch {
      // The connection is closing, which ends the bridge.
    }
  }
}
