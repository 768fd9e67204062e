import type { ConsumerInfo } from '@nats-io/jetstream';
import { firstValueFrom, timer } from 'rxjs';
import type { Answer, Envelope, Problem } from '../../../bridge/index.js';
import { messageOf } from '../../errors.js';
import { decode } from '../../format/cloud-event.js';
import { isRetryForOthers, retryHeaders } from '../../format/dead-letter.js';
import { headersOf, isDeleteMarker, isStripped, open, unreadable } from '../../format/messages.js';
import { tokenOf } from '../../format/names.js';
import { defaultDelay } from './backoff.js';
import type { ConsumerProvisioner } from '../provisioning/consumer-provisioner.js';
import type { Context } from '../context.js';
import type { DeliveryLimit } from './delivery-limit.js';
import type { Demand } from './demand.js';
import { type LetterWriter, UNFINISHED } from './letter-writer.js';
import type { StreamMessage } from './stream-message.js';

/** What to tell the server: that the event is done with, or in how many milliseconds it is to come again. */
export type Disposition = 'done' | number;

/** How long an acknowledgement that a change of leader has lost may take to be repeated. */
const LATE_ACK_MS = 1500;

/** Gives the messages of one type to the bridge, and decides what becomes of each. Nothing here rejects. */
export class MessageHandler {
  readonly #context: Context;
  readonly #consumer: ConsumerProvisioner;
  readonly #letters: LetterWriter;
  readonly #limit: DeliveryLimit;
  readonly #demand: Demand;
  readonly #type: string;
  readonly #group: string;

  constructor(
    context: Context,
    consumer: ConsumerProvisioner,
    letters: LetterWriter,
    limit: DeliveryLimit,
    demand: Demand,
  ) {
    this.#context = context;
    this.#consumer = consumer;
    this.#letters = letters;
    this.#limit = limit;
    this.#demand = demand;
    this.#type = consumer.names.type;
    this.#group = context.settings.group!;
  }

  /** Whether one more delivery would make a dead letter of it. */
  isLastDelivery({ attempt }: Pick<StreamMessage, 'attempt'>): boolean {
    return attempt >= Math.min(this.#limit.lastAttempt, this.#limit.value);
  }

  async handle(message: StreamMessage): Promise<Disposition> {
    const { endpoint, settings } = this.#context;
    const { attempt } = message;
    const received = open(message);
    if (isRetryForOthers(received, this.#group) || isDeleteMarker(received)) return 'done';
    // An operator may just have turned on headers_only. The refresh then stops the consumer.
    if (isStripped(received) && (await this.#refresh())?.config.headers_only) return defaultDelay(attempt);
    let event;
    try {
      event = decode(received, this.#type, settings.codec);
    } catch (error) {
      endpoint.report(unreadable(error), this.#type);
      return this.#storeLetter(message, unreadable(error));
    }
    if (event.group === this.#group && !settings.receiveOwn) return 'done';
    if (this.isLastDelivery({ attempt: attempt - 1 }))
      return (await this.#isDoneElsewhere(message)) ? 'done' : this.#giveUp(message, UNFINISHED);

    const { problem, unheard } = await this.#attempt(Object.assign(event, { attempt, mayBeOwn: true }));
    if (!problem) return unheard ? this.#settleUnheard(message) : 'done';
    if (problem.code === 'disconnected') return this.handBack(message);
    if (problem.code === 'invalid') return this.#storeLetter(message, problem);
    // An operator may have lowered max_deliver, so that this is the last chance to store a letter.
    if (attempt < settings.maxAttempts && this.#context.status.isUp) await this.#refresh();
    return attempt < Math.min(settings.maxAttempts, this.#limit.value)
      ? this.#delayAfter(attempt)
      : this.#giveUp(message, problem);
  }

  /** Gives back an event that has not failed. If that would use up its attempts, it goes back as a retry, with fresh ones. */
  async handBack(message: StreamMessage): Promise<Disposition> {
    if (!this.isLastDelivery(message)) return 0;
    const received = open(message);
    if (isRetryForOthers(received, this.#group)) return 'done';
    const msgID = `back ${tokenOf(this.#group)} ${message.sequence} ${message.timestamp}`;
    try {
      const headers = headersOf(retryHeaders(received, this.#group));
      await this.#context.client.publish(this.#consumer.names.subject, message.data, { msgID, headers });
      return 'done';
    } catch {
      // It then becomes a dead letter at its next delivery, which is reported there.
      return 0;
    }
  }

  #settleUnheard(message: StreamMessage): Disposition | Promise<Disposition> {
    if (this.#demand.needsListener) return this.handBack(message);
    this.#demand.warnOfUnheard();
    return 'done';
  }

  #attempt(envelope: Envelope): Promise<Answer> {
    const { endpoint, settings } = this.#context;
    const { maxDuration } = settings;
    if (maxDuration === undefined) return endpoint.receive(envelope);
    return new Promise((resolve) => {
      const timeout = setTimeout(() => {
        const problem: Problem = {
          code: 'overflow',
          reason: `an attempt took longer than maxDuration (${maxDuration} ms), and was cancelled.`,
        };
        resolve({ problem });
        endpoint.report(problem, this.#type);
        endpoint.cancel?.(envelope);
      }, maxDuration);
      // It must not keep a process alive whose bridge has closed.
      (timeout as { unref?(): void }).unref?.();
      void endpoint.receive(envelope).then((answer) => {
        clearTimeout(timeout);
        resolve(answer);
      });
    });
  }

  /** Whether another instance has finished it, and only its acknowledgement was late. */
  async #isDoneElsewhere({ sequence }: StreamMessage): Promise<boolean> {
    await firstValueFrom(timer(LATE_ACK_MS));
    const info = await this.#refresh();
    return info !== undefined && info.ack_floor.stream_seq >= sequence;
  }

  #refresh(): Promise<ConsumerInfo | undefined> {
    return this.#consumer.refresh().catch(() => undefined);
  }

  #delayAfter(attempt: number): number {
    const { endpoint, settings } = this.#context;
    try {
      return settings.backoff(attempt);
    } catch (cause) {
      endpoint.report({ code: 'invalid', reason: `backoff has failed: ${messageOf(cause)}`, cause }, this.#type);
      return defaultDelay(attempt);
    }
  }

  async #giveUp(message: StreamMessage, problem: Problem): Promise<Disposition> {
    const disposition = await this.#storeLetter(message, problem);
    if (disposition === 'done') this.#letters.announce(problem);
    return disposition;
  }

  /** If the letter is refused, the event comes again. Where the server would drop it first, the letter is tried again. */
  async #storeLetter(message: StreamMessage, problem: Problem): Promise<Disposition> {
    if (await this.#letters.store(message, problem)) return 'done';
    await this.#refresh();
    if (message.attempt >= this.#limit.value) void this.#letters.rescue(message, problem);
    return defaultDelay(message.attempt);
  }
}
