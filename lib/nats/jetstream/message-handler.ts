import { firstValueFrom, timer } from 'rxjs';
import type { Answer, Envelope, Problem } from '../../bridge/index.js';
import { messageOf } from '../errors.js';
import { decode } from '../format/cloud-event.js';
import { errorOf, isRetryForOthers, type LetterInfo, retryHeaders, writeLetter } from '../format/dead-letter.js';
import { headersOf, open, unreadable } from '../format/messages.js';
import { tokenOf } from '../format/names.js';
import { defaultDelay } from './backoff.js';
import type { ConsumerProvisioner } from './consumer-provisioner.js';
import type { Context } from './context.js';
import type { Publisher } from './publisher.js';
import type { StreamMessage } from './stream-message.js';

/** What to tell the server: that the event is done with, or in how many milliseconds it is to come again. */
export type Verdict = 'done' | number;

/** How long an acknowledgement that a change of leader has lost may take to be repeated. */
const LATE_ACK_MS = 1500;

const UNFINISHED: Problem = {
  code: 'disconnected',
  reason: 'no attempt was finished. It may crash or block the instances that handle it.',
};

/** Gives the messages of one type to the bridge, and decides what becomes of each. Nothing here rejects. */
export class MessageHandler {
  /** How often the server will deliver a message, if its consumer limits that. */
  maxDeliver = Infinity;
  /** Whether the type has ever had a listener here. One that has not is acknowledged unheard. */
  wasHeard = false;
  readonly #context: Context;
  readonly #consumer: ConsumerProvisioner;
  readonly #letters: Publisher;
  readonly #type: string;
  readonly #group: string;

  constructor(context: Context, consumer: ConsumerProvisioner, letters: Publisher) {
    this.#context = context;
    this.#consumer = consumer;
    this.#letters = letters;
    this.#type = consumer.names.type;
    this.#group = context.settings.group!;
  }

  /** Whether one more delivery would make a dead letter of it. With `prefetch`, a crash may have cost it one unfairly. */
  isLastDelivery({ attempt }: Pick<StreamMessage, 'attempt'>): boolean {
    const { maxAttempts, prefetch } = this.#context.settings;
    return attempt >= Math.min(prefetch > 0 ? Math.max(maxAttempts, 2) : maxAttempts, this.maxDeliver);
  }

  async handle(message: StreamMessage): Promise<Verdict> {
    const { endpoint, settings } = this.#context;
    const { attempt } = message;
    const received = open(message);
    if (isRetryForOthers(received, this.#group)) return 'done';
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
    if (!problem) return unheard && this.wasHeard ? this.handBack(message) : 'done';
    if (problem.code === 'disconnected') return this.handBack(message);
    if (problem.code === 'invalid') return this.#storeLetter(message, problem);
    return attempt < Math.min(settings.maxAttempts, this.maxDeliver)
      ? this.#delayAfter(attempt)
      : this.#giveUp(message, problem);
  }

  /** Gives back an event that has not failed. If that would use up its attempts, it goes back as a retry, with fresh ones. */
  async handBack(message: StreamMessage): Promise<Verdict> {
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

  #attempt(envelope: Envelope): Promise<Answer> {
    const { endpoint, settings } = this.#context;
    const { maxDuration } = settings;
    if (maxDuration === undefined) return endpoint.receive(envelope);
    return new Promise((resolve) => {
      const timeout = setTimeout(() => {
        const problem: Problem = {
          code: 'overflow',
          reason: `an attempt took longer than maxDuration (${maxDuration} ms), and was withdrawn.`,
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
    const info = await this.#consumer.refresh().catch(() => undefined);
    return info !== undefined && info.ack_floor.stream_seq >= sequence;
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

  async #giveUp(message: StreamMessage, problem: Problem): Promise<Verdict> {
    const verdict = await this.#storeLetter(message, problem);
    const reason = `it is now a dead letter of ${this.#group}, which deadLetters() lists: ${errorOf(problem).message}`;
    if (verdict === 'done') this.#context.endpoint.report({ ...problem, reason }, this.#type);
    return verdict;
  }

  /** If the letter is refused, the event stays with its consumer. */
  async #storeLetter(message: StreamMessage, problem: Problem): Promise<Verdict> {
    const { endpoint, settings } = this.#context;
    const { sequence, attempt: attempts } = message;
    const info: LetterInfo = { group: this.#group, type: this.#type, sequence, attempts, error: errorOf(problem) };
    const store = async (info: LetterInfo) =>
      (await this.#letters.store(...writeLetter(settings.stream, message, info))).problem;
    const refusal = (await store(info)) && (await store({ ...info, empty: true }));
    if (!refusal) return 'done';
    endpoint.report({ ...refusal, reason: `its dead letter cannot be stored yet: ${refusal.reason}` }, this.#type);
    return defaultDelay(attempts);
  }
}
