// Advisories cross leaf links, and their subject does not name the domain.
import { jetstream, jetstreamManager } from '@nats-io/jetstream';
import { nanos } from '@nats-io/nats-core';
import { expect } from 'chai';
import sinon from 'sinon';
import { until } from '../../../support/bridge/contract.js';
import { range } from '../../../support/fixtures.js';
import { order, shopOf } from '../../../support/nats/shop.js';
import { hubAndLeaf } from '../../../support/nats/topologies.js';
import { useWorld } from '../../../support/nats/world.js';

const ADVISORY = '$JS.EVENT.ADVISORY.CONSUMER.MAX_DELIVERIES.shop.mailer__order';
/** Their subject names no domain either, so they would reach the consumer of the same name in the other. */
const LOCAL_ACKS = 'deny_imports: ["$JS.ACK.>"], deny_exports: ["$JS.ACK.>"]';
const permissions = JSON.stringify({ publish: { deny: ['$JS.API.INFO', '$JS.*.API.INFO'] } });
const USERS = `no_auth_user: admin
authorization { users: [{ user: admin, password: test }, { user: limited, password: test, permissions: ${permissions} }] }`;

describe('an advisory of max_deliver, with a hub and a leaf node', () => {
  const world = useWorld(null);
  const { stream, mailer, letters } = shopOf(world);
  beforeEach(() => sinon.stub(console, 'warn'));
  afterEach(() => sinon.restore());

  /** Returns how to connect to the leaf. */
  async function start({ jetStream, more = '' } = {}) {
    const [hub, leaf] = await hubAndLeaf(LOCAL_ACKS);
    await world.start(hub);
    const { servers } = await world.add({ ...leaf, jetStream, settings: `${leaf.settings}\n${USERS}\n${more}` });
    const connect = (user) => world.connect({ servers, user, pass: 'test' });
    const [connection, linked] = [await connect('admin'), world.connection.subscribe('linked', { max: 1 })];
    await until(() => (connection.publish('linked'), linked.getReceived() > 0));
    return connect;
  }

  /** Makes the stream `shop` in a domain, with subjects of its own, and holds `count` events, which `drop` gives up. */
  async function prepare(connection, domain, count) {
    const manager = await jetstreamManager(connection, { domain });
    await manager.streams.add({ name: 'shop', subjects: [`${domain}.>`] });
    await manager.streams.add({ name: 'shop-dead-letters', subjects: ['shop-dead-letters.>'] });
    await manager.consumers.add('shop', {
      durable_name: 'mailer__order',
      filter_subject: `${domain}.order`,
      ack_policy: 'explicit',
      max_deliver: 1,
      ack_wait: nanos(60_000),
    });
    const { events } = world.join(stream({ domain, prefix: domain }, connection), { send: order });
    const send = (payload) => events.dispatchAsync(order(payload));
    const consumer = await jetstream(connection, { domain }).consumers.get('shop', 'mailer__order');
    const held = [];
    for (const index of range(count)) held.push(await send(`${domain} ${index}`).then(() => consumer.next()));
    return { send, drop: () => held.forEach((message) => message.nak()), consumer };
  }

  /** A request over the link follows the subscriptions, so the hub knows of them by its answer. */
  const reachHub = (connection) => connection.request('$JS.hub.API.STREAM.INFO.shop');
  const reportsOf = ({ errors }) => errors.map(({ message }) => message);

  for (const user of ['admin', 'limited']) {
    it(`makes no dead letter of an event that was handled here if it is another domain's, for the user ${user}`, async () => {
      const connect = await start();
      const [hub, leaf] = [await prepare(world.connection, 'hub', 1), await prepare(await connect('admin'), 'leaf', 0)];
      const connection = await connect(user);
      const instance = mailer(
        { prefix: 'leaf' },
        ({ payload }) => payload === 'bad' && Promise.reject('no'),
        connection,
      );
      await leaf.send('good');
      await until(() => instance.heard.length === 1);
      const arrived = connection.subscribe(ADVISORY);
      await reachHub(connection);
      hub.drop();
      // An old server notices the limit only when it is asked for a message.
      await until(() => hub.consumer.next({ expires: 1000 }).then(() => arrived.getReceived() > 0));
      // The letter of a later event shows that the advisory has been dealt with.
      await leaf.send('bad');
      await until(() => reportsOf(instance).some((report) => /dead letter.*: no$/.test(report)));
      expect((await letters({ domain: 'leaf', prefix: 'leaf' })).map(({ payload }) => payload)).to.deep.equal(['bad']);
    });

    it(`makes one where the leaf passes requests on to the hub, for the user ${user}`, async () => {
      const connect = await start({ jetStream: false, more: 'default_js_domain: { "$G": hub }' });
      const hub = await prepare(world.connection, 'hub', 1);
      const connection = await connect(user);
      const instance = mailer({ prefix: 'hub' }, undefined, connection);
      await instance.crossing.whenOpen();
      await reachHub(connection);
      hub.drop();
      await until(() => instance.errors.length > 0);
      expect((await letters({ prefix: 'hub' })).map(({ payload }) => payload)).to.deep.equal(['hub 0']);
    });
  }

  it('reaches an instance of its own domain, though one of another is nearer', async () => {
    const connection = await (await start())('admin');
    const hub = await prepare(world.connection, 'hub', 5);
    await prepare(connection, 'leaf', 0);
    const own = mailer({ domain: 'hub', prefix: 'hub' }, undefined, connection);
    const other = mailer({ domain: 'leaf', prefix: 'leaf' });
    await Promise.all([own, other].map(({ crossing }) => crossing.whenOpen()));
    await reachHub(connection);
    hub.drop();
    await until(() => own.errors.length + other.errors.length >= 5);
    expect(reportsOf(other)).to.deep.equal([]);
    expect(await letters({ domain: 'hub', prefix: 'hub' })).to.have.length(5);
  });
});
