import type { ConsumerInfo } from '@nats-io/jetstream';
import type { StreamMessage } from './stream-message.js';

/**
 * How far a group is known to be, for when its consumer is deleted. An instance that has had every delivery knows that
 * exactly. One that shares the consumer knows only what the server has last said, so it errs towards repeating.
 */
export class Position {
  #floor = 0;
  #highest = 0;
  /** The number of the consumer's next delivery, for as long as this instance has had them all. */
  #next: number | undefined;
  readonly #unfinished = new Set<number>();
  #isStale = false;
  /** Counts the deliveries here, by which `sync` knows an answer of the server that they may have overtaken. */
  deliveries = 0;

  /** The sequence up to which the stream holds nothing left to do. */
  get done(): number {
    let done = this.#next === undefined ? this.#floor : this.#highest;
    for (const sequence of this.#unfinished) done = Math.min(done, sequence - 1);
    return Math.max(done, this.#floor);
  }

  /** Whether events have been on their way since the server was last asked. */
  get isStale(): boolean {
    return this.#isStale;
  }

  /** @param askedAt - What `deliveries` was when the server was asked. */
  sync({ num_ack_pending, delivered, ack_floor, config }: ConsumerInfo, askedAt?: number): void {
    if (askedAt === this.deliveries && delivered.stream_seq < this.#highest) this.#rewind(0);
    const floor = num_ack_pending === 0 ? delivered.stream_seq : ack_floor.stream_seq;
    this.#floor = Math.max(this.#floor, floor, (config.opt_start_seq ?? 1) - 1);
    this.#highest = Math.max(this.#highest, this.#floor);
    this.#isStale = num_ack_pending > 0;
    for (const sequence of this.#unfinished) if (sequence <= this.#floor) this.#unfinished.delete(sequence);
    if (num_ack_pending === 0) this.#next ??= delivered.consumer_seq + 1;
  }

  /** The same for a consumer that is new, and numbers its deliveries afresh. */
  restart(info: ConsumerInfo): void {
    this.#highest = this.#floor = this.done;
    this.#next = undefined;
    this.sync(info);
  }

  noteDelivery({ sequence, delivery, attempt }: StreamMessage): void {
    this.deliveries++;
    if (attempt === 1 && sequence <= this.#highest) this.#rewind(sequence - 1);
    if (this.#next !== undefined && delivery !== this.#next) this.#floor = this.done;
    this.#next = delivery === this.#next ? delivery + 1 : undefined;
    this.#highest = Math.max(this.#highest, sequence);
    this.#unfinished.add(sequence);
    this.#isStale = true;
  }

  noteDone(sequence: number): void {
    this.#unfinished.delete(sequence);
  }

  /** An operator has reset the consumer, so what follows `sequence` is to be done again. */
  #rewind(sequence: number): void {
    this.#highest = this.#floor = Math.min(this.done, sequence);
    this.#next = undefined;
  }
}
