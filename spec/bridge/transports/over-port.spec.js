import { EventEmitter, once } from 'node:events';
import { expect } from 'chai';
import fc from 'fast-check';
import { EventProvider } from 'rx-jeve';
import { bridge, overPort } from 'rx-jeve/bridge';
import sinon from 'sinon';
import { reactive } from 'vue';
import { until } from '../../support/bridge/contract.js';
import { reply, serve } from '../../support/bridge/far-side.js';
import { codesOf, connect, countBeforeMarker, ports } from '../../support/bridge/ports.js';
import { inFullBuild, ping, range, record } from '../../support/fixtures.js';
import { closeAfter, takeWarned } from '../../support/hooks.js';
import { PROPERTY_SETTINGS } from '../../support/properties.js';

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
    await countBeforeMarker(farPort, port);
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
    const warned = [];
    await until(() => warned.push(...takeWarned()) > 0);
    expect(warned)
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
