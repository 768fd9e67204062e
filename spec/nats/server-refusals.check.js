import { expect } from 'chai';
import { eventType } from 'rx-jeve';
import { deadLetters, overJetStream, overNats } from 'rx-jeve/nats';
import { until } from '../support/bridge/contract.js';
import { allowing, useWorld } from '../support/nats/world.js';

const order = eventType('order');
const refund = eventType('refund');
const TRANSPORTS = {
  overNats: (connection) => overNats(connection, { prefix: 'shop' }),
  overJetStream: (connection, group = 'shop') => overJetStream(connection, { stream: 'shop', group }),
};

describe('a NATS server that is not set up for the bridge', () => {
  const world = useWorld(null);
  const connectApp = () => world.connect({ user: 'app', pass: 'test' });

  /** The bridge must close, and tell the cause to `errors$` and to the event that waited. */
  async function expectEnd(transport, cause) {
    const { events, crossing, errors, failures } = world.join(transport, { send: refund, receive: order });
    await events.dispatchAsync(refund(1));
    await until(() => crossing.closed);
    expect(errors.map(({ message }) => message).join()).to.match(cause);
    for (const { message } of failures) expect(message).to.match(cause);
    return failures;
  }

  it('has no JetStream', async () => {
    await world.start({ jetStream: false });
    expect(await expectEnd(TRANSPORTS.overJetStream(world.connection), /JetStream is not enabled.*-js/)).to.have.length(
      1,
    );
  });

  it('has a stream of that name with other subjects, which stays as it is', async () => {
    await world.start();
    const { config } = await world.manager.streams.add({ name: 'shop', subjects: ['sales.*'] });
    await expectEnd(TRANSPORTS.overJetStream(world.connection), /other subjects \(sales\.\*\).*shop\.refund/);
    expect((await world.manager.streams.info('shop')).config).to.deep.equal(config);
  });

  it('has another stream with those subjects', async () => {
    await world.start();
    await world.manager.streams.add({ name: 'all', subjects: ['shop.order'] });
    await expectEnd(TRANSPORTS.overJetStream(world.connection), /another has subjects within shop\.>/);
  });

  it('has a consumer of that name for something else', async () => {
    await world.start();
    await world.manager.streams.add({ name: 'shop', subjects: ['shop.>'] });
    await world.manager.consumers.add('shop', { durable_name: 'shop__order', ack_policy: 'explicit' });
    await expectEnd(TRANSPORTS.overJetStream(world.connection), /consumer shop__order exists/);
  });

  it('denies a subscription', async () => {
    await world.start(allowing({ subscribe: { deny: 'shop.order' } }));
    await expectEnd(TRANSPORTS.overNats(await connectApp()), /no permission to subscribe to shop\.order/);
  });

  for (const deny of ['$JS.API.>', '$JS.API.CONSUMER.MSG.NEXT.>', '$JS.ACK.>']) {
    it(`denies ${deny}`, async () => {
      await world.start(allowing({ publish: { deny } }));
      const sender = world.join(TRANSPORTS.overJetStream(world.connection, 'other'), { send: order });
      await sender.events.dispatchAsync(order(1));
      await expectEnd(TRANSPORTS.overJetStream(await connectApp()), /no permission to publish to \$JS\./);
    });
  }

  it('denies the replies of JetStream', async () => {
    await world.start(allowing({ subscribe: { deny: '_INBOX.>' } }));
    await expectEnd(TRANSPORTS.overJetStream(await connectApp()), /no permission to subscribe to _INBOX/);
  });

  for (const [name, over] of Object.entries(TRANSPORTS)) {
    /** Sends a bad order between two good refunds, and returns its failure. */
    async function failureOf(connection, payload) {
      const receiver = world.join(over(world.connection, 'mailer'), { receive: [order, refund] });
      const heard = [];
      receiver.events.on([order, refund], (event) => void heard.push(event.payload));
      await receiver.crossing.whenOpen();
      const { events, failures, errors } = world.join(over(connection), { send: [order, refund] });
      await Promise.all([refund(1), order(payload), refund(2)].map((event) => events.dispatchAsync(event)));
      await until(() => heard.length === 2);
      expect([heard, errors, failures.map(({ code }) => code)]).to.deep.equal([[1, 2], [], ['unsendable']]);
      return failures[0].message;
    }

    it(`denies a subject of ${name}, whose events fail alone`, async () => {
      await world.start(allowing({ publish: { deny: 'shop.order' } }));
      expect(await failureOf(await connectApp(), 0)).to.match(/order.*no permission to publish to shop\.order/);
    });

    it(`takes no payload as large as one of ${name}, which fails alone`, async () => {
      await world.start({ settings: 'max_payload: 4096' });
      expect(await failureOf(world.connection, 'x'.repeat(4000))).to.match(/order.*max_payload of 4096 bytes/);
    });

    it(`has its connection closed by the user under ${name}, which closes the bridge`, async () => {
      await world.start();
      const connection = await world.connect();
      const { crossing, statuses, errors } = world.join(over(connection), { receive: order });
      await crossing.whenOpen();
      await connection.close();
      await until(() => crossing.closed);
      expect([statuses, errors]).to.deep.equal([['connecting', 'open', 'closed'], []]);
    });

    it(`keeps a connection open and free of subscriptions when a bridge ${name} closes`, async () => {
      await world.start();
      await world.manager.getAccountInfo();
      const subscriptions = () => world.connection.protocol.subscriptions.size();
      const before = subscriptions();
      const { crossing } = world.join(over(world.connection), { receive: [order, refund] });
      await crossing.whenOpen();
      await until(() => subscriptions() > before);
      crossing.unsubscribe();
      await until(() => subscriptions() === before);
      expect(await world.connection.rtt()).to.be.at.least(0);
    });
  }

  it('has a full stream, whose refusal reaches the sender', async () => {
    await world.start();
    await world.manager.streams.add({ name: 'shop', subjects: ['shop.>'], max_msgs: 1, discard: 'new' });
    const { events, failures } = world.join(TRANSPORTS.overJetStream(world.connection), { send: order });
    await Promise.all([1, 2].map((number) => events.dispatchAsync(order(number))));
    expect(failures.map(({ message }) => message).join()).to.match(/order.*stream refused it: maximum messages/);
  });

  it('loses a consumer, which the bridge makes again', async () => {
    await world.start();
    const mailer = world.join(TRANSPORTS.overJetStream(world.connection, 'mailer'), { receive: order });
    const heard = [];
    mailer.events.on(order, ({ payload }) => void heard.push(payload));
    await mailer.crossing.whenOpen();
    await world.manager.consumers.delete('shop', 'mailer__order');
    world.join(TRANSPORTS.overJetStream(world.connection), { send: order }).events.dispatch(order(1));
    await until(() => heard.length > 0);
    expect(heard).to.deep.equal([1]);
  });

  it('leaves no room for a dead letter beside a payload, which is then read from its stream', async () => {
    await world.start({ settings: 'max_payload: 4096' });
    const options = { stream: 'shop', group: 'mailer', maxAttempts: 1 };
    const mailer = world.join(overJetStream(world.connection, options), { receive: order });
    mailer.events.on(order, () => Promise.reject(new Error('y'.repeat(900))));
    const payload = 'x'.repeat(3500);
    world.join(TRANSPORTS.overJetStream(world.connection), { send: order }).events.dispatch(order(payload));
    await until(() => mailer.errors.length > 0);
    expect((await deadLetters(world.connection, options)).map((letter) => letter.payload)).to.deep.equal([payload]);
  });
});
