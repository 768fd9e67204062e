// What an operator has set up stays as it is.
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { jetstreamManager } from '@nats-io/jetstream';
import { nanos } from '@nats-io/nats-core';
import { expect } from 'chai';
import { deadLetters, overNats } from 'rx-jeve/nats';
import sinon from 'sinon';
import { until } from '../../../support/bridge/contract.js';
import { range } from '../../../support/fixtures.js';
import { order, refund, says, shopOf } from '../../../support/nats/shop.js';
import { hubAndLeaf } from '../../../support/nats/topologies.js';
import { useWorld } from '../../../support/nats/world.js';

describe("an operator's set-up", () => {
  const world = useWorld(null);
  const { stream, mailer, addShop, addConsumer } = shopOf(world);
  const streams = (manager = world.manager) => manager.streams.names().next();
  afterEach(() => sinon.restore());

  async function send(payloads, ...where) {
    const { events } = world.join(stream(...where), { send: order });
    for (const each of payloads) await events.dispatchAsync(order(each));
  }

  it('a deleted consumer is made again with its settings, and goes on from what was unfinished', async () => {
    await world.start();
    await addShop();
    await addConsumer({ max_ack_pending: 7 });
    let fails = true;
    const instance = mailer({ backoff: 60_000 }, ({ payload }) => fails && payload === 3 && Promise.reject('no'));
    await send(range(5));
    await until(() => instance.heard.length === 5);
    fails = false;
    await world.manager.consumers.delete('shop', 'mailer__order');
    await send([5]);
    await until(() => instance.heard.includes(5));
    await says(instance, /mailer__order was deleted.*sequence 4/);
    expect(instance.heard).to.deep.equal([...range(5), 3, 4, 5]);
    expect((await world.manager.consumers.info('shop', 'mailer__order')).config.max_ack_pending).to.equal(7);
  });

  it('so is one that two instances share, with nothing lost and no history', async () => {
    await world.start();
    const instances = [mailer(), mailer()];
    await Promise.all(instances.map(({ crossing }) => crossing.whenOpen()));
    const heard = () => instances.flatMap((each) => each.heard);
    await send(range(10));
    await sleep(1500);
    await world.manager.consumers.delete('shop', 'mailer__order');
    await send([10]);
    await until(() => heard().includes(10));
    expect(heard()).to.have.members(range(11));
  });

  it('a stream that was found is never made again, and events wait for it', async () => {
    await world.start();
    await addShop();
    const [sender, receiver] = [world.join(stream(), { send: order }), mailer()];
    await sender.events.dispatchAsync(order(0));
    await until(() => world.isDone('shop', 'mailer__order').catch(() => false));
    await world.manager.streams.delete('shop');
    const confirmed = sinon.spy();
    sender.events.dispatchAsync(order(1)).then(confirmed);
    await Promise.all([sender, receiver].map((each) => says(each, /stream shop has been deleted.*Events wait/)));
    expect([confirmed.called, await streams()]).to.deep.equal([false, ['shop-dead-letters']]);
    await addShop();
    await until(() => confirmed.called && receiver.heard.length === 2);
    expect([receiver.heard, sender.failures]).to.deep.equal([[0, 1], []]);
  });

  it("one consumer's fault stops neither sending nor the other types", async () => {
    await world.start();
    const instance = world.joinListening(stream({ group: 'mailer' }), { receive: [order, refund], send: refund });
    await instance.crossing.whenOpen();
    await world.manager.consumers.delete('shop', 'mailer__order');
    await addConsumer({ filter_subject: 'shop.other' });
    await says(instance, /mailer__order exists/);
    await instance.events.dispatchAsync(refund('own'));
    await world.join(stream(), { send: refund }).events.dispatchAsync(refund('other'));
    await until(() => instance.heard.length === 2);
    expect([instance.statuses, instance.failures]).to.deep.equal([['connecting', 'open'], []]);
  });

  it('a stream may have subjects of its own, and a group may start at its end', async () => {
    await world.start();
    await world.manager.streams.add({ name: 'ORDERS', subjects: ['orders.>'] });
    const where = { stream: 'ORDERS', prefix: 'orders' };
    await send(['old'], where);
    const work = sinon.stub().onFirstCall().throws();
    const instance = mailer({ ...where, start: 'new', maxAttempts: 1 }, work);
    await instance.crossing.whenOpen();
    await send(['new'], where);
    await says(instance, /dead letter/);
    await (await deadLetters(world.connection, { ...where, group: 'mailer' }))[0].retry();
    await until(() => instance.heard.length === 2);
    expect(instance.heard).to.deep.equal(['new', 'new']);
  });

  it('where the account requires max_bytes, the dead letters take that of their stream', async () => {
    const limits = 'max_bytes_required: true';
    await world.start({
      settings: `no_auth_user: app\naccounts { APP { jetstream { ${limits} }, users: [{ user: app, password: test }] } }`,
    });
    await says(mailer(), /stream shop cannot be made.*max bytes/i);
    await addShop({ max_bytes: 1_000_000 });
    await mailer().crossing.whenOpen();
    expect((await world.manager.streams.info('shop-dead-letters')).config.max_bytes).to.equal(1_000_000);
  });

  it('with create: false nothing is made, and the permissions in the manual are enough', async () => {
    const receiving = [
      '$JS.API.CONSUMER.INFO.shop.*',
      '$JS.API.CONSUMER.MSG.NEXT.shop.*',
      '$JS.ACK.>',
      'shop-dead-letters.mailer',
    ];
    const user = (name, publish) =>
      JSON.stringify({ user: name, password: 'test', permissions: { publish, subscribe: '_INBOX.>' } });
    const users = ['{ user: admin, password: test }', user('api', ['shop.>']), user('mailer', receiving)];
    await world.start({ settings: `no_auth_user: admin\nauthorization { users: [${users}] }` });
    const as = async (name, options) =>
      stream({ create: false, ...options }, await world.connect({ user: name, pass: 'test' }));
    const sender = world.join(await as('api'), { send: order });
    const receiver = world.joinListening(
      await as('mailer', { group: 'mailer', maxAttempts: 1 }),
      { receive: order },
      sinon.stub().throws(),
    );
    sender.events.dispatch(order(1));
    await Promise.all([says(sender, /shop.*missing/), says(receiver, /stream shop is missing/)]);
    expect(await streams()).to.deep.equal([]);
    await addShop();
    await says(receiver, /consumer mailer__order is missing/);
    await world.manager.streams.add({ name: 'shop-dead-letters', subjects: ['shop-dead-letters.>'] });
    await addConsumer({ max_expires: nanos(500), max_batch: 1 });
    await says(receiver, /now a dead letter/);
    expect([receiver.heard, sender.failures]).to.deep.equal([[1], []]);
  });

  it('a server without JetStream closes the bridge, also if the connection is from a second copy of the client', async () => {
    await world.start({ jetStream: false });
    const require = createRequire(import.meta.url);
    for (const path of Object.keys(require.cache)) if (path.includes('@nats-io')) delete require.cache[path];
    const connection = await require('@nats-io/transport-node').connect({ servers: world.server.servers });
    expect(connection.constructor).not.to.equal(world.connection.constructor);
    const sides = [true, false].map((create) => world.join(stream({ create }, connection), { send: order }));
    for (const { events } of sides) events.dispatch(order(1));
    await Promise.all(sides.map((side) => says(side, /JetStream is not enabled/))).finally(() => connection.close());
    expect(sides.map(({ crossing }) => crossing.closed)).to.deep.equal([true, true]);
  });

  it('an unknown option draws a warning', async () => {
    await world.start();
    const warn = sinon.stub(console, 'warn');
    stream({ maxAttemps: 1 });
    overNats(world.connection, { prefix: 'shop', group: 'mailer' });
    await deadLetters(world.connection, { stream: 'shop', group: 'mailer', domian: 'hub' });
    expect(
      warn.args.map(([, text]) => /the option (\w+) for (\w+)/.exec(text).slice(1).reverse().join()),
    ).to.deep.equal(['overJetStream,maxAttemps', 'overNats,group', 'deadLetters,domian']);
  });

  describe('on a leaf node', () => {
    async function start({ jetStream, more = '' } = {}) {
      const [hub, leaf] = await hubAndLeaf();
      await world.start(hub);
      await addShop();
      const connection = await world.connect({
        servers: (await world.add({ ...leaf, jetStream, settings: `${leaf.settings}\n${more}` })).servers,
      });
      const heard = world.connection.subscribe('linked', { max: 1 });
      await until(() => (connection.publish('linked'), heard.getReceived() > 0));
      return connection;
    }

    it("uses the hub's stream with domain, and makes no second one without", async () => {
      const leaf = await start();
      await says(world.join(stream({}, leaf), { send: order }), /give the option domain/);
      const options = { stream: 'shop', group: 'mailer', domain: 'hub' };
      const instance = world.joinListening(
        stream({ ...options, maxAttempts: 1 }, leaf),
        { receive: order },
        sinon.stub().throws(),
      );
      await send([1]);
      await send([2], { domain: 'hub' }, leaf);
      await until(async () => (await deadLetters(leaf, options)).length === 2);
      expect([instance.heard, await streams(await jetstreamManager(leaf))]).to.deep.equal([[1, 2], []]);
    });

    for (const [what, servers, options] of [
      ['with a domain of its own', {}, { domain: 'hub' }],
      ['with a default domain', { jetStream: false, more: 'default_js_domain: { "$G": hub }' }, {}],
      ['without JetStream', { jetStream: false }, { domain: 'hub' }],
    ]) {
      it(`${what} waits for a link that is away at the start`, async () => {
        const leaf = await start(servers);
        await world.server.kill();
        const sender = world.join(stream(options, leaf), { send: order });
        const confirmed = sender.events.dispatchAsync(order(1));
        await says(sender, /Events wait/);
        await world.server.restart();
        await confirmed;
        expect([sender.failures, sender.statuses]).to.deep.equal([[], ['connecting', 'open']]);
      });
    }
  });
});
