import { setTimeout as sleep } from 'node:timers/promises';
import { nanos } from '@nats-io/nats-core';
import { expect } from 'chai';
import { deadLetters } from 'rx-jeve/nats';
import { until } from '../support/bridge/contract.js';
import { useWorld } from '../support/nats/world.js';

const range = (length) => [...Array(length).keys()];
const sorted = (numbers) => [...numbers].sort((one, other) => one - other);
const MB = 2 ** 20;

describe('the guarantees on NATS, with each instance in a process of its own', () => {
  const world = useWorld();

  /** Makes a group's consumer beforehand, with an acknowledgement time that a test can wait for. */
  async function impatient(...groups) {
    await world.manager.streams.add({ name: 'shop', subjects: ['shop.>'] });
    const config = { filter_subject: 'shop.order', ack_policy: 'explicit', ack_wait: nanos(1000) };
    for (const group of groups)
      await world.manager.consumers.add('shop', { ...config, durable_name: `${group}__order` });
  }

  async function send(count) {
    const shop = await world.spawn();
    shop.tell('send', 0, count);
    await until(() => shop.arrived.length === count, 100_000);
  }

  it('stores 10,000 events once and in order through a SIGKILL of the server, and each group gets all', async () => {
    await impatient('mailer', 'warehouse');
    const groups = [await world.spawn({ group: 'mailer' }), await world.spawn({ group: 'warehouse', maxInFlight: 64 })];
    const shop = await world.spawn();
    shop.tell('send', 0, 10_000, { pause: 5 });
    await until(() => shop.arrived.length >= 3000);
    await world.server.kill();
    await sleep(500);
    expect(shop.arrived.length, 'stored before the restart').to.be.below(10_000);
    await world.server.restart();

    await until(() => shop.arrived.length === 10_000, 60_000);
    for (const { finished } of groups) await until(() => new Set(finished).size === 10_000, 60_000);
    expect((await world.stored('shop')).map((message) => message.json().data.number)).to.deep.equal(range(10_000));
    expect([shop.failed, shop.status]).to.deep.equal([[], ['connecting', 'open', 'connecting', 'open']]);
  });

  it('lets another instance finish the event of one that is killed, and touches no other event', async () => {
    await impatient('mailer');
    const doomed = await world.spawn({ group: 'mailer', work: 60_000 });
    await send(3);
    await until(() => doomed.started.length === 1);
    await doomed.kill();
    const heir = await world.spawn({ group: 'mailer' });
    await until(() => heir.finished.length === 3);
    expect(heir.started).to.have.deep.members([
      [0, 2],
      [1, 1],
      [2, 1],
    ]);
  });

  it('makes a dead letter of an event that kills each instance', async () => {
    await impatient('mailer');
    await send(1);
    for (const attempt of [1, 2]) {
      const doomed = await world.spawn({ group: 'mailer', work: 60_000, maxAttempts: 2 });
      await until(() => doomed.started.length === 1);
      await doomed.kill();
      expect(doomed.started).to.deep.equal([[0, attempt]]);
    }
    const last = await world.spawn({ group: 'mailer', maxAttempts: 2 });
    await until(() => last.errors.length > 0);
    const letters = await deadLetters(world.connection, { stream: 'shop', group: 'mailer' });
    expect([last.started, letters.length]).to.deep.equal([[], 1]);
    expect(letters[0].error.message).to.include('no attempt was finished');
  });

  for (const maxInFlight of [1, 2]) {
    it(`runs a listener that is slower than the acknowledgement time once, with maxInFlight ${maxInFlight}`, async () => {
      await impatient('mailer');
      const mailers = await Promise.all([1, 2].map(() => world.spawn({ group: 'mailer', work: 2500, maxInFlight })));
      const count = 3 * maxInFlight;
      await send(count);
      await until(() => world.isDone('shop', 'mailer__order'));
      expect(mailers.flatMap(({ started }) => started)).to.have.deep.members(range(count).map((number) => [number, 1]));
    });
  }

  it('loses and doubles nothing in a rolling restart with drain, and each drained process ends', async () => {
    const settings = { group: 'mailer', work: 3, maxInFlight: 4 };
    const mailers = [await world.spawn(settings), await world.spawn(settings)];
    const shop = await world.spawn();
    shop.tell('send', 0, 6000, { pause: 100 });
    for (const index of [0, 1, 2]) {
      await until(() => mailers[index].finished.length > 50);
      mailers[index].tell('drain');
      expect(await mailers[index].exited).to.equal(0);
      mailers.push(await world.spawn(settings));
    }
    await until(() => shop.heap.length > 0);
    shop.tell('drain');
    expect(await shop.exited).to.equal(0);
    await until(() => mailers.flatMap(({ finished }) => finished).length >= 6000);
    await until(() => world.isDone('shop', 'mailer__order'));
    expect(sorted(mailers.flatMap(({ finished }) => finished))).to.deep.equal(range(6000));
    expect(mailers.flatMap(({ started }) => started.filter(([, attempt]) => attempt > 1))).to.deep.equal([]);
  });

  it('sets a poison event aside, goes on with the others, and retries it for its group alone', async () => {
    const mailer = await world.spawn({ group: 'mailer', fails: 1, backoff: 100 });
    const warehouse = await world.spawn({ group: 'warehouse' });
    await send(4);
    await until(() => mailer.errors.length > 0);
    expect(mailer.finished).to.deep.equal([0, 2, 3]);
    expect(mailer.started.filter(([number]) => number === 1).map(([, attempt]) => attempt)).to.deep.equal([
      1, 2, 3, 4, 5,
    ]);
    expect(mailer.errors[0]).to.match(/order.*dead letter of mailer.*no such address/);

    const list = (group) => deadLetters(world.connection, { stream: 'shop', group });
    const [letter, ...others] = await list('mailer');
    expect([others, await list('warehouse')]).to.deep.equal([[], []]);
    expect(letter).to.deep.include({ group: 'mailer', type: 'order', attempts: 5, payload: { number: 1, text: '' } });
    expect(letter.error).to.deep.equal({ name: 'RangeError', message: 'no such address', code: 'E_MAIL' });

    mailer.tell('mend');
    await Promise.all([letter.retry(), letter.retry()]);
    const latecomer = await world.spawn({ group: 'audit' });
    for (const group of ['mailer', 'warehouse', 'audit']) await until(() => world.isDone('shop', `${group}__order`));
    await sleep(50);
    expect([mailer.finished, warehouse.finished, latecomer.finished]).to.deep.equal([[0, 2, 3, 1], range(4), range(4)]);
    expect(await list('mailer')).to.deep.equal([]);
  });

  it('consumes a backlog of 100,000 in constant memory', async () => {
    await send(100_000);
    const mailer = await world.spawn({ group: 'mailer', maxInFlight: 64, quiet: 10_000 }, ['--max-old-space-size=64']);
    await until(() => mailer.finished.at(-1) === 100_000, 100_000);
    expect(mailer.heap.at(-1) - mailer.heap[0]).to.be.below(2 * MB);
  });

  it('lets every other instance hear a broadcast once, and not its sender', async () => {
    const [sender, ...others] = await Promise.all([1, 2, 3].map(() => world.spawn({ prefix: 'shop' })));
    sender.tell('send', 0, 1000);
    for (const { finished } of others) await until(() => finished.length >= 1000);
    for (const each of [sender, ...others]) each.tell('drain');
    expect(await Promise.all([sender, ...others].map(({ exited }) => exited))).to.deep.equal([0, 0, 0]);
    expect([sender, ...others].map(({ finished }) => finished)).to.deep.equal([[], range(1000), range(1000)]);
  });

  for (const [name, settings] of Object.entries({ overNats: { prefix: 'shop' }, overJetStream: { group: 'shop' } })) {
    it(`${name} stops at maxPending in a long outage, in bounded memory, and then sends what it took`, async () => {
      const shop = await world.spawn({ ...settings, maxPending: 500, client: { reconnectTimeWait: 1500 } });
      await world.server.kill();
      await until(() => shop.status.at(-1) === 'connecting');
      for (const round of [0, 1]) {
        shop.tell('send', round * 10_000, (round + 1) * 10_000, { size: 1000 });
        await until(() => shop.heap.length > round);
      }
      expect(shop.heap[1] - shop.heap[0]).to.be.below(2 * MB);
      expect(shop.failed.map(({ code }) => code)).to.deep.equal(['overflow']);
      expect(shop.failed[0].message).to.match(/order.*maxPending \(500\) events wait for a connection/);

      await world.server.restart();
      await until(() => shop.arrived.length === 500);
      expect(shop.arrived).to.deep.equal(range(500));
    });

    it(`${name} fails what is unsent when the client gives up, closes, and lets its process end`, async () => {
      const shop = await world.spawn({ ...settings, client: { maxReconnectAttempts: 10, reconnectTimeWait: 100 } });
      await world.server.kill();
      await until(() => shop.status.at(-1) === 'connecting');
      shop.tell('send', 0, 50);
      shop.tell('finish');
      expect(await shop.exited).to.equal(0);
      expect([shop.failed[1], shop.status.at(-1), shop.errors.length]).to.deep.equal([
        { disconnected: 50 },
        'closed',
        1,
      ]);
      expect(shop.failed[0].message).to.match(/order.*closed for good.*maxReconnectAttempts/);
    });
  }
});
