import { execFileSync } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { expect } from 'chai';
import fc from 'fast-check';
import { EventProvider } from 'rx-jeve';
import { bridge, overPort } from 'rx-jeve/bridge';
import sinon from 'sinon';
import { reactive } from 'vue';
import { root } from '../../../scripts/packing.js';
import { nearSide, until } from '../../support/bridge/contract.js';
import { reply, request, serve } from '../../support/bridge/far-side.js';
import { inFullBuild, payloadOf, ping, range, record, sleep, worded } from '../../support/fixtures.js';
import { closeAfter, takeWarned } from '../../support/hooks.js';
import { PROPERTY_SETTINGS } from '../../support/properties.js';

const codesOf = (errors) => errors.map(({ code }) => code);

function connect(port, options) {
  const near = nearSide(overPort(port, options));
  closeAfter(near.events);
  return near;
}

function ports() {
  const { port1, port2 } = new MessageChannel();
  return [closeAfter(port1), port2];
}

describe('overPort, to a worker thread', () => {
  function start(workerData) {
    const worker = new Worker(new URL('../../support/bridge/node-worker.js', import.meta.url), {
      workerData,
      execArgv: [],
    });
    closeAfter({ close: () => worker.terminate() });
    return worker;
  }

  for (const [late, delay, ownDelay] of [
    ['the worker, after a top-level await,', 200, 0],
    ['the parent', 0, 600],
  ]) {
    it(`connects when ${late} is late`, async () => {
      const worker = start({ delay });
      await sleep(ownDelay);
      expect(await connect(worker).heard()).to.deep.equal([]);
    });
  }

  for (const [action, reported] of [
    ['exit', [undefined]],
    ['crash', ['SyntaxError']],
  ]) {
    it(`fails what is unanswered when the worker ends by ${action}`, async () => {
      const { ask, failures, errors, crossing } = connect(start());
      await Promise.all([ask('hang'), ask(action)]);
      expect([codesOf(failures), crossing.closed]).to.deep.equal([['disconnected', 'disconnected'], true]);
      expect(errors.map(({ cause }) => cause?.name)).to.deep.equal(reported);
    });
  }

  it('is closed at once if the worker has ended before', async () => {
    const worker = start();
    await worker.terminate();
    const { statuses, errors } = connect(worker);
    expect(statuses).to.deep.equal(['closed']);
    await sleep();
    expect(codesOf(errors)).to.deep.equal(['disconnected']);
  });

  it('is heard while it works without a pause', async () => {
    const { ask, events } = connect(start());
    const steps = new Int32Array(new SharedArrayBuffer(4));
    events.on(reply, () => void (Atomics.add(steps, 0, 1), Atomics.notify(steps, 0)));
    await ask('work', steps);
    expect(steps[0]).to.equal(12);
  });

  for (const length of [1, 300]) {
    it(`loses none of the ${length} events that it dispatches before process.exit`, async () => {
      const { ask, replies } = connect(start());
      await ask('exit', length);
      expect(replies).to.deep.equal(range(length));
    });
  }

  it('lets the process exit if the bridge closes before the worker has started', () => {
    const program = `
      import { Worker } from 'node:worker_threads';
      import { overPort } from 'rx-jeve/bridge';
      import { nearSide } from './spec/support/bridge/contract.js';
      const worker = new Worker('./spec/support/bridge/node-worker.js', { execArgv: [] });
      nearSide(overPort(worker)).crossing.unsubscribe();
      worker.on('exit', (code) => console.log('worker', code));`;
    const output = execFileSync(process.execPath, ['--input-type=module', '-e', program], {
      cwd: root,
      timeout: 15000,
    });
    expect(String(output)).to.equal('worker 0\n');
  });

  it('serves a bridge that has replaced such a one', async () => {
    const worker = start();
    connect(worker).crossing.unsubscribe();
    expect(await connect(worker).heard()).to.deep.equal([]);
  });

  it('lets the process exit once its bridges are closed', () => {
    const program = `
      import { Worker } from 'node:worker_threads';
      import { overChannel, overPort } from 'rx-jeve/bridge';
      import { nearSide } from './spec/support/bridge/contract.js';
      const worker = new Worker('./spec/support/bridge/node-worker.js', { execArgv: [] });
      const sides = [overPort(worker), overPort(new MessageChannel().port1), overChannel('exit')].map((each) => nearSide(each));
      await sides[0].heard();
      for (const { crossing } of sides) crossing.unsubscribe();
      worker.on('exit', (code) => console.log('worker', code));`;
    const output = execFileSync(process.execPath, ['--input-type=module', '-e', program], {
      cwd: root,
      timeout: 15000,
    });
    expect(String(output)).to.equal('worker 0\n');
  });
});

describe('overPort', () => {
  it('shares its port, leaves it open and free of listeners, and can use it again', async () => {
    const [port, farPort] = ports();
    for (const round of [1, 2]) {
      const { crossing: far } = serve(overPort(farPort));
      const { crossing, heard, errors } = connect(port);
      for (const foreign of [null, 'text', { type: 'request' }, { 'rx-jeve': 'mentioned' }])
        farPort.postMessage(foreign);
      expect([await heard(), errors]).to.deep.equal([[], []]);
      crossing.unsubscribe();
      await until(() => far.closed);
      expect([port, farPort].map((each) => each.listenerCount('message') + each.listenerCount('close'))).to.deep.equal([
        0, 0,
      ]);
      farPort.postMessage(round);
      // The far side's goodbye may still be on its way.
      let message;
      do [message] = await once(port, 'message');
      while (message.kind === 'bye');
      expect(message).to.equal(round);
    }
  });

  it('takes no greeting of a bridge that has closed since for a far side', async () => {
    const [port, farPort] = ports();
    serve(overPort(farPort)).crossing.unsubscribe();
    const { heard, statuses } = connect(port);
    await sleep(20);
    expect(statuses).to.deep.equal(['connecting']);
    serve(overPort(farPort));
    expect(await heard()).to.deep.equal([]);
  });

  it('with reconnect serves one bridge after another, and keeps what is dispatched in between', async () => {
    const [port, farPort] = ports();
    const far = serve(overPort(farPort, { reconnect: true }));
    const statuses = record(far.crossing.status$);
    closeAfter(far.events);
    for (const expected of [[], ['between'], ['between']]) {
      const { crossing, heard } = connect(port);
      expect(await heard()).to.deep.equal(expected);
      await far.events.whenIdle();
      crossing.unsubscribe();
      await until(() => statuses.at(-1) === 'connecting');
      far.events.dispatch(reply('between'));
    }
  });

  it('without reconnect warns a second bridge, and names the option', async () => {
    const [port, farPort] = ports();
    serve(overPort(farPort));
    const first = connect(port);
    await first.heard();
    first.crossing.unsubscribe();
    connect(port);
    await sleep(200);
    expect(takeWarned())
      .to.have.length(1)
      .and.match(inFullBuild(/reconnect: true/, /had a bridge before/));
  });

  it('fails, and says so, where a second bridge would move the same buffer', async () => {
    const [events, sizes] = [closeAfter(EventProvider.createDefault()), []];
    const failures = record(events.failures$, ({ error }) => error.code);
    events.setExceptionCallback(() => {});
    const errors = range(2).map(() => {
      const [[port, farPort], far] = [ports(), closeAfter(EventProvider.createDefault())];
      far.on(ping, ({ payload }) => sizes.push(payload.length));
      bridge(far, overPort(farPort), { receive: ping });
      const transport = overPort(port, { transfer: ({ payload }) => [payload.buffer] });
      return record(bridge(events, transport, { send: ping }).errors$, ({ code }) => code);
    });
    for (const round of [1, 2]) await events.dispatchAsync(ping(new Uint8Array(round)));
    expect([sizes, errors[0]]).to.deep.equal([[1, 2], []]);
    expect([failures, errors[1]]).to.deep.equal(Array(2).fill(['unsendable', 'unsendable']));
  });

  it('carries what Vue has made reactive, whatever its size, and whether or not it has to wait', async () => {
    const [port, farPort] = ports();
    serve(overPort(farPort));
    const { echo, heard } = connect(port);
    const plain = () => ({
      rows: range(100).map((id) => ({ id, at: new Date(id) })),
      tags: new Set([{}]),
      by: new Map([[1, [2]]]),
    });
    for (const round of ['waits', 'goes at once']) {
      const table = reactive(plain());
      table.self = table;
      echo(table);
      const [{ self, ...copy }] = await heard();
      expect([copy, self.self === self], round).to.deep.equal([plain(), true]);
    }
  });

  it('leaves the cloning of a large payload to the port, once it is open', async () => {
    const [port, farPort] = ports();
    serve(overPort(farPort));
    const { ask, heard } = connect(port);
    await heard();
    const cloned = sinon.spy(globalThis, 'structuredClone');
    await ask('echo', range(1000));
    expect([cloned.callCount, await heard()]).to.deep.equal([0, [range(1000)]]);
  });

  it("works over a port that wraps its messages and has to be started, as Electron's does", async () => {
    const [port, farPort] = ports();
    const wrapped = Object.assign(new EventEmitter(), {
      postMessage: (message) => port.postMessage(message),
      start: () => port.on('message', (data) => wrapped.emit('message', { data, ports: [] })),
    });
    serve(overPort(farPort));
    expect(await connect(wrapped).heard()).to.deep.equal([]);
  });

  it('moves the buffers that transfer names, also those that have to wait', async () => {
    const [port, farPort] = ports();
    const { echo, heard } = connect(port, {
      transfer: ({ payload }) => (payload.value.buffer ? [payload.value.buffer] : []),
    });
    const buffers = [Uint8Array.of(1, 2), Uint8Array.of(3)];
    echo(buffers[0]);
    expect(buffers[0].byteLength).to.equal(0);
    serve(overPort(farPort));
    expect(await heard()).to.deep.equal([Uint8Array.of(1, 2)]);
    ['before', buffers[1], 'after'].forEach(echo);
    expect([buffers[1].byteLength, await heard()]).to.deep.equal([0, ['before', Uint8Array.of(3), 'after']]);
  });

  it('carries any payload as structuredClone does', async () => {
    const [port, farPort] = ports();
    serve(overPort(farPort));
    const { echo, heard } = connect(port);
    const kinds = {
      withBigInt: true,
      withDate: true,
      withMap: true,
      withNullPrototype: true,
      withSparseArray: true,
      withTypedArray: true,
    };
    const key = fc.oneof(fc.string(), fc.constant('__proto__'));
    const values = fc.sample(fc.anything({ ...kinds, key }), { ...PROPERTY_SETTINGS, numRuns: 500 });
    const part = {};
    const cycle = { twice: [part, part] };
    cycle.self = cycle;
    [cycle, ...values].forEach(echo);
    const [returned, ...others] = await heard();
    expect(others).to.deep.equal(structuredClone(values));
    expect([returned.self === returned, returned.twice[0] === returned.twice[1]]).to.deep.equal([true, true]);
  });

  it('fails an event alone that the port refuses, or that the far side cannot read', async () => {
    const [port, farPort] = ports();
    serve(overPort(farPort));
    const post = port.postMessage.bind(port);
    port.postMessage = (message) => {
      const marked = message.events?.[1]?.value;
      if (marked?.has?.('refused')) throw new Error('not on this port');
      if (!marked?.has?.('unreadable')) post(message);
    };
    const { events, echo, heard, failures } = connect(port);
    [1, new Set(['refused']), 2, new Set(['unreadable'])].forEach(echo);
    await events.whenIdle();
    expect([await heard(), codesOf(failures)]).to.deep.equal([
      [1, 2],
      ['unsendable', 'unsendable'],
    ]);
  });
});

describe('a receiver', () => {
  const event = (type, payload, id) => [type, payload, id, 0, ['raw']];

  /** A bridge whose far side is a bare port that has said welcome. */
  async function withRawPeer() {
    const [port, raw] = ports();
    const events = closeAfter(EventProvider.createDefault());
    const crossing = bridge(events, overPort(port), { receive: ping, send: request });
    const [{ from: to }] = await once(raw, 'message');
    const post = (message) => raw.postMessage({ 'rx-jeve': 1, ...message });
    const welcome = { kind: 'welcome', from: 'raw', to, receives: ['request'], locked: false };
    post(welcome);
    await crossing.whenOpen();
    const seen = record(events.events$, payloadOf);
    let sent = 0;
    async function stillWorks() {
      const id = `probe ${sent++}`;
      post(welcome);
      post({ kind: 'events', from: 'raw', first: 0, events: event('ping', id, id) });
      await until(() => seen.includes(id), 2000);
      return seen.splice(0).slice(0, -1);
    }
    return {
      events,
      raw,
      to,
      post,
      welcome,
      stillWorks,
      errors: record(crossing.errors$, ({ code, message }) => `${code}: ${message}`),
    };
  }

  it('lets in no type outside receive, no stranger and no other version, and says so', async () => {
    const { post, stillWorks, errors } = await withRawPeer();
    const events = ['request', '__proto__', 'constructor'].flatMap((type) => event(type, 1, type));
    post({ kind: 'events', from: 'raw', first: 0, events: [...events, 'ping', 1, 'x'.repeat(2000), 0, ['raw']] });
    post({ kind: 'events', from: 'stranger', first: 4, events: event('ping', 1, 'id') });
    for (const kind of ['hello', 'events'])
      post({ 'rx-jeve': 2, kind, from: 'raw', first: 4, events: event('ping', 1, 'id') });
    post({ kind: 'toString' });
    post({ kind: 'answers', done: new Array(4e9), others: [] });
    expect(await stillWorks()).to.deep.equal([]);
    expect(errors).to.deep.equal([
      ...['request', '__proto__', 'constructor'].map(
        (type) => `invalid: bridging ${type}: it is not among the types in receive.`,
      ),
      'invalid: bridging ping: what came in is no well-formed event.',
      worded('invalid: bridge: the far side speaks protocol 2, and this side 1. Reload the older one.'),
      ...Array(2).fill('invalid: bridge: a malformed message came in.'),
    ]);
  });

  it('survives generated and damaged messages, and dispatches only what it receives', async () => {
    const { events, raw, to, post, welcome, stillWorks } = await withRawPeer();
    events.setExceptionCallback(() => {});
    const failures = record(events.failures$, ({ error }) => error.name);
    const types = record(events.events$, ({ type }) => type);
    const problem = { code: 'remote', reason: 'why', cause: { name: 'Error', message: 'boom' } };
    const SOUND = [
      { kind: 'hello', from: 'raw' },
      welcome,
      { kind: 'events', from: 'raw', first: 0, events: [...event('ping', 1, 'a'), ...event('pong', 2, 'b')] },
      { kind: 'answers', to, done: [0, 1], others: [[2, { handled: true, problem }]] },
      { kind: 'cancel', from: 'raw', number: 0 },
      {
        kind: 'events',
        from: 'raw',
        first: 2,
        inTurn: false,
        events: event('ping', 1, 'c'),
        extras: { 0: { metadata: { a: 'b' }, isCancellable: true, replyTo: 'request a' } },
      },
      { kind: 'missed', to, first: 0, next: 3 },
      { kind: 'bye', from: 'raw', why: 'hidden' },
    ];
    /** Replaces the part of a message that `choices` lead to. */
    function damage(value, [choice, ...rest], junk) {
      const keys = Object(value) === value && choice !== undefined ? Object.keys(value) : [];
      if (keys.length === 0) return junk;
      const key = keys[choice % keys.length];
      return Object.assign(structuredClone(value), { [key]: damage(value[key], rest, junk) });
    }
    const junk = fc.oneof(
      fc.anything({ withBigInt: true, withMap: true, withSparseArray: true }),
      fc.constantFrom(2 ** 53 - 1, -1, '__proto__', { toString: 1 }),
    );
    const damaged = fc.tuple(fc.constantFrom(...SOUND), fc.array(fc.nat(), { minLength: 1, maxLength: 6 }), junk);
    const property = fc.asyncProperty(fc.array(damaged), junk, async (messages, noise) => {
      for (let count = 0; count < 3; count++) events.dispatch(request());
      raw.postMessage(noise);
      for (const [message, choices, part] of messages) post(damage(message, choices, part));
      await stillWorks();
      // A new session numbers its events from 0 again.
      post({ ...welcome, from: 'another' });
      await stillWorks();
      await events.whenIdle();
    });
    await fc.assert(property, { ...PROPERTY_SETTINGS, numRuns: PROPERTY_SETTINGS.numRuns * 3 });
    expect([...new Set(types)]).to.have.members(['request', 'ping']);
    expect([...new Set(failures)]).to.deep.equal(['BridgeError']);
  });
});
