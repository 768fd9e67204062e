import { expect } from 'chai';
import { dispatchSettled, drain, eventType, ExceptionCallbacks, pipeEvents } from 'rx-jeve';
import { bridge, overChannel } from 'rx-jeve/bridge';
import { overJetStream, overNats } from 'rx-jeve/nats';
import { debounceTime, map, pipe } from 'rxjs';
import { until } from '../support/bridge/contract.js';
import { deferred, payloadOf, record, rejectionOf } from '../support/fixtures.js';
import { useWorld } from '../support/nats/world.js';

const [order, typed, paused] = ['order', 'typed', 'paused'].map((name) => eventType(name));
const TRANSPORTS = {
  overNats: (connection) => overNats(connection, { prefix: 'shop' }),
  overJetStream: (connection, options) => overJetStream(connection, { stream: 'shop', group: 'shop', ...options }),
};

const isOk = async (events, payload) => (await dispatchSettled(events, order(payload))).ok;
const debounce = (events, to) =>
  pipeEvents(
    events,
    typed,
    pipe(
      debounceTime(60_000),
      map(({ payload }) => to(payload)),
    ),
  );

for (const [name, over] of Object.entries(TRANSPORTS)) {
  describe(`a bridge ${name} that has lost its server`, () => {
    const world = useWorld();

    async function lose(options = { maxReconnectAttempts: 2 }, end = () => world.server.stop()) {
      const connection = await world.connect(options);
      const side = world.join(over(connection), { send: order });
      await side.crossing.whenOpen();
      await end(connection, side);
      await until(() => side.crossing.closed);
      return side;
    }

    for (const [how, args] of Object.entries({
      'the client has given up': [],
      'the client was not to reconnect': [{ reconnect: false }],
      'the program has closed the connection under it': [{}, (connection) => connection.close()],
    })) {
      it(`fails later events until it is unsubscribed, if ${how}`, async () => {
        const { events, crossing } = await lose(...args);
        const strictly = { exceptionCallback: ExceptionCallbacks.failOnError };
        expect((await rejectionOf(events.dispatchAsync(order(), strictly))).cause.code).to.equal('disconnected');
        expect(await isOk(events)).to.equal(false);
        crossing.unsubscribe();
        expect(await isOk(events)).to.equal(true);
      });
    }

    it('reports the loss although the client was not to reconnect', async () => {
      const { errors } = await lose({ reconnect: false });
      expect(errors.map(({ code }) => code)).to.deep.equal(['disconnected']);
    });

    it('fails what drain flushes', async () => {
      const { events, failures } = await lose();
      debounce(events, order);
      events.dispatch(typed());
      await drain(events);
      expect(failures.map(({ code }) => code)).to.deep.equal(['disconnected']);
    });

    it('makes way for a new bridge, and not for one that was there before', async () => {
      const { events } = await lose(undefined, (_, side) => {
        bridge(side.events, overChannel('tabs'), { send: order });
        return world.server.stop();
      });
      expect(await isOk(events)).to.equal(false);
      const { servers } = await world.add();
      bridge(events, over(await world.connect({ servers })), { send: order });
      expect(await isOk(events)).to.equal(true);
    });
  });
}

describe('a bridge overJetStream', () => {
  const world = useWorld(null);

  for (const create of [true, false]) {
    it(`fails every event on a server without JetStream, with create: ${create}`, async () => {
      await world.start({ jetStream: false });
      const { events } = world.join(TRANSPORTS.overJetStream(world.connection, { create }), { send: order });
      for (const number of [1, 2, 3]) expect(await isOk(events, number)).to.equal(false);
    });
  }

  it('with receiveOwn leaves its events to its successor', async () => {
    await world.start();
    const [connection, both] = [await world.connect(), { send: order, receive: order }];
    const over = (each) => TRANSPORTS.overJetStream(each, { receiveOwn: true });
    const { events, crossing, heard } = world.joinListening(over(connection), both);
    await crossing.whenOpen();
    await connection.close();
    await until(() => crossing.closed);
    expect(await isOk(events, 'failed')).to.equal(false);
    bridge(events, over(world.connection), both);
    expect(await isOk(events, 'stored')).to.equal(true);
    await until(() => heard.length > 0);
    expect(heard).to.deep.equal(['stored']);
  });

  it('that is idle while the server is down lets drain flush and resolve', async () => {
    await world.start();
    const { events, crossing, statuses } = world.joinListening(TRANSPORTS.overJetStream(await world.connect()), {
      receive: order,
    });
    const saved = record(events.observe(paused), payloadOf);
    await crossing.whenOpen();
    await world.server.stop();
    await until(() => statuses.at(-1) === 'connecting');
    debounce(events, paused);
    events.dispatch(typed('draft'));
    await drain(events, { signal: AbortSignal.timeout(30_000) });
    expect(saved).to.deep.equal(['draft', '|']);
  });

  it('that owes an acknowledgement while the server is down lets drain flush, and then waits for the server', async () => {
    await world.start();
    const [work, deadline] = [deferred(), new AbortController()];
    const transport = TRANSPORTS.overJetStream(await world.connect(), { group: 'mailer' });
    const { events, heard, statuses } = world.joinListening(transport, { receive: order }, () => work.promise);
    const saved = record(events.observe(paused), payloadOf);
    await world.join(TRANSPORTS.overJetStream(world.connection), { send: order }).events.dispatchAsync(order());
    await until(() => heard.length > 0 && statuses.at(-1) === 'open');
    await world.server.stop();
    await until(() => statuses.at(-1) === 'connecting');
    work.resolve();
    debounce(events, paused);
    events.dispatch(typed('draft'));
    const rejection = rejectionOf(drain(events, { signal: deadline.signal }));
    await until(() => saved.length > 0);
    deadline.abort('late');
    expect(await rejection).to.equal('late');
    expect(saved).to.deep.equal(['draft', '|']);
  });
});
