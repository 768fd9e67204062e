import type { NatsConnection } from '@nats-io/nats-core';
import type { Transport } from '../bridge/index.js';
import { checkConnection } from './connection-status.js';
import { type JetStreamOptions, readSettings } from './jetstream/settings.js';
import { StreamConnection } from './jetstream/stream-connection.js';

/**
 * A durable transport. An event has arrived once the stream has stored it, and one instance of each group then handles
 * it, at least once. The connection stays yours to close.
 *
 * @example
 * bridge(events, overJetStream(connection, { stream: 'orders', group: 'mailer' }), { receive: orderPlaced });
 */
export function overJetStream(connection: NatsConnection, options: JetStreamOptions): Transport<unknown> {
  checkConnection(connection);
  const settings = readSettings(options);
  return {
    connect(endpoint) {
      checkConnection(connection);
      return new StreamConnection(connection, endpoint, settings);
    },
  };
}
