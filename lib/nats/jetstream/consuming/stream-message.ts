import type { Msg, MsgHdrs } from '@nats-io/nats-core';

/** A message that a consumer has delivered. */
export class StreamMessage {
  /** Where its acknowledgement goes. */
  readonly reply: string;
  /** How often it has been delivered, this time included. */
  readonly attempt: number;
  /** Its place in the stream. */
  readonly sequence: number;
  /** The number of this delivery among all of the consumer's. */
  readonly delivery: number;
  /** How many messages the consumer has yet to deliver for the first time. */
  readonly pending: number;
  readonly #message: Msg;
  readonly #timestamp: string;

  constructor(message: Msg, reply: string) {
    // `$JS.ACK.stream.consumer.` and the numbers. The longer form has a domain and an account before the stream.
    const tokens = reply.split('.');
    const first = tokens.length === 9 ? 4 : 6;
    this.reply = reply;
    this.attempt = Number(tokens[first]);
    this.sequence = Number(tokens[first + 1]);
    this.delivery = Number(tokens[first + 2]);
    this.#timestamp = tokens[first + 3]!;
    this.pending = Number(tokens[first + 4]);
    this.#message = message;
  }

  /** When it was stored, in nanoseconds. Few messages need it, and 19 digits are slow to convert. */
  get timestamp(): number {
    return Number(this.#timestamp);
  }

  get data(): Uint8Array {
    return this.#message.data;
  }

  get headers(): MsgHdrs | undefined {
    return this.#message.headers;
  }
}
