import { deepStrictEqual } from 'node:assert';
import { expect } from 'chai';
import { EventProvider } from 'rx-jeve';
import { bridge, originOf, overPort } from 'rx-jeve/bridge';
import { reactive, readonly } from 'vue';
import { ping } from '../../support/fixtures.js';
import { closeAfter } from '../../support/hooks.js';

const binding = {
  get: (target, key) => (typeof target[key] === 'function' ? target[key].bind(target) : target[key]),
};

const PROXIES = {
  'a bare proxy': (event) => new Proxy(event, {}),
  'a proxy that binds functions': (event) => new Proxy(event, binding),
  'Vue’s reactive': reactive,
  'Vue’s readonly of reactive': (event) => readonly(reactive(event)),
};

const COPIES = {
  'a spread': (event) => ({ ...event }),
  'a copy of all descriptors': (event) =>
    Object.create(Object.getPrototypeOf(event), Object.getOwnPropertyDescriptors(event)),
};

describe('an event that came over a bridge', () => {
  let near, far, event;
  beforeEach(async () => {
    [near, far] = [closeAfter(EventProvider.createDefault()), closeAfter(EventProvider.createDefault())];
    const { port1, port2 } = new MessageChannel();
    closeAfter(port1);
    bridge(near, overPort(port1), { send: ping, receive: ping });
    bridge(far, overPort(port2), { send: ping, receive: ping });
    far.on(ping, (heard) => void (event = heard), { once: true });
    await near.dispatchAsync(ping(1));
  });

  for (const [state, prepare] of Object.entries({ open: () => {}, frozen: Object.freeze })) {
    for (const [name, wrap] of Object.entries(PROXIES)) {
      it(`has its origin behind ${name}, when ${state}`, () => {
        const proxy = wrap(event);
        prepare(event);
        expect(originOf(proxy)).to.include({ attempt: 1 }).and.deep.equal(originOf(event));
      });
    }

    for (const [name, copy] of Object.entries(COPIES)) {
      it(`gives no origin to ${name}, when ${state}`, () => {
        prepare(event);
        expect(originOf(copy(event))).to.equal(undefined);
      });
    }
  }

  it('equals a fresh event, also once its origin was read through a proxy', () => {
    originOf(new Proxy(event, {}));
    deepStrictEqual(event, ping(1));
  });

  it('does not go back when a proxy of it is dispatched', async () => {
    const returned = [];
    near.on(ping, ({ payload }) => void returned.push(payload));
    await far.dispatchAsync(new Proxy(event, {}));
    expect(returned).to.deep.equal([]);
  });

  it('is acknowledged if a listener freezes all that its symbols hold', async () => {
    far.on(ping, (heard) => {
      for (const key of Object.getOwnPropertySymbols(heard)) Object.freeze(heard[key]);
      Object.freeze(heard);
    });
    expect((await near.dispatchAsync(ping(2))).handled).to.equal(false);
  });
});
