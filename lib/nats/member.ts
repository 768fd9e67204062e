import type { JsMsg } from '@nats-io/jetstream';
import type { Endpoint, Problem } from '../bridge/index.js';
import { defaultDelay } from './backoff.js';
import { type Codec, decode } from './cloud-event.js';
import { messageOf } from './faults.js';
import { type Cover, errorOf, isRetryForOthers, writeLetter } from './letter.js';
import type { Line } from './line.js';
import { open, unreadable } from './messages.js';
import type { Publisher } from './publisher.js';

/** The rules by which a group receives. */
export interface Membership {
  readonly stream: string;
  readonly group: string;
  readonly codec: Codec | undefined;
  readonly maxAttempts: number;
  readonly backoff: (attempt: number) => number;
}

/** What to tell the server: that the event is done with, or in how many milliseconds it is to come again. */
type Verdict = 'done' | number;

const UNFINISHED: Problem = {
  code: 'disconnected',
  reason: 'no attempt was finished. It may crash or block the instances that handle it.',
};

/** One instance of a group. It gives each message to the bridge, and decides what becomes of it. */
export class Member {
  readonly #endpoint: Endpoint;
  readonly #line: Line;
  readonly #publisher: Publisher;
  readonly #rules: Membership;

  constructor(endpoint: Endpoint, line: Line, publisher: Publisher, rules: Membership) {
    this.#endpoint = endpoint;
    this.#line = line;
    this.#publisher = publisher;
    this.#rules = rules;
  }

  /** Deals with a message from the subject of `type`, to its acknowledgement. It never rejects. */
  async handle(type: string, message: JsMsg, maxDeliver: number): Promise<void> {
    const verdict = await this.#judge(type, message, Math.min(this.#rules.maxAttempts, maxDeliver));
    // The client drops what is published during an outage.
    if (!this.#line.isUp) await this.#line.whenUp();
    try {
      if (verdict === 'done') message.ack();
      else message.nak(verdict);
    } catch {
      // The connection is closing. The server will deliver the event again.
    }
  }

  async #judge(type: string, message: JsMsg, maxAttempts: number): Promise<Verdict> {
    const { group, codec } = this.#rules;
    const attempt = message.info.deliveryCount;
    const received = open(message);
    if (isRetryForOthers(received, group)) return 'done';
    let event;
    try {
      event = decode(received, type, codec);
    } catch (error) {
      this.#endpoint.report(unreadable(error), type);
      return this.#bury(type, message, unreadable(error));
    }
    if (event.group === group) return 'done';
    if (attempt > maxAttempts) return this.#giveUp(type, message, UNFINISHED);

    const { problem } = await this.#endpoint.receive({ ...event, attempt });
    if (!problem) return 'done';
    if (problem.code === 'disconnected') return 0;
    if (problem.code === 'invalid') return this.#bury(type, message, problem);
    return attempt < maxAttempts ? this.#delayAfter(attempt, type) : this.#giveUp(type, message, problem);
  }

  #delayAfter(attempt: number, type: string): number {
    try {
      return this.#rules.backoff(attempt);
    } catch (cause) {
      this.#endpoint.report({ code: 'invalid', reason: `backoff has failed: ${messageOf(cause)}`, cause }, type);
      return defaultDelay(attempt);
    }
  }

  async #giveUp(type: string, message: JsMsg, problem: Problem): Promise<Verdict> {
    const verdict = await this.#bury(type, message, problem);
    const reason = `it is now a dead letter of ${this.#rules.group}, which deadLetters() lists: ${errorOf(problem).message}`;
    if (verdict === 'done') this.#endpoint.report({ ...problem, reason }, type);
    return verdict;
  }

  /** Stores a dead letter. If that is refused, the event stays with its consumer. */
  async #bury(type: string, message: JsMsg, problem: Problem): Promise<Verdict> {
    const { stream, group } = this.#rules;
    const attempts = message.info.deliveryCount;
    const cover: Cover = { group, type, sequence: message.seq, attempts, error: errorOf(problem) };
    const store = async (cover: Cover) => (await this.#publisher.store(...writeLetter(stream, message, cover))).problem;
    const refusal = (await store(cover)) && (await store({ ...cover, empty: true }));
    if (!refusal) return 'done';
    this.#endpoint.report({ ...refusal, reason: `its dead letter cannot be stored yet: ${refusal.reason}` }, type);
    return defaultDelay(attempts);
  }
}
