import { jetstream, jetstreamManager } from '@nats-io/jetstream';
import { headers } from '@nats-io/nats-core';
import { EventProvider, eventType, request, respond } from 'rx-jeve';
import { bridge } from 'rx-jeve/bridge';
// The last release, which runs this file too, may lack some of these.
import * as transports from 'rx-jeve/nats';
import { firstValueFrom } from 'rxjs';

const { overJetStream, overNats, overNatsReplies, overNatsRequests } = transports;

const placed = eventType('placed');
const priced = eventType('priced');
const SUBJECT = 'shop.placed';

async function sending(transport) {
  const events = EventProvider.createDefault();
  await bridge(events, transport, { send: placed }).whenOpen();
  return (orders) => {
    for (const order of orders) events.dispatch(placed(order));
    return events.whenIdle();
  };
}

async function receiving(transport, hear) {
  const events = EventProvider.createDefault();
  events.on(placed, ({ payload }) => hear(payload));
  await bridge(events, transport, { receive: placed }).whenOpen();
  return () => events.close();
}

async function calling(connection) {
  const events = EventProvider.createDefault();
  await bridge(events, overNatsRequests(connection, { prefix: 'shop' }), { send: placed, receive: priced }).whenOpen();
  return (order) => firstValueFrom(request(events, placed(order), priced));
}

function serving(connection, priceOf) {
  const events = EventProvider.createDefault();
  respond(events, placed, ({ payload }) => priced(priceOf(payload)));
  return bridge(events, overNatsReplies(connection, { prefix: 'shop' }), { receive: placed, send: priced }).whenOpen();
}

/** Reads a stream through a new consumer, and holds at most `claims` messages. */
async function consume(connection, group, claims, hear) {
  const manager = await jetstreamManager(connection);
  await manager.consumers.add('shop', { durable_name: group, filter_subject: SUBJECT, ack_policy: 'explicit' });
  const consumer = await jetstream(connection).consumers.get('shop', group);
  const messages = await consumer.consume({
    max_messages: claims,
    callback: (message) => (hear(message.json()), message.ack()),
  });
  return () => messages.stop();
}

/** `publish` and `store` resolve with a function that sends a burst. `subscribe` and `consume` call `hear`, and
 * `consume` resolves with a function that stops it. `call` resolves with a function that asks for one order's price,
 * which `serve` answers. */
export const NATS_CONTENDERS = {
  'rx-jeve': {
    publish: (connection) => sending(overNats(connection, { prefix: 'shop' })),
    subscribe: (connection, hear) => receiving(overNats(connection, { prefix: 'shop' }), hear),
    store: (connection) => sending(overJetStream(connection, { stream: 'shop' })),
    consume: (connection, group, maxInFlight, hear, prefetch) =>
      receiving(overJetStream(connection, { stream: 'shop', group, maxInFlight, prefetch }), hear),
    call: calling,
    serve: serving,
  },

  'bare client': {
    publish: async (connection) => (orders) => {
      for (const order of orders) connection.publish(SUBJECT, JSON.stringify(order));
      return connection.flush();
    },
    subscribe(connection, hear) {
      connection.subscribe(SUBJECT, { callback: (_, message) => hear(message.json()) });
      return connection.flush();
    },
    async store(connection) {
      await (await jetstreamManager(connection)).streams.add({ name: 'shop', subjects: ['shop.>'] });
      const client = jetstream(connection);
      let sent = 0;
      const store = (order) => client.publish(SUBJECT, JSON.stringify(order), { msgID: `${++sent}` });
      return (orders) => Promise.all(orders.map(store));
    },
    consume,
    call: async (connection) => async (order) => (await connection.request(SUBJECT, JSON.stringify(order))).json(),
    serve(connection, priceOf) {
      const callback = (_, message) => message.respond(JSON.stringify(priceOf(message.json())));
      connection.subscribe(SUBJECT, { queue: 'pricing', callback });
      return connection.flush();
    },
  },
};

NATS_CONTENDERS['bare client, same message'] = {
  async publish(connection) {
    const options = { headers: headers() };
    options.headers.set('Content-Type', 'application/cloudevents+json');
    const source = '0'.repeat(21);
    let sent = 0;
    return (orders) => {
      for (const data of orders) {
        const event = { specversion: '1.0', type: 'placed', id: `${source}-${++sent}`, source, time: new Date(), data };
        connection.publish(SUBJECT, JSON.stringify(event), options);
      }
      return connection.flush();
    };
  },
  subscribe(connection, hear) {
    const callback = (_, message) => message.headers.has('Content-Type') && hear(message.json().data);
    connection.subscribe(SUBJECT, { callback });
    return connection.flush();
  },
};

NATS_CONTENDERS['bare client, fetching 100 ahead'] = {
  ...NATS_CONTENDERS['bare client'],
  consume: (connection, group, _, hear) => consume(connection, group, 100, hear),
};
