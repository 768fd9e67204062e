import { expect } from 'chai';
import { SynchronousEventProvider } from 'rx-jeve';
import { payloadOf, ping, record, sleep, throwing, UserEvent, Users } from '../../support/fixtures.js';
import { takeUnhandled } from '../../support/hooks.js';
import { onEveryProvider } from '../../support/providers.js';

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
