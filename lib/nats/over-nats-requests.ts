import type { NatsConnection } from '@nats-io/nats-core';
import type { Transport } from '../bridge/index.js';
import { rejectArgument } from '../support/check.js';
import { checkConnection } from './connection-status.js';
import { checkCodec } from './format/cloud-event.js';
import { checkPrefix } from './format/names.js';
import { checkKnownOptions } from './options.js';
import type { NatsOptions } from './over-nats.js';
import { CallerConnection } from './requests/caller-connection.js';
import { HEARTBEAT_MS } from './requests/protocol.js';

const MIN_SILENCE_MS = 2 * HEARTBEAT_MS;

/** Where and how `overNatsRequests` asks. */
export interface NatsRequestsOptions extends NatsOptions {
  /**
   * For how many milliseconds an instance may give no sign of life before its request fails. That bounds a frozen or
   * blocked instance, and never slow asynchronous work. Default: 30,000. It must be at least 2,000.
   */
  readonly maxSilence?: number | undefined;
}

/**
 * A transport that gives each event to one instance behind `overNatsReplies`, at most once, and brings back its answers
 * and its outcome. Nothing is stored or retried. The connection stays yours to close.
 *
 * @example
 * bridge(events, overNatsRequests(connection, { prefix: 'pricing' }), { send: priceWanted, receive: priced });
 */
export function overNatsRequests(connection: NatsConnection, options: NatsRequestsOptions): Transport<unknown> {
  checkConnection(connection);
  const given = checkKnownOptions(options, 'overNatsRequests', ['prefix', 'codec', 'maxSilence']);
  const { prefix, codec, maxSilence = 30_000 } = given;
  if (!(typeof maxSilence === 'number' && maxSilence >= MIN_SILENCE_MS)) {
    rejectArgument('maxSilence', maxSilence, `milliseconds, at least ${MIN_SILENCE_MS}`);
  }
  const settings = { prefix: checkPrefix(prefix), codec: checkCodec(codec), maxSilence };
  return { connect: (endpoint) => new CallerConnection(connection, endpoint, settings) };
}
