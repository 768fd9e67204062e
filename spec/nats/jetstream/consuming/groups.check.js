// What is acknowledged has been done.
import { setTimeout as sleep } from 'node:timers/promises';
import { nanos } from '@nats-io/nats-core';
import { expect } from 'chai';
import { dispatchSettled, EventProvider, eventType, link, respond } from 'rx-jeve';
import { bridge, originOf } from 'rx-jeve/bridge';
import { deadLetters, overJetStream } from 'rx-jeve/nats';
import { firstValueFrom, NEVER, timer } from 'rxjs';
import sinon from 'sinon';
import { until } from '../../../support/bridge/contract.js';
import { range } from '../../../support/fixtures.js';
import { importRelease, RELEASES } from '../../../../scripts/releases.js';
import { useWorld } from '../../../support/nats/world.js';

const order = eventType('order');
const RECEIVE = { receive: order };
const messagesOf = (errors) => errors.map(({ message }) => message).join('\n');

describe('a group on JetStream', () => {
  const world = useWorld();
  const stream = (group, options) =>
    overJetStream(world.connection, { stream: 'shop', group, backoff: 10, ...options });
  const mailer = (options, ...rest) => world.joinListening(stream('mailer', options), RECEIVE, ...rest);
  const letters = () => deadLetters(world.connection, { stream: 'shop', group: 'mailer' });
  const info = () => world.manager.consumers.info('shop', 'mailer__order');
  const whenDone = () => until(() => world.isDone('shop', 'mailer__order'));
  afterEach(() => sinon.restore());

  async function send(payloads, options) {
    const { events } = world.join(stream(undefined, options), { send: order });
    await Promise.all(payloads.map((each) => events.dispatchAsync(order(each))));
  }

  for (const [ending, end] of Object.entries({
    'an unsubscribe and a drain': ({ listening, crossing }) => (listening.unsubscribe(), crossing.drain()),
    'a close': ({ events }) => events.close(),
  })) {
    for (const maxAttempts of [5, 1]) {
      it(`gets back the work that ${ending} cancels, with maxAttempts ${maxAttempts}`, async () => {
        await send(range(20));
        const first = mailer({ maxInFlight: 10, maxAttempts }, () => NEVER, { concurrency: 'concat' });
        await until(async () => first.heard.length > 0 && (await info()).num_ack_pending === 10);
        await end(first);
        const second = mailer({ maxAttempts });
        await until(() => second.heard.length === 20, 5000);
        expect([second.heard.sort((a, b) => a - b), await letters()]).to.deep.equal([range(20), []]);
      });
    }
  }

  it("acknowledges what 'switch' has superseded and 'exhaust' has dropped", async () => {
    await send(range(4));
    const { events, heard } = mailer({ maxInFlight: 4 }, () => timer(50), { concurrency: 'switch' });
    events.on(order, () => timer(50), { concurrency: 'exhaust' });
    await until(() => heard.length === 4);
    await whenDone();
    expect(heard).to.deep.equal(range(4));
  });

  for (const where of ['here', 'on a linked provider']) {
    it(`takes no more of a type that has lost its last listener ${where}, until one is added`, async () => {
      const { events, crossing } = world.join(stream('mailer'), RECEIVE);
      const [hearing, attempts] = [where === 'here' ? events : EventProvider.createDefault(), []];
      if (hearing !== events) link(hearing, events, { inherit: true });
      const listening = hearing.on(order, () => {});
      await crossing.whenOpen();
      listening.unsubscribe();
      await sleep(where === 'here' ? 50 : 1200);
      await send(range(3));
      await sleep(200);
      expect(await info()).to.include({ num_pending: 3 });
      hearing.on(order, (event) => void attempts.push(originOf(event).attempt));
      await until(() => attempts.length === 3);
      expect(attempts).to.deep.equal([1, 1, 1]);
    });
  }

  it('goes on reading through events$ or replay when a passing listener has left', async () => {
    sinon.stub(console, 'warn');
    const state = eventType('state', { replay: true });
    const [watching, keeping] = [
      world.join(stream('mailer'), RECEIVE),
      world.join(stream('cache'), { receive: state }),
    ];
    const seen = [];
    watching.events.events$.subscribe(({ payload }) => seen.push(payload));
    const firsts = [firstValueFrom(watching.events.observe(order)), firstValueFrom(keeping.events.observe(state))];
    await send(range(3));
    const { events } = world.join(stream(), { send: state });
    for (const each of range(3)) await events.dispatchAsync(state(each));
    await Promise.all([...firsts, whenDone(), until(() => world.isDone('shop', 'cache__state').catch(() => false))]);
    expect([seen, (await firstValueFrom(keeping.events.observe(state))).payload]).to.deep.equal([range(3), 2]);
  });

  it('warns once when it acknowledges events of a type that has lost its last observe subscriber', async () => {
    const warned = sinon.stub(console, 'warn');
    const { events, crossing } = world.join(stream('mailer'), RECEIVE);
    events.events$.subscribe();
    await Promise.all([crossing.whenOpen(), firstValueFrom(events.observe(order)), send([0])]);
    await whenDone();
    expect(warned.callCount, 'while nothing is unheard').to.equal(0);
    await send(range(3));
    await whenDone();
    expect(warned.callCount).to.equal(1);
    expect(warned.args[0][1]).to.match(/order has lost its last observe subscriber.*acknowledged/);
  });

  it('does not warn of a type that has only ever been read through events$', async () => {
    const warned = sinon.stub(console, 'warn');
    const { events, crossing } = world.join(stream('mailer'), RECEIVE);
    events.events$.subscribe();
    await Promise.all([crossing.whenOpen(), send(range(3))]);
    await whenDone();
    expect(warned.callCount).to.equal(0);
  });

  it('leaves a type in the stream that has lost a lasting listener, whoever watches, and warns if that lasts', async () => {
    const warned = sinon.stub(console, 'warn');
    const { events, crossing, listening } = mailer();
    events.events$.subscribe();
    await crossing.whenOpen();
    listening.unsubscribe();
    await sleep(50);
    await send(range(3));
    await until(() => warned.called);
    await sleep(1100);
    expect([(await info()).num_pending, warned.callCount]).to.deep.equal([3, 1]);
    expect(warned.args[0][1]).to.match(/order has lost its last listener/);
  });

  it('with receiveOwn lets linked providers hear their own event once', async () => {
    const { events } = world.join(stream('mailer', { receiveOwn: true }), { send: order, receive: order });
    const [child, grandchild, bubbler] = range(3).map(() => EventProvider.createDefault());
    link(child, events, { bubble: true, inherit: true });
    link(grandchild, child, { bubble: true, inherit: true });
    link(bubbler, events, { bubble: true });
    const log = [];
    for (const [name, each] of Object.entries({ events, child, grandchild, bubbler }))
      each.on(order, (event) => void log.push(`${event.payload} ${name}${originOf(event) ? '' : ' at dispatch'}`));
    child.dispatch(order('a'));
    await grandchild.dispatchAsync(order('b'));
    await bubbler.dispatchAsync(order('c'));
    await whenDone();
    const fromStream = [...'abc'].flatMap((each) => ['events', 'child', 'grandchild'].map((name) => `${each} ${name}`));
    expect(log).to.have.members([...fromStream, 'c bubbler at dispatch']);
  });

  it("acknowledges a question only when its responder's answer is stored", async () => {
    const answer = eventType('answer');
    await world.manager.streams.add({ name: 'answers', subjects: ['answers.>'], max_msg_size: 1000 });
    const { events } = world.join(stream('mailer'), RECEIVE);
    bridge(events, stream(undefined, { stream: 'answers' }), { send: answer });
    const attempts = [];
    respond(events, order, (event) => answer('x'.repeat(attempts.push(originOf(event).attempt) < 3 ? 5000 : 1)));
    await send([1]);
    await until(() => attempts.length === 3);
    await whenDone();
    expect([attempts, (await world.stored('answers')).length]).to.deep.equal([[1, 2, 3], 1]);
  });

  it('acknowledges a type that never had a listener, and says so once', async () => {
    await send(range(3));
    const { errors, crossing } = world.join(stream('mailer'), RECEIVE);
    await crossing.whenOpen();
    await whenDone();
    expect(errors)
      .to.have.length(1)
      .and.match(/order.*nothing listens/);
  });

  it('skips its own event only if a listener had it at dispatch', async () => {
    const worker = mailer();
    const { events } = world.join(stream('mailer'), { send: order, priority: 1 });
    events.dispatch(order('unheard'));
    events.on(order, () => {}, { once: true });
    events.dispatch(order('heard'));
    await events.dispatchAsync(order('unheard again'));
    await until(() => worker.heard.length === 2);
    expect(worker.heard).to.deep.equal(['unheard', 'unheard again']);
  });

  it('with receiveOwn runs its listeners from the stream alone, with attempts', async () => {
    const { events, crossing } = world.join(stream('mailer', { receiveOwn: true }), { send: order, receive: order });
    const [child, log] = [EventProvider.createDefault(), []];
    link(child, events, { inherit: true });
    events.on(order, (event) => log.push(originOf(event)?.attempt) === 1 && Promise.reject('no'), { priority: -1 });
    child.on(order, () => void log.push('child'));
    events.dispatch(order());
    expect(log).to.deep.equal([]);
    await until(() => log.length === 4);
    await crossing.drain();
    events.dispatch(order());
    expect(log).to.deep.equal([1, 'child', 2, 'child', undefined, 'child']);
    expect(await world.stored('shop')).to.have.length(1);
  });

  it('counts a schema that throws as a failed attempt', async () => {
    const validate = sinon.stub().callsFake((value) => ({ value }));
    validate.onCall(0).throws().onCall(1).rejects();
    const checked = eventType('order', { schema: { '~standard': { validate } } });
    const { heard, errors } = world.joinListening(stream('mailer'), { receive: checked });
    await send([1]);
    await until(() => heard.length > 0);
    expect([errors.length, await letters()]).to.deep.equal([2, []]);
  });

  it('withdraws an attempt at maxDuration, counts it as failed, and goes on', async () => {
    const aborted = [];
    const work = ({ payload }, signal) =>
      payload === 0 && new Promise(() => (signal.onabort = () => aborted.push(payload)));
    const { heard } = mailer({ maxDuration: 100, maxAttempts: 2 }, work, { concurrency: 'merge' });
    await send([0, 1]);
    await until(async () => (await letters()).length > 0);
    expect([heard, aborted]).to.deep.equal([
      [0, 1, 0],
      [0, 0],
    ]);
    expect((await letters())[0].error.message).to.include('maxDuration (100 ms)');
  });

  it('without it, reports once an attempt that passes a minute', async () => {
    const { heard, errors } = mailer({}, () => new Promise(() => {}));
    await send([0]);
    await until(() => heard.length > 0);
    const { now } = Date;
    sinon.replace(Date, 'now', () => now() + 61_000);
    await sleep(2300);
    expect(errors)
      .to.have.length(1)
      .and.match(/order.*a minute.*maxDuration/);
  });

  it('does not store a withdrawn event that still waits', async () => {
    const { events } = world.join(stream(), { send: order });
    const controller = new AbortController();
    await events.dispatchAsync(order('first'));
    for (const each of range(300)) events.dispatch(order(each));
    const settling = dispatchSettled(events, order('withdrawn'), { signal: controller.signal });
    controller.abort();
    await Promise.all([settling, events.dispatchAsync(order('last'))]);
    expect((await world.stored('shop')).map((each) => each.json().data).slice(-2)).to.deep.equal([299, 'last']);
  });

  it('stores one type and id once, whichever provider sends it', async () => {
    const refund = eventType('refund');
    const senders = range(2).map(() => world.join(stream(), { send: [order, refund], idOf: ({ payload }) => payload }));
    for (const { events } of senders)
      for (const event of [order('a'), refund('a'), order()]) await events.dispatchAsync(event);
    expect((await world.stored('shop')).map(({ subject }) => subject)).to.deep.equal([
      'shop.order',
      'shop.refund',
      'shop.order',
      'shop.order',
    ]);
  });

  describe('with prefetch', () => {
    async function makeImpatient() {
      await world.manager.streams.add({ name: 'shop', subjects: ['shop.>'] });
      const config = { filter_subject: 'shop.order', ack_policy: 'explicit', ack_wait: nanos(1000) };
      await world.manager.consumers.add('shop', { ...config, durable_name: 'mailer__order' });
    }

    it('holds that many ready, keeps their claim and their order, and runs one at a time', async () => {
      await makeImpatient();
      await send(range(30));
      let running = 0;
      const work = (event) =>
        sleep(event.payload === 0 ? 2500 : 1, expect([++running, originOf(event).attempt]).to.eql([1, 1])).then(
          () => running--,
        );
      const { heard, failures } = mailer({ prefetch: 10 }, work);
      await sleep(2000);
      expect(await info()).to.include({ num_ack_pending: 11, num_redelivered: 0 });
      await whenDone();
      expect([heard, failures]).to.deep.equal([range(30), []]);
    });

    it('gives them back on drain', async () => {
      await send(range(10));
      const first = mailer({ prefetch: 20, maxAttempts: 1 }, () => sleep(200));
      await until(() => first.heard.length > 0);
      await first.crossing.drain();
      const second = mailer({ prefetch: 20, maxAttempts: 1 });
      await until(() => second.heard.length === 9, 3000);
      expect([first.heard, second.heard]).to.deep.equal([[0], range(10).slice(1)]);
    });

    it('lets an event that keeps crashing its instance take no other to the dead letters', async () => {
      await makeImpatient();
      await send(range(8).map((number) => ({ number })));
      const finished = new Set();
      for (let isOver = false; !isOver;) {
        const instance = await world.spawn({ group: 'mailer', prefetch: 20, maxAttempts: 3, crashes: 2 });
        let hasExited = false;
        instance.exited.then(() => (hasExited = true));
        await until(async () => hasExited || (isOver = await world.isDone('shop', 'mailer__order')), 30_000);
        instance.finished.forEach((number) => finished.add(number));
      }
      expect([...finished]).to.have.members([0, 1, 3, 4, 5, 6, 7]);
      expect((await letters()).map(({ payload }) => payload)).to.deep.equal([{ number: 2 }]);
    });
  });

  for (const release of RELEASES)
    it(`goes on from where ${release} has left it, and shares its events with an instance of that`, async () => {
      const last = await importRelease(release);
      const [oldOrder, heardByOld] = [last.eventType('order'), []];
      function startOld(group) {
        const events = last.EventProvider.createDefault();
        events.on(oldOrder, (event) => last.originOf(event) && sleep(5).then(() => heardByOld.push(event.payload)));
        const transport = last.overJetStream(world.connection, { stream: 'shop', group });
        return { events, bridge: last.bridge(events, transport, group ? { receive: oldOrder } : { send: oldOrder }) };
      }
      const [sender, old] = [startOld(), startOld('mailer')];
      await sender.events.dispatchAsync(oldOrder(0));
      await until(() => heardByOld.length === 1);

      const { heard, crossing, errors } = mailer({}, () => sleep(5));
      await crossing.whenOpen();
      const api = world.join(stream('mailer'), {
        send: order,
        metadata: { capture: () => ({ tenantId: 'a' }) },
        idOf: ({ payload }) => `${payload}`,
      });
      await Promise.all(
        range(20).flatMap((each) => [
          api.events.dispatchAsync(order(2 * each + 1)),
          sender.events.dispatchAsync(oldOrder(2 * each + 2)),
        ]),
      );
      await whenDone();
      await Promise.all([old.bridge.drain(), sender.bridge.drain()]);
      expect([...heard, ...heardByOld], messagesOf(errors)).to.have.members(range(41));
      expect(Math.min(heard.length, heardByOld.length)).to.be.above(5);
    });

  it('costs few messages while it is idle', async () => {
    const connection = await world.connect();
    const receive = range(200).map((index) => eventType(`type${index}`));
    const { crossing } = world.joinListening(overJetStream(connection, { stream: 'shop', group: 'mailer' }), {
      receive,
    });
    await crossing.whenOpen();
    const count = () => connection.stats().inMsgs + connection.stats().outMsgs;
    const before = count();
    await sleep(11_000);
    expect(count() - before).to.be.within(200, 60 * 11);
    const started = Date.now();
    await crossing.drain();
    expect(Date.now() - started).to.be.below(5000);
  });
});
