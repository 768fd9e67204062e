import type { NatsConnection } from '@nats-io/nats-core';
import type { Transport } from '../bridge/index.js';
import { checkConnection } from './connection-status.js';
import { checkCodec } from './format/cloud-event.js';
import { checkPrefix } from './format/names.js';
import { checkKnownOptions } from './options.js';
import type { NatsOptions } from './over-nats.js';
import { InstanceConnection } from './requests/instance-connection.js';

/**
 * A transport that takes its share of the events from `overNatsRequests`, and of other programs' plain NATS requests.
 * Only a responder's answer to an open request travels back, to that caller alone. The connection stays yours to close.
 *
 * @example
 * bridge(events, overNatsReplies(connection, { prefix: 'pricing' }), { receive: priceWanted, send: priced });
 */
export function overNatsReplies(connection: NatsConnection, options: NatsOptions): Transport<unknown> {
  checkConnection(connection);
  const { prefix, codec } = checkKnownOptions(options, 'overNatsReplies', ['prefix', 'codec']);
  const settings = { prefix: checkPrefix(prefix), codec: checkCodec(codec) };
  return { connect: (endpoint) => new InstanceConnection(connection, endpoint, settings) };
}
