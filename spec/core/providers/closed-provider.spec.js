import { expect } from 'chai';
import sinon from 'sinon';
import { until } from '../../support/bridge/contract.js';
import { listOf, ping, pong, record, sleep, throwing, thrownBy, UserEvent, Users } from '../../support/fixtures.js';
import { onEveryProvider } from '../../support/providers.js';

onEveryProvider('close', (create, kind) => {
  it('closes the store, drops what waits, completes the streams and ends dispatching', async () => {
    const { events, store, log } = create();
    const streams = [events.events$, events.failures$, events.observe(pong)].map((stream) => record(stream));
    const handler = ({ payload }) => log.push(payload);
    events.on(ping, handler);
    events.dispatch(ping(1));
    expect(events.canDispatch()).to.equal(true);
    events[Symbol.dispose]();
    expect([events.canDispatch(), listOf(store, ping)]).to.deep.equal([false, []]);
    store.add(ping, handler);
    events.dispatch(ping(2));
    await sleep();
    expect(log).to.deep.equal(kind.immediate ? [1] : []);
    expect(streams.map((stream) => stream.at(-1))).to.deep.equal(['|', '|', '|']);
  });

  it('no longer asks an event for its targets', () => {
    const { events } = create();
    const event = Object.assign(new UserEvent('ada'), { defaultDispatch: sinon.spy() });
    events.close();
    events.dispatch(event);
    sinon.assert.notCalled(event.defaultDispatch);
  });

  it('is idempotent, also when a hook throws', () => {
    const { events, store } = create();
    store.add(Users, { onUnregister: throwing('boom') });
    expect(thrownBy(() => events.close())).to.equal('boom');
    store.add(Users, {});
    events.close();
    expect([events.canDispatch(), listOf(store, Users).length]).to.deep.equal([false, 1]);
  });

  it('lets a listener close it', async () => {
    const { events, log } = create();
    events.on(ping, () => {
      events.close();
      events.dispatch(ping());
    });
    events.on(ping, ({ payload }) => log.push(payload));
    [ping(1), ping(2)].forEach((event) => events.dispatch(event));
    await until(() => !events.canDispatch());
    // A delivery that was still scheduled would run before this timer.
    await sleep();
    expect(log).to.deep.equal(kind.parallel ? [] : [1]);
  });

  it('registers nothing afterwards', () => {
    const { events, store } = create();
    events.close();
    expect([events.on(ping, () => {}).closed, record(events.observe(ping)), listOf(store, ping)]).to.deep.equal([
      true,
      ['|'],
      [],
    ]);
  });
});
