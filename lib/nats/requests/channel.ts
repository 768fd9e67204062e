import type { NatsConnection, Payload, PublishOptions } from '@nats-io/nats-core';
import type { Endpoint, Problem } from '../../bridge/index.js';
import { messageOf, refusalOf } from '../errors.js';
import type { Codec } from '../format/cloud-event.js';
import type { NatsOptions } from '../over-nats.js';

/** What the calls of one bridge publish through, and report to. */
export class Channel {
  readonly endpoint: Endpoint;
  readonly prefix: string;
  readonly codec: Codec | undefined;
  readonly #connection: NatsConnection;
  readonly #reported = new Set<string>();

  constructor(connection: NatsConnection, endpoint: Endpoint, { prefix, codec }: NatsOptions) {
    this.#connection = connection;
    this.endpoint = endpoint;
    this.prefix = prefix;
    this.codec = codec;
  }

  /** Returns the problem if the client refuses the message. */
  publish(subject: string, data: Payload, options: PublishOptions): Problem | undefined {
    try {
      this.#connection.publish(subject, data, options);
      return undefined;
    } catch (cause) {
      const lost: Problem = { code: 'disconnected', reason: `the client did not send it: ${messageOf(cause)}.`, cause };
      return refusalOf(cause, data.length, this.#connection) ?? lost;
    }
  }

  /** Reports the first problem of a `topic`. It does so later, since a subscriber of `errors$` may dispatch. */
  reportOnce(topic: string, problem: Problem, type?: string): void {
    if (this.#reported.has(topic)) return;
    this.#reported.add(topic);
    void Promise.resolve().then(() => this.endpoint.report(problem, type));
  }

  /** A message has come that belongs to no call's protocol. */
  reportStranger(): void {
    this.reportOnce('stranger', {
      code: 'invalid',
      reason:
        'another program has replied on the subjects of its requests, which is ignored. If a stream captures them, a ' +
        'request to a missing or dead instance fails only after maxSilence. Give the requests a prefix of their own.',
    });
  }
}
