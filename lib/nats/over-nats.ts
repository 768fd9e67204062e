import type { NatsConnection } from '@nats-io/nats-core';
import { noop } from 'rxjs';
import type { Answer, Connection, Endpoint, Transport } from '../bridge/index.js';
import { checkCodec, type Codec, CONTENT_TYPE, decode } from './format/cloud-event.js';
import { refusalOf } from './errors.js';
import { checkConnection, ConnectionStatus } from './connection-status.js';
import { headersOf, type RawMessage, open, type OutgoingMessage, packerFor, unreadable } from './format/messages.js';
import { checkPrefix, subjectOf } from './format/names.js';
import { checkKnownOptions } from './options.js';
import { Confirmations } from './confirmations.js';
import { callbackFor } from './subscriptions.js';

/** Where and how `overNats` broadcasts, and `overNatsReplies` serves. */
export interface NatsOptions {
  /** The start of each subject, such as `'shop'`. Instances hear each other if theirs is the same. */
  readonly prefix: string;
  /** For payloads that JSON would damage. */
  readonly codec?: Codec | undefined;
}

function subscribe(connection: NatsConnection, endpoint: Endpoint, { prefix, codec }: NatsOptions) {
  function hear(type: string, message: RawMessage): void {
    try {
      void endpoint.receive(decode(open(message), type, codec));
    } catch (error) {
      endpoint.report(unreadable(error), type);
    }
  }
  // All subjects first, so that a name which cannot be one leaves no subscription behind.
  return endpoint.receives
    .map((type) => ({ type, subject: subjectOf(prefix, type) }))
    .map(({ type, subject }) =>
      connection.subscribe(subject, { callback: callbackFor(endpoint, (message) => hear(type, message)) }),
    );
}

function broadcast(connection: NatsConnection, endpoint: Endpoint, options: NatsOptions): Connection<OutgoingMessage> {
  checkConnection(connection);
  const pack = packerFor(endpoint.sends, options.prefix, options.codec);
  const publishing = { headers: headersOf([['Content-Type', CONTENT_TYPE]]) };
  const subscriptions = subscribe(connection, endpoint, options);
  const confirmations = new Confirmations(connection);
  const status = new ConnectionStatus(connection, endpoint);
  status.up$.subscribe((up) => (up ? endpoint.open() : endpoint.suspend()));
  status.denials$.subscribe((denial) => {
    const problem = denial.operation === 'publish' && confirmations.deny(denial);
    if (problem) endpoint.report(problem);
  });

  function send({ subject, data }: OutgoingMessage): Promise<Answer> {
    try {
      connection.publish(subject, data, publishing);
    } catch (error) {
      const problem = refusalOf(error, data.length, connection);
      return problem ? Promise.resolve({ problem }) : Promise.reject(error);
    }
    return confirmations.confirm(subject);
  }

  return {
    '~isOneWay': true,
    pack,
    send,
    async stopReceiving() {
      // A subscription that cannot be drained has nothing on its way.
      if (status.isUp) await Promise.all(subscriptions.map((each) => each.drain().catch(noop)));
    },
    close() {
      status.close();
      for (const each of subscriptions) each.unsubscribe();
    },
  };
}

/**
 * A transport on which every other running instance hears each event, at most once. While the connection is down,
 * events wait in the bridge. The connection stays yours to close.
 *
 * @example
 * bridge(events, overNats(connection, { prefix: 'shop' }), { send: priceChanged, receive: priceChanged });
 */
export function overNats(connection: NatsConnection, options: NatsOptions): Transport<unknown> {
  checkConnection(connection);
  const { prefix, codec } = checkKnownOptions(options, 'overNats', ['prefix', 'codec']);
  const checked = { prefix: checkPrefix(prefix), codec: checkCodec(codec) };
  return { connect: (endpoint) => broadcast(connection, endpoint, checked) };
}
