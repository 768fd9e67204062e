import type { ConsumerInfo } from '@nats-io/jetstream';
import type { NatsConnection } from '@nats-io/nats-core';
import type { Context } from '../context.js';
import { domainOf } from '../domain.js';

const MAX_BATCH = 256;
/** The server drops a client that has 64 MB unread. So each type has a share of less. */
const MAX_SHARE = 8 * 2 ** 20;
const MAX_SHARES_OF_BRIDGE = 32 * 2 ** 20;
/** Pulls that are limited by their count draw on this much for a connection instead. */
const MAX_BYTES_OF_CONNECTION = 56 * 2 ** 20;

/** How many messages such pulls may bring: one for each consumer at any time, and what open pulls ask for beyond that. */
interface Reserved {
  consumers: number;
  extras: number;
}

const reservations = /* @__PURE__ */ new WeakMap<NatsConnection, Reserved>();

/** What a pull asks for. */
export interface PullSize {
  readonly batch: number;
  readonly maxBytes?: number;
}

/**
 * Before 2.10.16, a redelivery that does not fit a pull's `max_bytes` loses its attempt, and can move the consumer back.
 * The consumer's server decides that, which need not be the one that the client is on.
 */
function supportsMaxBytes({ connection, settings }: Context, info: ConsumerInfo): boolean {
  // From 2.11 on a server gives its version with the consumer, and before 2.10 it gives no time of its answer.
  if (info.config.metadata?.['_nats.ver']) return true;
  const isInOwnDomain = settings.domain === undefined || settings.domain === domainOf(connection);
  if (!info.ts || !isInOwnDomain || !connection.info?.jetstream) return false;
  return Number(/^2\.10\.(\d+)/.exec(connection.info.version)?.[1]) >= 16;
}

/** Keeps the pulls of one consumer, of which one is open at a time, within what the server will hold for a client. */
export class PullLimit {
  readonly #maxBatch: number;
  readonly #maxPayload: number;
  readonly #types: number;
  readonly #shareInBytes: number;
  /** How many of the largest messages fit the share, and at least one. */
  readonly #share: number;
  /** Present where a pull has to be limited by its count, until this is closed. */
  #reserved: Reserved | undefined;
  #extra = 0;

  constructor(context: Context, info: ConsumerInfo) {
    const { connection, endpoint } = context;
    const maxBytes = info.config.max_bytes || Infinity;
    this.#maxBatch = info.config.max_batch || MAX_BATCH;
    this.#maxPayload = connection.info?.max_payload ?? MAX_BYTES_OF_CONNECTION;
    this.#types = endpoint.receives.length;
    this.#shareInBytes = Math.min(Math.floor(MAX_SHARES_OF_BRIDGE / this.#types), MAX_SHARE, maxBytes);
    this.#share = this.#countIn(this.#shareInBytes);
    if (supportsMaxBytes(context, info)) return;
    this.#maxBatch = Math.min(this.#maxBatch, this.#countIn(maxBytes));
    this.#reserved = reservations.get(connection) ?? { consumers: 0, extras: 0 };
    this.#reserved.consumers++;
    reservations.set(connection, this.#reserved);
  }

  /**
   * The size of a pull for up to `count` messages, which holds its room until `release`.
   *
   * @param backlog - How many are thought to wait. Only those get room beyond the share, so an idle pull holds little.
   */
  reserve(count: number, backlog: number): PullSize {
    const batch = Math.min(count, this.#maxBatch);
    const reserved = this.#reserved;
    // A limit of bytes costs one more message from the server, so it is set only where it could be reached.
    if (!reserved) return batch > this.#share ? { batch, maxBytes: this.#shareInBytes } : { batch };
    const wanted = Math.min(batch, Math.max(backlog, this.#share));
    // The bridge's other types may not have begun to pull yet.
    const free = this.#countIn(MAX_BYTES_OF_CONNECTION) - Math.max(reserved.consumers, this.#types) - reserved.extras;
    // Half is left for the next type that has a backlog.
    this.#extra = Math.max(0, Math.min(wanted - 1, Math.ceil(free / 2)));
    reserved.extras += this.#extra;
    return { batch: 1 + this.#extra };
  }

  /** The pull can bring no more. */
  release(): void {
    if (this.#reserved) this.#reserved.extras -= this.#extra;
    this.#extra = 0;
  }

  close(): void {
    this.release();
    if (this.#reserved) this.#reserved.consumers--;
    this.#reserved = undefined;
  }

  #countIn(bytes: number): number {
    return Math.max(1, Math.floor(bytes / this.#maxPayload));
  }
}
