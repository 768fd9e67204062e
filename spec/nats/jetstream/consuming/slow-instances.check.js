// Listeners that block, and batches that take long.
import { setTimeout as sleep } from 'node:timers/promises';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { nanos } from '@nats-io/nats-core';
import { expect } from 'chai';
import { until } from '../../../support/bridge/contract.js';
import { range } from '../../../support/fixtures.js';
import { order, refund, shopOf } from '../../../support/nats/shop.js';
import { useWorld } from '../../../support/nats/world.js';

const block = (milliseconds) => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

describe('a slow instance on JetStream', () => {
  const world = useWorld();
  const { stream, mailer, addShop, addConsumer, letters, send } = shopOf(world);

  it('keeps the claims and the order of what it has prefetched, under a synchronous listener', async () => {
    await addShop();
    await addConsumer({ ack_wait: nanos(2000) });
    await send(range(40).map((number) => ({ number })));
    let second;
    const { heard, errors } = mailer({ prefetch: 100 }, () => block(150));
    await until(() => heard.length > 1 && (second ??= world.spawn({ group: 'mailer' })));
    await until(() => world.isDone('shop', 'mailer__order'), 30_000);
    expect([heard.map(({ number }) => number), (await second).started, errors]).to.deep.equal([range(40), [], []]);
  });

  it("makes no dead letter of one type's event while a listener of another blocks", async () => {
    await send([0]);
    const transport = stream({ group: 'mailer', maxAttempts: 1 }, await world.connect());
    const sender = await world.spawn({});
    const { heard, errors } = world.joinListening(transport, { receive: [order, refund] }, ({ type }) => {
      if (type !== 'refund') return;
      sender.tell('send', 1, 2);
      block(4000);
    });
    await until(() => heard.length === 1);
    await send(['slow'], refund);
    await until(() => heard.length === 3);
    await sleep(1500);
    expect([errors, await letters()]).to.deep.equal([[], []]);
  });

  it('takes no batch for an outage that needs five seconds to arrive', async () => {
    const [host, port] = world.server.servers.split(':');
    const relay = createServer(async (client) => {
      const server = connect(port, host);
      client.on('error', () => {}).pipe(server);
      for await (const chunk of server.on('error', () => {})) await sleep(chunk.length / 400, client.write(chunk));
    });
    await once(relay.listen(0, '127.0.0.1'), 'listening');
    relay.unref();
    await send(range(50).map((number) => [number, 'x'.repeat(40_000)]));
    const connection = await world.connect({
      servers: `127.0.0.1:${relay.address().port}`,
      ignoreClusterUpdates: true,
    });
    const { heard, errors } = mailer({ maxInFlight: 100 }, undefined, connection);
    await until(() => heard.length === 50, 30_000);
    expect([heard.map(([number]) => number), errors]).to.deep.equal([range(50), []]);
    relay.close();
  });

  it('is not dropped by the server for asking for a hundred large events', async () => {
    for (const number of range(100)) await send([[number, 'x'.repeat(900_000)]]);
    const connection = await world.connect();
    const statuses = [];
    void (async () => {
      for await (const { type } of connection.status()) statuses.push(type);
    })();
    const { heard, errors } = mailer({ prefetch: 100 }, ({ payload }) => block(payload[0] === 0 ? 500 : 0), connection);
    await until(() => heard.length === 100, 30_000);
    expect([heard.map(([number]) => number), errors, statuses]).to.deep.equal([range(100), [], []]);
  });

  it("gets an event that is larger than its consumer's max_bytes", async () => {
    await addShop();
    await addConsumer({ max_bytes: 2000 });
    await send(['a', 'b'.repeat(5000), 'c']);
    const { heard, errors } = mailer({ prefetch: 10 });
    await until(() => heard.length === 3);
    expect([heard.map(([first]) => first), errors]).to.deep.equal([['a', 'b', 'c'], []]);
  });
});
