import type { NatsConnection } from '@nats-io/nats-core';
import type { Transport } from '../bridge/index.js';
import { checkLimit, checkOptions } from '../support/check.js';
import { type Backoff, checkBackoff } from './backoff.js';
import { checkCodec, type Codec } from './cloud-event.js';
import { checkConnection } from './line.js';
import { checkGroup, checkStream } from './names.js';
import { StreamConnection } from './stream-connection.js';

/** Where `overJetStream` stores events, and how a group receives them. */
export interface JetStreamOptions {
  /** The name of the stream, which also starts each subject. It is made if it is missing. */
  readonly stream: string;
  /** The service that this instance belongs to. Each group gets every event. It is needed to receive. */
  readonly group?: string | undefined;
  /** How often an event is delivered before it becomes a dead letter. Default: 5. */
  readonly maxAttempts?: number | undefined;
  /** The wait before the next attempt. Default: one second, doubled each time up to a minute. */
  readonly backoff?: Backoff | undefined;
  /** How many events of a type this instance handles at once. Default: 1. */
  readonly maxInFlight?: number | undefined;
  /** For payloads that JSON would damage. */
  readonly codec?: Codec | undefined;
}

/**
 * A durable transport. An event has arrived once the stream has stored it, and one instance of each group then handles
 * it, at least once. The connection stays yours to close.
 *
 * @example
 * bridge(events, overJetStream(connection, { stream: 'orders', group: 'mailer' }), { receive: orderPlaced });
 */
export function overJetStream(connection: NatsConnection, options: JetStreamOptions): Transport<unknown> {
  checkConnection(connection);
  const { stream, group, codec, backoff, maxAttempts = 5, maxInFlight = 1 } = checkOptions(options);
  const settings = {
    stream: checkStream(stream),
    group: group === undefined ? undefined : checkGroup(group),
    codec: checkCodec(codec),
    backoff: checkBackoff(backoff),
    maxAttempts: checkLimit(maxAttempts, 'maxAttempts'),
    maxInFlight: checkLimit(maxInFlight, 'maxInFlight'),
  };
  return {
    connect(endpoint) {
      checkConnection(connection);
      return new StreamConnection(connection, endpoint, settings);
    },
  };
}
