import { expect } from 'chai';
import { Observable } from 'rxjs';
import sinon from 'sinon';
import { create } from '../../support/bus.js';
import { deferred, payloadOf, ping, pong, range, record, sleep, throwing } from '../../support/fixtures.js';
import { onEveryProvider } from '../../support/providers.js';

onEveryProvider('busy$ and whenIdle', (create, kind) => {
  it('is busy without a gap from the dispatch to the last promise', async () => {
    const { events } = create();
    const states = record(events.busy$);
    events.on(ping, () => sleep());
    events.on(ping, () => sleep().then(throwing('boom')));
    await events.dispatchAsync(ping());
    await events.whenIdle();
    expect(states).to.deep.equal([false, true, false]);
  });

  it(kind.nests ? 'is never busy for plain listeners' : 'is busy once for a whole cascade', async () => {
    const { events } = create();
    const states = record(events.busy$);
    events.on(ping, ({ payload }) => payload && events.dispatch(ping(payload - 1)));
    events.dispatch(ping(3));
    await events.whenIdle();
    expect(states).to.deep.equal(kind.nests ? [false] : [false, true, false]);
  });

  it('loses nothing to a close after whenIdle, not even what an idle moment sets off', async () => {
    const { events, log } = create();
    events.on(ping, ({ payload }) => sleep().then(() => events.dispatch(pong(payload))));
    events.on(pong, ({ payload }) => log.push(payload));
    events.dispatch(ping(1));
    const idle = events.whenIdle();
    events.busy$.subscribe((busy) => !busy && log.length === 1 && events.dispatch(ping(2)));
    await idle;
    events.close();
    expect(log).to.deep.equal([1, 2]);
  });

  it('waits for the promise of the next listener when a listener asks', async () => {
    const { events, log } = create();
    const asked = deferred();
    events.on(ping, () => asked.resolve(events.whenIdle()));
    events.on(ping, () => sleep().then(() => log.push('done')));
    events.dispatch(ping());
    await asked.promise;
    expect(log).to.deep.equal(['done']);
  });

  it('ends on close, whatever is pending', async () => {
    const { events } = create();
    events.on(ping, () => new Promise(() => {}));
    events.dispatch(ping());
    const [states, idle] = [record(events.busy$), events.whenIdle()];
    events.close();
    await idle;
    await events.whenIdle();
    expect([states, record(events.busy$)]).to.deep.equal([
      [true, false, '|'],
      [false, '|'],
    ]);
  });

  it('keeps the order when a subscriber of busy$ dispatches, and stops when one closes', async () => {
    const { events } = create();
    const seen = record(events.observe(ping), payloadOf);
    const reactions = [() => events.dispatch(ping(2)), () => events.close()];
    events.on(ping, async () => {});
    events.busy$.subscribe((busy) => busy && reactions.shift()());
    for (const payload of [1, 3]) {
      events.dispatch(ping(payload));
      await events.whenIdle();
    }
    expect(seen).to.deep.equal(kind.immediate ? [1, 2, 3, '|'] : [1, 2, '|']);
  });
});

describe('many callers of whenIdle', () => {
  it('subscribe no more often than one, and all resolve', async () => {
    const [{ events }, work] = [create(), deferred()];
    events.on(ping, () => work.promise);
    events.dispatch(ping());
    const first = events.whenIdle();
    const subscribe = sinon.spy(Observable.prototype, 'subscribe');
    const others = range(100).map(() => events.whenIdle());
    expect(subscribe.callCount).to.equal(0);
    work.resolve();
    await Promise.all([first, ...others]);
  });
});
