// What an operator can set on a stream or a consumer, at the start or later.
import { setTimeout as sleep } from 'node:timers/promises';
import { nanos } from '@nats-io/nats-core';
import { originOf } from 'rx-jeve/bridge';
import { expect } from 'chai';
import sinon from 'sinon';
import { until } from '../../support/bridge/contract.js';
import { range } from '../../support/fixtures.js';
import { order, says, shopOf } from '../../support/nats/shop.js';
import { useWorld } from '../../support/nats/world.js';
import { clusterOfThree } from '../../support/nats/topologies.js';

describe("an operator's settings", () => {
  const world = useWorld();
  const { stream, mailer, addShop, addConsumer, letters, send, needs } = shopOf(world);
  const update = (config) => world.manager.consumers.update('shop', 'mailer__order', config);
  const remove = () => world.manager.consumers.delete('shop', 'mailer__order');
  const whenDone = () => until(() => world.isDone('shop', 'mailer__order').catch(() => false));
  const fail = () => Promise.reject(new Error('no'));
  const warnings = () => console.warn.args.map((args) => args.at(-1)).join('\n');
  beforeEach(() => sinon.stub(console, 'warn'));
  afterEach(() => sinon.restore());

  it('an event that crashes its instance at max_deliver becomes a dead letter, after a warning', async () => {
    await addShop();
    await addConsumer({ max_deliver: 1, ack_wait: nanos(2000) });
    const crashing = await world.spawn({ group: 'mailer', crashes: 1 });
    await send([{ number: 1 }]);
    await crashing.exited;
    const next = mailer();
    await says(next, /now a dead letter/);
    const [letter, ...others] = await letters();
    expect([letter.payload, letter.attempts, others, next.heard]).to.deep.equal([{ number: 1 }, 1, [], []]);
    expect(warnings()).to.match(/mailer__order has max_deliver 1.*above 5/);
  });

  it('a letter that is refused at the last delivery is stored later', async () => {
    const config = { name: 'shop-dead-letters', subjects: ['shop-dead-letters.>'], max_msg_size: 1 };
    await Promise.all([addShop(), world.manager.streams.add(config)]);
    await addConsumer({ max_deliver: 1 });
    const instance = mailer({}, fail);
    await send(['kept']);
    await says(instance, /cannot be stored yet/);
    await world.manager.streams.update(config.name, { max_msg_size: -1 });
    await says(instance, /now a dead letter/);
    expect((await letters()).map(({ payload, error }) => [payload, error.message])).to.deep.equal([['kept', 'no']]);
  });

  it('a max_deliver that is lowered later loses no failing event', async function () {
    needs(this, 10);
    const instance = mailer({}, fail);
    await instance.crossing.whenOpen();
    await update({ max_deliver: 2 });
    await send([1]);
    await says(instance, /now a dead letter/);
    expect((await letters()).map(({ attempts, error }) => [attempts, error.message])).to.deep.equal([[2, 'no']]);
  });

  it('a deleted consumer comes back with its latest settings', async () => {
    const { heard, crossing } = mailer();
    await crossing.whenOpen();
    await update({ max_ack_pending: 7 });
    await send([0]);
    await sleep(1500);
    await remove();
    await send([1]);
    await until(() => heard.length === 2);
    expect((await world.manager.consumers.info('shop', 'mailer__order')).config.max_ack_pending).to.equal(7);
  });

  it('so it does on a work queue', async () => {
    await addShop({ retention: 'workqueue' });
    const { heard } = mailer();
    await send([0]);
    await whenDone();
    await remove();
    await send([1]);
    await until(() => heard.length > 1);
    expect(heard).to.deep.equal([0, 1]);
  });

  it('after a reset it skips nothing that has not been done since', async function () {
    needs(this, 14);
    let isReset = false;
    const { heard } = mailer({ maxDuration: 1000 }, (event) => {
      if (!isReset || event.payload !== 1 || originOf(event).attempt > 1) return undefined;
      isReset = false;
      return remove().then(fail);
    });
    await send(range(4));
    await whenDone();
    await sleep(1500);
    [isReset, heard.length] = [true, 0];
    await world.connection.request('$JS.API.CONSUMER.RESET.shop.mailer__order', '{"seq":1}');
    await until(() => heard.includes(3));
    expect(heard.slice(-3)).to.deep.equal([1, 2, 3]);
  });

  for (const [kind, config] of Object.entries({
    mirror: { mirror: { name: 'shop' } },
    'sourced stream': { sources: [{ name: 'shop' }] },
  })) {
    it(`a ${kind} can be read, and its letters retried`, async () => {
      await send([1]);
      await world.manager.streams.add({ name: 'copy', ...config });
      const options = { stream: 'copy', prefix: 'shop', group: 'mailer' };
      const instance = mailer({ ...options, maxAttempts: 1 }, () => instance.heard.length === 1 && fail());
      await says(instance, /now a dead letter/);
      await (await letters(options))[0].retry();
      await until(() => instance.heard.length === 2);
      expect(warnings()).to.equal('');
      mailer({ stream: 'copy', group: 'other' });
      await until(() => /copy copies another.*prefix/.test(warnings()));
    });
  }

  it('a consumer may have its one subject in filter_subjects', async function () {
    needs(this, 10);
    await addShop();
    await addConsumer({ filter_subject: undefined, filter_subjects: ['shop.order'] });
    const { heard } = mailer();
    await send([1]);
    await until(() => heard.length === 1);
  });

  for (const [what, minor, config] of [
    ['headers_only', 9, { headers_only: true }],
    ['priority group', 11, { priority_groups: ['jobs'], priority_policy: 'overflow' }],
  ]) {
    it(`a consumer with ${what} is refused, and takes nothing`, async function () {
      needs(this, minor);
      await addShop({ retention: 'workqueue' });
      await addConsumer(config);
      await send([1]);
      const instance = mailer();
      await says(instance, RegExp(what));
      expect([instance.crossing.closed, (await world.manager.streams.info('shop')).state.messages]).to.deep.equal([
        true,
        1,
      ]);
    });
  }

  it('headers_only that is turned on later costs no payload', async () => {
    await addShop({ retention: 'workqueue' });
    const instance = mailer();
    await instance.crossing.whenOpen();
    await update({ headers_only: true });
    await send([1]);
    await says(instance, /headers_only/);
    await update({ headers_only: false });
    await until(() => instance.heard.length === 1);
    expect([instance.heard, await letters()]).to.deep.equal([[1], []]);
  });

  it('a delete marker is no dead letter', async function () {
    needs(this, 11);
    await addShop({ max_age: nanos(1000), allow_msg_ttl: true, subject_delete_marker_ttl: nanos(60_000) });
    const { heard, errors } = mailer();
    await send([1]);
    await until(
      async () =>
        (await world.manager.consumers.info('shop', 'mailer__order').catch(() => {}))?.ack_floor.stream_seq === 2,
    );
    expect([heard, errors, await letters()]).to.deep.equal([[1], [], []]);
  });

  it('a sender on a node without JetStream waits for a stream that restarts', async () => {
    const [plain, ...others] = await clusterOfThree();
    const [front, ...nodes] = await Promise.all([{ ...plain, jetStream: false }, ...others].map(world.add));
    const { events, crossing, failures } = world.join(
      stream({ create: false }, await world.connect({ servers: front.servers })),
      { send: order },
    );
    const sending = events.dispatchAsync(order(1));
    await sleep(1000);
    expect(crossing.closed).to.equal(false);
    const admin = await world.connect({ servers: nodes[0].servers });
    const config = JSON.stringify({ name: 'shop', subjects: ['shop.>'] });
    await until(
      () =>
        admin.request('$JS.API.STREAM.CREATE.shop', config).then(
          (reply) => !reply.json().error,
          () => false,
        ),
      60_000,
    );
    await sending;
    await Promise.all(nodes.map((node) => node.kill()));
    const resending = events.dispatchAsync(order(2));
    await sleep(1000);
    await Promise.all(nodes.map((node) => node.restart()));
    await resending;
    expect([crossing.closed, failures]).to.deep.equal([false, []]);
  });
});
