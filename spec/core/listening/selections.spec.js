import { expect } from 'chai';
import { eventGroup, eventType, payload } from 'rx-jeve';
import { take } from 'rxjs';
import { payloadOf, ping, pong, record, throwing, thrownBy, Users } from '../../support/fixtures.js';
import { onEveryProvider } from '../../support/providers.js';

const cart = eventGroup('cart', { added: payload(), cleared: payload() });

onEveryProvider('a selection', (create) => {
  it('is one registration for each distinct type, behind one subscription', async () => {
    const { events, log } = create();
    const selection = [ping, cart, cart.added, ping];
    const handle = events.on(selection, ({ type }) => log.push(type));
    const seen = record(events.observe(selection), ({ type }) => type);
    for (const type of [cart.added, pong, ping, cart.cleared]) events.dispatch(type());
    await events.whenIdle();
    expect([log, seen]).to.deep.equal(Array(2).fill(['cart/added', 'ping', 'cart/cleared']));
    expect([selection, cart, ping, pong, Users, []].map((each) => events.listenerCount(each))).to.deep.equal([
      6, 4, 2, 0, 0, 0,
    ]);
    handle[Symbol.dispose]();
    expect([handle.closed, events.listenerCount(selection)]).to.deep.equal([true, 3]);
  });

  it('is closed, and completes, when its last type is gone', () => {
    const { events, store } = create();
    const [handle, seen] = [events.on(cart, () => {}), record(events.observe(cart))];
    const states = Object.values(cart).map((type) => (store.clearAll(type), [handle.closed, ...seen]));
    expect(states).to.deep.equal([[false], [true, '|']]);
  });

  it('counts once across its types, also under re-entrancy', async () => {
    const { events, log } = create();
    events.on(cart, ({ payload }) => log.push(payload) && events.dispatch(cart.cleared(2)), { once: true });
    const seen = record(events.observe([ping, pong], { once: true }), payloadOf);
    for (const event of [cart.added(1), pong(3), ping(4)]) events.dispatch(event);
    await events.whenIdle();
    expect([log, seen, events.listenerCount([cart, ping, pong])]).to.deep.equal([[1], [3, '|'], 0]);
  });

  it('passes its priority and its signal to each type', async () => {
    const { events, log } = create();
    const controller = new AbortController();
    events.on(cart, () => log.push('late'));
    events.on(cart, () => log.push('early'), { priority: -1, signal: controller.signal });
    await events.dispatchAsync(cart.cleared());
    controller.abort();
    expect([log, events.listenerCount(cart)]).to.deep.equal([['early', 'late'], 2]);
  });

  it('gets its replays oldest first, and only the first with once or take(1)', async () => {
    const { events } = create();
    const types = ['a', 'b', 'c'].map((name) => eventType(name, { replay: true }));
    for (const index of [1, 2, 0]) await events.dispatchAsync(types[index](index));
    const streams = [events.observe(types, { once: true }), events.observe(types).pipe(take(1)), events.observe(types)];
    expect(streams.map((stream) => record(stream, payloadOf))).to.deep.equal([
      [1, '|'],
      [1, '|'],
      [1, 2, 0],
    ]);
    expect(events.listenerCount(types)).to.equal(3);
  });

  it('registers nothing if one of its types fails', () => {
    const { events } = create();
    const onRegister = ({ listenerClass }) => listenerClass === cart.cleared && throwing('boom')();
    expect(
      thrownBy(() =>
        events.on(
          cart,
          Object.assign(() => {}, { onRegister }),
        ),
      ),
    ).to.equal('boom');
    expect(events.listenerCount(cart)).to.equal(0);
  });
});
