import { setTimeout as sleep } from 'node:timers/promises';
import { deserialize, serialize } from 'node:v8';
import { expect } from 'chai';
import { AbortionException, EventProvider, eventGroup, eventType, link, payload } from 'rx-jeve';
import { bridge, originOf, overPort } from 'rx-jeve/bridge';
import { trace } from 'rx-jeve/devtools';
import { deadLetters, overJetStream, overNats } from 'rx-jeve/nats';
import { of, throwError } from 'rxjs';
import { z } from 'zod';
import { until } from '../support/bridge/contract.js';
import { useWorld } from '../support/nats/world.js';

const order = eventType('order');

describe('NATS together with the rest of the bus', () => {
  const world = useWorld();
  const stream = (group, options) =>
    overJetStream(world.connection, { stream: 'shop', group, backoff: 10, ...options });
  const lettersOf = (group, options) => deadLetters(world.connection, { stream: 'shop', group, ...options });

  function hear(events, types) {
    const heard = [];
    events.on(types, (event) => void heard.push(event.payload));
    return heard;
  }

  it('revives a date by its schema, and sets aside at once what the schema refuses', async () => {
    const sales = eventGroup('sales', { due: payload({ schema: z.object({ at: z.coerce.date() }) }) });
    const mailer = world.join(stream('mailer'), { receive: sales });
    const heard = hear(mailer.events, sales);
    const shop = world.join(stream(), { send: [sales, order] });
    const at = new Date(5000);
    for (const event of [sales.due({ at: 'never' }), order({ at }), sales.due({ at })]) shop.events.dispatch(event);
    await until(() => heard.length > 0);
    expect(heard).to.deep.equal([{ at }]);
    expect(shop.failures.map(({ message }) => message).join()).to.match(/order.*payload\.at is an instance of Date/);
    const [letter] = await lettersOf('mailer');
    expect([letter.attempts, letter.type, letter.error.code]).to.deep.equal([1, 'sales/due', 'invalid']);
    await letter.discard();
    await letter.discard();
    expect(await lettersOf('mailer')).to.deep.equal([]);
  });

  it('carries anything with a codec, into a dead letter too', async () => {
    const codec = { encode: serialize, decode: deserialize };
    const value = new Map([[1n, NaN]]);
    const mailer = world.join(stream('mailer', { codec, maxAttempts: 1 }), { receive: order });
    const heard = hear(mailer.events, order);
    mailer.events.on(order, () => Promise.reject('no'));
    world.join(stream('shop', { codec }), { send: order }).events.dispatch(order(value));
    await until(() => mailer.errors.length > 0);
    expect([heard, (await lettersOf('mailer', { codec }))[0].payload]).to.deep.equal([[value], value]);
  });

  it('tells all listeners again after a failed effect, an abortion and a failure on a linked provider', async () => {
    const delays = [];
    const backoff = (attempt) => (delays.push(attempt), 10);
    const mailer = world.join(stream('mailer', { backoff }), { receive: order });
    const child = EventProvider.createDefault();
    child.setExceptionCallback(() => {});
    link(child, mailer.events, { inherit: true });
    const outcomes = [];
    trace(mailer.events).subscribe(({ event }) => outcomes.push(originOf(event)));
    const attemptOf = (event) => originOf(event).attempt;
    mailer.events.on(order, (event) => (attemptOf(event) === 1 ? throwError(() => 'no') : of()), {
      concurrency: 'merge',
    });
    mailer.events.on(order, (event) => attemptOf(event) === 2 && Promise.reject(new AbortionException()));
    child.on(order, (event) => attemptOf(event) === 3 && Promise.reject('no'));
    world.join(stream(), { send: order }).events.dispatch(order());
    await until(async () => outcomes.length > 0 && world.isDone('shop', 'mailer__order'));
    expect([outcomes.map(({ attempt }) => attempt), delays]).to.deep.equal([
      [1, 2, 3, 4],
      [1, 2, 3],
    ]);
    expect(new Set(outcomes.map(({ id }) => id)).size).to.equal(1);
  });

  it('runs events one at a time and in order with concat, however many are in flight', async () => {
    const shop = world.join(stream(), { send: order });
    const numbers = [...Array(200).keys()];
    await Promise.all(numbers.map((number) => shop.events.dispatchAsync(order(number))));
    const { events } = world.join(stream('mailer', { maxInFlight: 16 }), { receive: order });
    const log = [];
    events.on(order, async ({ payload }) => (log.push(payload), await sleep(payload % 2), log.push(payload)), {
      concurrency: 'concat',
    });
    await until(() => log.length === 400);
    expect(log).to.deep.equal(numbers.flatMap((number) => [number, number]));
  });

  it('gives a group nothing that it has sent, and a new group what is stored', async () => {
    const [first, second] = [1, 2].map(() => world.join(stream('shop'), { send: order, receive: order }));
    const heard = [first, second].map(({ events }) => hear(events, order));
    await first.events.dispatchAsync(order(1));
    await until(() => world.isDone('shop', 'shop__order'));
    const late = hear(world.join(stream('audit'), { receive: order }).events, order);
    await until(() => late.length > 0);
    expect([...heard, late]).to.deep.equal([[1], [], [1]]);
  });

  it('tries an event from a stream again, though it came by a broadcast in between', async () => {
    const broadcast = () => overNats(world.connection, { prefix: 'live' });
    const mailer = world.join(stream('mailer'), { receive: order });
    await bridge(mailer.events, broadcast(), { receive: order }).whenOpen();
    let calls = 0;
    mailer.events.on(order, () => ++calls < 3 && Promise.reject('no'));
    const shop = world.join(stream(), { send: order });
    bridge(shop.events, broadcast(), { send: order });
    shop.events.dispatch(order());
    await shop.events.whenIdle();
    await until(() => calls === 3);
    await until(() => world.isDone('shop', 'mailer__order'));
  });

  it('hands an event on to a port, and tries it again if a listener fails there', async () => {
    const { port1, port2 } = new MessageChannel();
    const mailer = world.join(stream('mailer'), { receive: order });
    bridge(mailer.events, overPort(port1), { send: order });
    const far = world.join(overPort(port2), { receive: order });
    const ids = [];
    far.events.on(order, (event) => ids.push(originOf(event).id) === 1 && Promise.reject('no'));
    world.join(stream(), { send: order }).events.dispatch(order());
    await until(async () => ids.length > 0 && world.isDone('shop', 'mailer__order'));
    expect(ids).to.deep.equal([ids[0], ids[0]]);
  });

  it('hands back the event of a provider that closes in the middle of it', async () => {
    const doomed = world.join(stream('mailer'), { receive: order });
    doomed.events.on(order, () => new Promise(() => doomed.events.close()));
    world.join(stream(), { send: order }).events.dispatch(order(1));
    await until(() => doomed.crossing.closed);
    const heard = hear(world.join(stream('mailer'), { receive: order }).events, order);
    await until(() => heard.length > 0, 5000);
    expect(heard).to.deep.equal([1]);
  });

  it('reports a backoff that fails, and still tries again', async () => {
    const mailer = world.join(stream('mailer', { backoff: () => NaN }), { receive: order });
    let calls = 0;
    mailer.events.on(order, () => ++calls === 1 && Promise.reject('no'));
    world.join(stream(), { send: order }).events.dispatch(order());
    await until(() => calls === 2);
    expect(mailer.errors.map(({ message }) => message).join()).to.include('the result of backoff');
  });

  it('refuses bad arguments at the call', async () => {
    const closed = await world.connect();
    await closed.close();
    const calls = [
      [() => overNats(Promise.resolve(world.connection), { prefix: 'shop' }), /connection.*await connect/],
      [() => overNats(closed, { prefix: 'shop' }), /is closed/],
      ...[undefined, '', 'a.*', 'a.'].map((prefix) => [() => overNats(world.connection, { prefix }), /prefix/]),
      [() => overJetStream(world.connection), /stream/],
      [() => stream('a', { stream: 'a.b' }), /stream/],
      [() => stream(''), /group/],
      [() => world.join(stream(), { receive: order }), /group.*service that receives/],
      [() => world.join(stream('g'), { receive: eventType('x'.repeat(300)) }), /consumer name.*shorter/],
      [() => world.join(stream(), { send: eventType('x'.repeat(2000)) }), /subject.*shorter/],
      [() => world.join(stream(), { send: eventType('\ud800') }), /surrogate/],
      [() => stream('a', { maxAttempts: 0 }), /maxAttempts/],
      [() => stream('a', { maxInFlight: 1.5 }), /maxInFlight/],
      ...Object.entries({
        prefix: 'a.*',
        domain: 'a b',
        create: 0,
        start: 'last',
        receiveOwn: 1,
        maxDuration: 0,
        prefetch: -1,
      }).map(([name, value]) => [() => stream('a', { [name]: value }), RegExp(`${name} must be`)]),
      ...[-1, [], '1'].map((backoff) => [() => stream('a', { backoff }), /backoff/]),
      [() => stream('a', { codec: JSON }), /encode and decode/],
    ];
    for (const [call, message] of calls) expect(call).to.throw(message);
    expect(await lettersOf().catch((error) => error.message)).to.match(/group/);
    expect(await lettersOf('nobody')).to.deep.equal([]);
  });
});
