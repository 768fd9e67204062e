import { expect } from 'chai';
import { DefaultListenerStore, SynchronousEventProvider } from 'rx-jeve';
import sinon from 'sinon';
import { listOf, payloadOf, ping, record, sleep, throwing, UserEvent, Users } from '../../support/fixtures.js';
import { takeUnhandled } from '../../support/hooks.js';
import { onEveryProvider } from '../../support/providers.js';

onEveryProvider('on', (create) => {
  it('ends by its handle, its signal or stopNotifying', async () => {
    const { events, log } = create();
    const controller = new AbortController();
    const handle = events.on(ping, () => log.push('handle'));
    events.on(ping, () => log.push('signal'), { signal: controller.signal });
    events.on(ping, function self(event) {
      log.push('self');
      event.stopNotifying(self);
    });
    await events.dispatchAsync(ping());
    handle.unsubscribe();
    controller.abort();
    await events.dispatchAsync(ping());
    expect(log).to.deep.equal(['handle', 'signal', 'self']);
  });

  it('runs a once handler once, even when an earlier listener or the handler dispatches again', async () => {
    const { events, store } = create();
    const handler = sinon.spy(() => events.dispatch(ping(3)));
    events.on(ping, ({ payload }) => payload === 1 && events.dispatch(ping(2)));
    const handle = events.on(ping, handler, { once: true });
    events.dispatch(ping(1));
    await events.whenIdle();
    expect([handler.callCount, handle.closed, listOf(store, ping).length]).to.deep.equal([1, true, 1]);
  });

  it('runs a once handler once when its own onRegister dispatches', async () => {
    const { events, store } = create();
    const handler = Object.assign(sinon.spy(), { onRegister: () => [1, 2].forEach(() => events.dispatch(ping())) });
    events.on(ping, handler, { once: true });
    await events.whenIdle();
    expect([handler.callCount, listOf(store, ping)]).to.deep.equal([1, []]);
  });

  it('knows a once handler by its own identity', async () => {
    const { events, store } = create();
    const [removed, failing] = [sinon.spy(), sinon.stub().rejects()];
    const failures = record(events.failures$, ({ listener }) => listener);
    events.on(ping, removed, { once: true });
    events.on(ping, failing, { once: true });
    store.remove(ping, removed);
    await events.dispatchAsync(ping());
    sinon.assert.notCalled(removed);
    expect(failures).to.deep.equal([failing]);
  });

  it('can retry a once handler that has failed', async () => {
    const { events } = create();
    const failures = record(events.failures$);
    events.on(ping, sinon.stub().onFirstCall().throws().returns('better'), { once: true });
    await events.dispatchAsync(ping());
    expect(failures[0].notifyListener()).to.equal('better');
  });

  it('refuses bad arguments', () => {
    const { events } = create({}, new DefaultListenerStore());
    expect(() => events.on(Users, () => {})).to.throw(TypeError, 'type');
    expect(() =>
      events.on(
        () => {},
        () => {},
      ),
    ).to.throw(TypeError, 'type');
    expect(() => events.on(ping, null)).to.throw(TypeError, 'handler');
    expect(() => events.on(ping, () => {}, 1)).to.throw(TypeError, 'options');
    expect(() => events.on(ping, () => {}, { priority: 1 })).to.throw(TypeError, 'priority');
    expect(() => events.observe(null)).to.throw(TypeError, 'listenerClass');
    expect(() => events.observe(Users)).to.throw(TypeError, 'method');
    expect(() => events.observe(ping, 'added')).to.throw(TypeError, 'options');
    expect(record(events.observe(ping, { priority: 1 }))[0].error).to.be.instanceOf(TypeError);
  });
});

onEveryProvider('observe', (create, kind) => {
  it('is a listener in the store for as long as each subscription lasts', () => {
    const { events, store } = create();
    const stream = events.observe(ping);
    const counts = record(store.snapshots(ping), (list) => list.length);
    [stream.subscribe(), stream.subscribe()].forEach((subscription) => subscription.unsubscribe());
    expect(counts).to.deep.equal([0, 1, 2, 1, 0]);
  });

  it('has its place in the order, may set handled, and is stopped by it', async () => {
    const { events, log } = create();
    events.observe(ping, { priority: 2 }).subscribe(() => log.push('last'));
    events.observe(ping, { priority: 1 }).subscribe((event) => (event.handled = log.push('stopper') > 0));
    events.on(ping, () => log.push('first'));
    events.dispatch(ping());
    await events.whenIdle();
    expect(log).to.deep.equal(['first', 'stopper', ...(kind.parallel ? ['last'] : [])]);
  });

  it('hears every provider that shares the store', () => {
    const { events, store } = create();
    const seen = record(events.observe(ping), payloadOf);
    new SynchronousEventProvider(store).dispatch(ping(1));
    expect(seen).to.deep.equal([1]);
  });

  it('hears one method through both kinds of target, and ignores the others', async () => {
    const { events, errors } = create();
    const seen = record(events.observe(Users, 'added'), ({ name }) => name);
    events.dispatch(new UserEvent('ada'), 'added');
    events.dispatch(new UserEvent('bob'), (listener, event) => listener.added(event));
    events.dispatch(new UserEvent('cy'), 'deleted');
    events.dispatch(new UserEvent('di'), (listener, event) => listener.deleted(event) ?? listener);
    await events.whenIdle();
    expect([seen, errors]).to.deep.equal([['ada', 'bob'], []]);
  });

  it('completes when the store drops it, on its signal, and after one event with once', async () => {
    const { events, store } = create();
    const controller = new AbortController();
    const options = [{}, { signal: controller.signal }, { signal: AbortSignal.abort() }, { once: true }];
    const logs = options.map((each) => record(events.observe(ping, each), payloadOf));
    await events.dispatchAsync(ping(1));
    controller.abort();
    await events.dispatchAsync(ping(2));
    store.clearAll(ping);
    expect(logs).to.deep.equal([[1, 2, '|'], [1, '|'], ['|'], [1, '|']]);
  });

  it('leaves what a subscriber throws to RxJS', async () => {
    const { events, errors } = create();
    events.observe(ping).subscribe(throwing('boom'));
    await events.dispatchAsync(ping());
    await sleep();
    expect([errors, takeUnhandled()]).to.deep.equal([[], ['boom']]);
  });
});
