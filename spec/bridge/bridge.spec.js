import { expect } from 'chai';
import {
  AbortionException,
  dispatchSettled,
  eventGroup,
  EventProvider,
  eventType,
  ExceptionCallbacks,
  link,
  payload,
  SynchronousEventProvider,
} from 'rx-jeve';
import { bridge, originOf, overChannel, overPool, overPort, overWindow } from 'rx-jeve/bridge';
import { trace } from 'rx-jeve/devtools';
import { EMPTY, timer } from 'rxjs';
import sinon from 'sinon';
import * as valibot from 'valibot';
import { z } from 'zod';
import { until } from '../support/bridge/contract.js';
import {
  deferred,
  delivered,
  inFullBuild,
  payloadOf,
  ping,
  pong,
  range,
  record,
  rejectionOf,
  throwing,
  Users,
} from '../support/fixtures.js';
import { closeAfter, takeLogged } from '../support/hooks.js';
import { onEveryProvider } from '../support/providers.js';

const BOTH_WAYS = { send: [ping, pong], receive: [ping, pong] };
const state = eventType('state', { replay: true });
const codesOf = (errors) => errors.map(({ code }) => code);

/** Joins two providers over a real port, and returns their bridges. */
function join(one, other, options = BOTH_WAYS, otherOptions = { send: options.receive, receive: options.send }) {
  const { port1, port2 } = new MessageChannel();
  closeAfter(port1);
  return [bridge(one, overPort(port1), options), bridge(other, overPort(port2), otherOptions)];
}

onEveryProvider('a bridge', (create, kind) => {
  it('shows as the listener that handled a settled event, if one on the far side did', async () => {
    const [near, far] = [create().events, create().events];
    join(near, far);
    far.on(ping, (event) => void (event.handled = true));
    const { notifications } = await dispatchSettled(near, ping());
    expect(notifications.map(({ outcome }) => outcome)).to.deep.equal(['handled']);
  });

  for (const [shape, edges] of Object.entries({
    'a ring of three': [
      [0, 1],
      [1, 2],
      [2, 0],
    ],
    'a ring of four with a diagonal': [
      [0, 1],
      [1, 2],
      [2, 3],
      [3, 0],
      [0, 2],
    ],
    'two bridges side by side': [
      [0, 1],
      [0, 1],
    ],
  })) {
    it(`gives each provider in ${shape} each event once, with one identity`, async () => {
      const buses = range(Math.max(...edges.flat()) + 1).map(() => create());
      for (const [from, to] of edges) join(buses[from].events, buses[to].events);
      const seen = buses.map(({ events }) => record(events.observe(ping)));
      let now = Date.now();
      sinon.replace(Date, 'now', () => now++);
      const event = ping(1);
      for (const each of [event, event, ping(2)]) buses[0].events.dispatch(each);
      await buses[0].events.dispatchAsync(ping(3));
      await Promise.all(buses.map(({ events }) => events.whenIdle()));
      for (const heard of seen) expect(heard.map(payloadOf).sort()).to.deep.equal([1, 1, 2, 3]);
      expect(
        new Set(
          seen
            .slice(1)
            .flat()
            .map((heard) => JSON.stringify(originOf(heard))),
        ).size,
      ).to.equal(4);
      expect([originOf(event), buses.flatMap(({ errors }) => errors)]).to.deep.equal([undefined, []]);
    });
  }

  it('passes an event on, and brings the verdict of the last provider back', async () => {
    const [first, middle, last] = range(3).map(() => create());
    join(first.events, middle.events);
    join(middle.events, last.events);
    last.events.on(ping, (event) => throwing('boom')((event.handled = event.source === undefined)));
    expect((await first.events.dispatchAsync(ping(1, 'source'))).handled).to.equal(true);
    expect([first, middle, last].map(({ errors }) => errors.map((error) => error.code ?? error))).to.deep.equal([
      ['remote'],
      ['remote'],
      ['boom'],
    ]);
  });

  it('waits for effects and linked providers on the far side, and hears of their failures', async () => {
    const [near, far, child] = range(3).map(() => create());
    join(near.events, far.events);
    link(child.events, far.events, { inherit: true, bubble: true });
    child.events.on(ping, () => timer(20).forEach(throwing('boom')), { concurrency: 'concat' });
    const records = record(trace(near.events), ({ notifications }) =>
      notifications.map(({ name, outcome }) => `${name} ${outcome}`),
    );
    await near.events.dispatchAsync(ping());
    expect([near.errors.map(({ cause }) => cause.message), child.errors, records]).to.deep.equal([
      ['boom'],
      ['boom'],
      [['bridge failed']],
    ]);
  });

  it('lets failOnError reject for a far abortion', async () => {
    const [near, far] = [create({ exceptionCallback: ExceptionCallbacks.failOnError }), create()];
    join(near.events, far.events);
    far.events.on(ping, throwing(new AbortionException('no')));
    const { cause } = await rejectionOf(near.events.dispatchAsync(Object.freeze(ping())));
    expect([cause.code, cause.cause.name]).to.deep.equal(['remote', 'AbortionException']);
  });

  it('finishes what runs on drain, sends what that dispatches, and turns away what comes later', async () => {
    const [near, far] = [create(), create()];
    const [, farBridge] = join(near.events, far.events);
    const [started, gate] = [deferred(), deferred()];
    const replies = record(near.events.observe(pong), payloadOf);
    far.events.on(
      ping,
      ({ payload }) => (started.resolve(), gate.promise.then(() => far.events.dispatch(pong(payload)))),
    );
    near.events.dispatch(ping('running'));
    await started.promise;
    const drained = farBridge.drain();
    await near.events.dispatchAsync(ping('late'));
    gate.resolve();
    await Promise.all([drained, farBridge.drain(), near.events.whenIdle()]);
    expect([replies, codesOf(near.errors), far.errors, farBridge.closed]).to.deep.equal([
      ['running'],
      ['disconnected'],
      [],
      true,
    ]);
  });

  it('closes with its provider, fails what is unanswered, and tells the far side', async () => {
    const [near, far] = [create(), create()];
    const [nearBridge, farBridge] = join(near.events, far.events);
    const [statuses, started] = [record(nearBridge.status$), deferred()];
    far.events.on(ping, () => (started.resolve(), new Promise(() => {})));
    if (!kind.parallel) near.events.on(ping, throwing('told after close'));
    const answer = rejectionOf(near.events.dispatchAsync(ping()));
    await started.promise;
    near.events.close();
    await until(() => farBridge.closed);
    expect((await answer).message).to.include('provider was closed');
    expect([statuses, codesOf(near.errors)]).to.deep.equal([['connecting', 'open', 'closed', '|'], ['disconnected']]);
    expect((await rejectionOf(nearBridge.whenOpen())).code).to.equal('disconnected');
    await nearBridge.drain();
    expect(bridge(near.events, { connect: throwing('connected') }, BOTH_WAYS).closed).to.equal(true);
  });

  it('sends a replay event once, before what waits, and not if a newer one waits', async () => {
    const other = eventType('other', { replay: true });
    const [near, far] = [create(), create()];
    const seen = record(far.events.observe([state, other, ping]), payloadOf);
    for (const event of [other('old other'), state('old state')]) await near.events.dispatchAsync(event);
    const { port1, port2 } = new MessageChannel();
    closeAfter(port1);
    bridge(near.events, overPort(port1), { send: [ping, state, other] });
    for (const event of [ping('ping'), state('new state')]) near.events.dispatch(event);
    await delivered(near.events);
    bridge(far.events, overPort(port2), { receive: [ping, state, other] });
    await near.events.whenIdle();
    expect(seen).to.deep.equal(['old other', 'ping', 'new state']);
  });
});

describe('a bridge', () => {
  const create = () => closeAfter(EventProvider.createDefault());

  for (const [name, schema] of Object.entries({
    Zod: z.object({ items: z.array(z.coerce.number()) }),
    Valibot: valibot.objectAsync({
      items: valibot.array(valibot.pipe(valibot.any(), valibot.transform(Number), valibot.number())),
    }),
  })) {
    it(`dispatches what a ${name} schema puts out, and names the path of what it refuses`, async () => {
      const { added } = eventGroup('cart', { added: payload({ schema }) });
      const [near, far] = [create(), create()];
      near.setExceptionCallback(() => {});
      const errors = record(join(near, far, { send: added })[1].errors$, ({ message }) => message);
      const seen = record(far.observe(added), payloadOf);
      for (const items of [['x'], ['1']]) await near.dispatchAsync(added({ items }));
      expect(seen).to.deep.equal([{ items: [1] }]);
      expect(errors)
        .to.have.length(1)
        .and.to.match(/^bridging cart\/added: its schema refuses payload\.items\.0: /);
    });
  }

  it('takes a schema that throws or rejects for one that refuses, and logs that if nobody listens', async () => {
    const validate = (value) => (value ? Promise.reject(new Error('rejected')) : throwing('thrown')());
    const odd = eventType('odd', { schema: { '~standard': { validate } } });
    const [near, far] = [create(), create()];
    near.setExceptionCallback(() => {});
    join(near, far, { send: odd });
    for (const payload of [0, 1]) await near.dispatchAsync(odd(payload));
    expect(takeLogged().map(([, error]) => error.message)).to.deep.equal(
      ['thrown', 'rejected'].map((why) => `bridging odd: its schema refuses payload: ${why}`),
    );
  });

  it('bounds what waits for a slow schema, and answers it on close', async () => {
    const slow = eventType('slow', { schema: { '~standard': { validate: () => new Promise(() => {}) } } });
    let endpoint;
    const transport = { connect: (given) => ((endpoint = given), { send() {}, close() {} }) };
    const crossing = bridge(create(), transport, { receive: slow, maxPending: 1 });
    const errors = record(crossing.errors$, ({ code }) => code);
    const answers = ['a', 'b'].map((id) => endpoint.receive({ type: 'slow', id, time: 0, via: ['far'] }));
    crossing[Symbol.dispose]();
    expect([codesOf((await Promise.all(answers)).map(({ problem }) => problem)), errors]).to.deep.equal([
      ['disconnected', 'overflow'],
      ['overflow', '|'],
    ]);
  });

  it('follows a transport of the user’s through outages, and reports its failures', async () => {
    const [events, sent] = [create(), []];
    const failures = record(events.failures$, ({ error }) => [error.code, error.cause]);
    events.setExceptionCallback(() => {});
    let endpoint;
    const results = { thrown: throwing('thrown'), rejected: () => Promise.reject('rejected') };
    const send = ({ payload }) => (sent.push(payload), results[payload]?.());
    events.dispatch(state(() => {}));
    const crossing = bridge(
      events,
      { connect: (given) => ((endpoint = given), { send, close() {} }) },
      { send: [ping, state] },
    );
    const [statuses, errors] = [record(crossing.status$), record(crossing.errors$, ({ code }) => code)];
    endpoint.open();
    for (const payload of ['thrown', 'rejected']) await events.dispatchAsync(ping(payload));
    endpoint.suspend();
    events.dispatch(ping('waited'));
    expect(sent).to.have.length(2);
    endpoint.open(['ping', 'state']);
    endpoint.end('gone', 'cause');
    endpoint.open();
    expect([sent, failures, errors, statuses]).to.deep.equal([
      ['thrown', 'rejected', 'waited'],
      [
        ['disconnected', 'thrown'],
        ['disconnected', 'rejected'],
      ],
      ['unsendable', 'disconnected', '|'],
      ['connecting', 'open', 'connecting', 'open', 'closed', '|'],
    ]);
  });

  it('fails an event whose delivery reaches it after it has closed', () => {
    const events = create();
    const failures = record(events.failures$, ({ error }) => error.code);
    events.setExceptionCallback(() => {});
    events.on(ping, () => crossing.unsubscribe());
    const [crossing] = join(events, create());
    events.dispatch(ping());
    expect(failures).to.deep.equal(['disconnected']);
  });

  it('keeps three providers on a channel in step, with no echo and no replay', async () => {
    const buses = range(3).map(create);
    const given = closeAfter(new BroadcastChannel('three'));
    const seen = buses.map(
      (events, index) => (events.dispatch(state(`own ${index}`)), record(events.observe(state), payloadOf)),
    );
    const bridges = buses.map((events, index) =>
      bridge(events, overChannel(index ? 'three' : given), { send: [state, ping], receive: [state, ping] }),
    );
    const markers = buses.map((events) => record(events.observe(ping)));
    buses[0].dispatch(state('new'));
    await until(() => seen.every((heard) => heard.length > 1));
    // An echo would arrive before its sender's marker.
    for (const events of buses) events.dispatch(ping());
    await until(() => markers.every((heard) => heard.length >= 3));
    expect(seen).to.deep.equal(range(3).map((index) => [`own ${index}`, 'new']));
    bridges[0].unsubscribe();
    expect(() => given.postMessage('still open')).not.to.throw();
  });

  it('refuses bad arguments at the call, and leaves nothing behind', () => {
    const events = create();
    const { port1 } = new MessageChannel();
    closeAfter(port1);
    const transport = overPort(port1);
    const window = { closed: false, postMessage() {} };
    window.window = window;
    const calls = [
      ['provider', () => bridge({}, transport, BOTH_WAYS)],
      ['overPort(worker)', () => bridge(events, port1, BOTH_WAYS)],
      ['would carry nothing', () => bridge(events, transport)],
      ['two types named ping', () => bridge(events, transport, { receive: [ping, eventType('ping')] })],
      ['declare an eventType', () => bridge(events, transport, { send: Users })],
      ['maxPending', () => bridge(events, transport, { send: ping, maxPending: 0 })],
      ['PriorityListenerStore', () => bridge(events, transport, { send: ping, priority: 1 })],
      ['no store', () => bridge(new SynchronousEventProvider({ get: () => EMPTY }), transport, { send: ping })],
      ['SharedWorker', () => overPort({ port: port1 })],
      ['port must be', () => overPort(null)],
      ['overWindow', () => overPort(window)],
      ['transfer', () => overPort(port1, { transfer: [] })],
      ['contentWindow', () => overWindow(null, { origin: 'https://example.com' })],
      ...[undefined, '*', '/', 'null', 'https://example.com/'].map((origin) => [
        'exact origin',
        () => overWindow(window, { origin }),
      ]),
      ['MessageChannel', () => overPort(Object.assign(new EventTarget(), { scriptURL: '/sw.js', postMessage() {} }))],
      ['reconnect', () => overPort(port1, { reconnect: 'yes' })],
      ['at least one', () => overPool([])],
      ['maxInFlight', () => overPool([port1], { maxInFlight: 0 })],
      ['has a bridge already', () => bridge(events, overPool([port1, port1]), BOTH_WAYS)],
      ['idOf', () => bridge(events, transport, { send: ping, idOf: 'id' })],
      ['metadata.restore', () => bridge(events, transport, { send: ping, metadata: { restore: true } })],
      ['BroadcastChannel', () => overChannel({})],
    ];
    for (const [text, call] of calls) expect(call, String(call)).to.throw(TypeError, inFullBuild(text));
    expect([events.listenerCount(ping), port1.listenerCount('message')]).to.deep.equal([0, 0]);
    bridge(events, transport, BOTH_WAYS);
    expect(() => bridge(create(), overPort(port1), BOTH_WAYS)).to.throw(TypeError, 'has a bridge already');
  });
});
