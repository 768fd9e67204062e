import type { ConsumerConfig, StoredMsg } from '@nats-io/jetstream';
import type { Subscription } from '@nats-io/nats-core';
import { warn } from '../../../support/log.js';
import { messageOf } from '../../errors.js';
import { isRetryForOthers } from '../../format/dead-letter.js';
import { open } from '../../format/messages.js';
import type { ConsumerNames } from '../provisioning/consumer-provisioner.js';
import type { Context } from '../context.js';
import { isStreamIn, presumedDomain } from '../domain.js';
import { type LetterWriter, UNFINISHED } from './letter-writer.js';

/** What is read of the server's notice that it has dropped a message. */
interface Advisory {
  readonly stream_seq: number;
  readonly deliveries: number;
  readonly domain?: string;
}

/** When a message was stored, in nanoseconds, as the reply subject of a delivery gives it. */
function timestampOf({ timestamp }: StoredMsg): number {
  const fraction = (/\.(\d+)/.exec(timestamp)?.[1] ?? '').padEnd(9, '0');
  return Number(`${Math.floor(Date.parse(timestamp) / 1000)}${fraction}`);
}

/**
 * A consumer's `max_deliver`. At that limit the server drops an event, and only publishes an advisory. While there is
 * a limit, this listens for those and stores the dead letter.
 */
export class DeliveryLimit {
  /** How often the server will deliver a message. */
  value = Infinity;
  readonly #isClaimed: (sequence: number) => boolean;
  readonly #context: Context;
  readonly #names: ConsumerNames;
  readonly #letters: LetterWriter;
  #advisories: Subscription | undefined;
  #isClosed = false;

  /** @param isClaimed - Whether this instance holds a message, and so will deal with it. */
  constructor(context: Context, names: ConsumerNames, letters: LetterWriter, isClaimed: (sequence: number) => boolean) {
    this.#isClaimed = isClaimed;
    this.#context = context;
    this.#names = names;
    this.#letters = letters;
  }

  /** The last delivery that the bridge's own options allow. With `prefetch`, a crash may have cost an event one unfairly. */
  get lastAttempt(): number {
    const { maxAttempts, prefetch } = this.#context.settings;
    return prefetch > 0 ? Math.max(maxAttempts, 2) : maxAttempts;
  }

  update({ max_deliver = -1 }: ConsumerConfig): void {
    const limit = max_deliver > 0 ? max_deliver : Infinity;
    if (limit === this.value || this.#isClosed) return;
    this.value = limit;
    if (limit === Infinity || limit > this.lastAttempt) return;
    this.#advisories ??= this.#subscribe();
    warn(
      `the consumer ${this.#names.name} has max_deliver ${limit}, so the server may drop an event that crashes its instance before it is a dead letter.`,
      `Remove that limit, or set it above ${this.lastAttempt}.`,
    );
  }

  close(): void {
    this.#isClosed = true;
    this.#advisories?.unsubscribe();
  }

  /** A user without this permission is left with the warning. */
  #subscribe(): Subscription {
    const { connection, settings } = this.#context;
    const { name } = this.#names;
    const domain = presumedDomain(this.#context);
    return connection.subscribe(`$JS.EVENT.ADVISORY.CONSUMER.MAX_DELIVERIES.${settings.stream}.${name}`, {
      // Advisories cross leaf links. In a shared queue, an instance of another domain could take ours and ignore it.
      queue: domain ? `${name}.${domain}` : name,
      callback: (error, advisory) => {
        if (!error)
          this.#recover(advisory.string()).catch((cause: unknown) => this.#reportLoss(advisory.string(), cause));
      },
    });
  }

  async #recover(advisory: string): Promise<void> {
    const { client, settings } = this.#context;
    const { stream_seq: sequence, deliveries, domain } = JSON.parse(advisory) as Advisory;
    if (this.#isClaimed(sequence) || this.#letters.isRescuing(sequence)) return;
    if (!(await isStreamIn(domain, this.#context))) return;
    const stored = await (await client.jetstreamManager(false)).streams.getMessage(settings.stream, { seq: sequence });
    if (!stored) throw new Error('it is no longer in the stream');
    const { data, header: headers } = stored;
    const message = { data, headers, sequence, attempt: deliveries, timestamp: timestampOf(stored) };
    if (isRetryForOthers(open(message), settings.group!)) return;
    if (await this.#letters.store(message, UNFINISHED)) this.#letters.announce(UNFINISHED);
    else await this.#letters.rescue(message, UNFINISHED);
  }

  #reportLoss(advisory: string, cause: unknown): void {
    const sequence = /"stream_seq":\s*(\d+)/.exec(advisory)?.[1] ?? '?';
    const reason = `the server has dropped message ${sequence} at max_deliver, and it has no dead letter: ${messageOf(cause)}`;
    this.#context.endpoint.report({ code: 'disconnected', reason, cause }, this.#names.type);
  }
}
