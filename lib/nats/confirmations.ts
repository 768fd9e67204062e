import type { NatsConnection, PermissionViolationError } from '@nats-io/nats-core';
import type { Answer, Problem } from '../bridge/index.js';
import { describeDenial } from './errors.js';

const LOST = 'the connection was lost before the server confirmed it. It may or may not have gone out.';

/** The publishes of one turn, which share a round trip. */
interface PublishBatch {
  readonly number: number;
  readonly flushed: Promise<void>;
  readonly confirmations: Map<string, Promise<Answer>>;
}

const nextTask = () => new Promise((resolve) => setTimeout(resolve));

/** Finds out whether the server has taken what was published. Core NATS does not say, but it answers a flush. */
export class Confirmations {
  readonly #connection: NatsConnection;
  /** The subjects on which a publish has passed. */
  readonly #proven = new Set<string>();
  /** The last denial of each subject, and the number of the latest batch when it came. */
  readonly #denied = new Map<string, { readonly problem: Problem; readonly batch: number }>();
  #batch: PublishBatch | undefined;
  #batches = 0;

  constructor(connection: NatsConnection) {
    this.#connection = connection;
  }

  /** What becomes of the message that has just been published on `subject`. */
  confirm(subject: string): Promise<Answer> {
    const batch: PublishBatch = (this.#batch ??= {
      number: ++this.#batches,
      flushed: this.#flushSoon(),
      confirmations: new Map(),
    });
    const confirmation = batch.confirmations.get(subject) ?? this.#judge(subject, batch);
    batch.confirmations.set(subject, confirmation);
    return confirmation;
  }

  /** Notes a denied publish. Returns its problem if the confirmation may have been given already. */
  deny(cause: PermissionViolationError): Problem | undefined {
    const problem: Problem = { code: 'unsendable', reason: describeDenial(cause), cause };
    this.#denied.set(cause.subject, { problem, batch: this.#batches });
    return this.#proven.delete(cause.subject) ? problem : undefined;
  }

  async #flushSoon(): Promise<void> {
    await Promise.resolve();
    this.#batch = undefined;
    await this.#connection.flush();
  }

  async #judge(subject: string, { number, flushed }: PublishBatch): Promise<Answer> {
    try {
      await flushed;
    } catch (cause) {
      return { problem: { code: 'disconnected', reason: LOST, cause } };
    }
    // The server sends a denial before it answers the flush, but the client hands it on later.
    if (!this.#proven.has(subject)) await nextTask();
    const denied = this.#denied.get(subject);
    if (denied && denied.batch >= number) return { problem: denied.problem };
    this.#proven.add(subject);
    return {};
  }
}
