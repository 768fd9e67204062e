import { expect } from 'chai';
import { DefaultListenerStore, dispatchSettled, eventType, respond, SynchronousEventProvider } from 'rx-jeve';
import { map, NEVER, Subject } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import sinon from 'sinon';
import { create as createSynchronous } from '../../support/bus.js';
import { delivered, failingOnce, payloadOf, ping, pong, record } from '../../support/fixtures.js';
import { onEveryProvider } from '../../support/providers.js';
import { expectSlipWarnings } from '../../support/warnings.js';

const isWanted = ({ payload }) => payload !== 'no';
const outcomesOf = ({ notifications }) => notifications.map(({ outcome }) => outcome);

const WAYS = {
  on: (events, handler, options, type = ping) => events.on(type, handler, options),
  'on with concurrency': (events, handler, options, type = ping) =>
    events.on(type, handler, { concurrency: 'concat', ...options }),
  respond: (events, handler, options, type = ping) => respond(events, type, handler, options),
};

for (const [way, add] of Object.entries(WAYS)) {
  onEveryProvider(`the filter of ${way}`, (create) => {
    it('skips an event, and leaves the dispatch ok', async () => {
      const { events, log } = create();
      add(events, ({ payload }) => void log.push(payload), { filter: isWanted });
      const skipped = await dispatchSettled(events, ping('no'));
      const passed = await dispatchSettled(events, ping('yes'));
      expect(log).to.deep.equal(['yes']);
      expect(outcomesOf(skipped)).to.deep.equal(['skipped']);
      expect(skipped.ok).to.equal(true);
      expect(outcomesOf(passed)).to.deep.equal(['ok']);
    });

    it('does not use up once', async () => {
      const { events, log } = create();
      add(events, ({ payload }) => void log.push(payload), { filter: isWanted, once: true });
      for (const text of ['no', 'first', 'second']) events.dispatch(ping(text));
      await events.whenIdle();
      expect(log).to.deep.equal(['first']);
      expect(events.listenerCount(ping)).to.equal(0);
    });

    it("fails as the listener if it throws, and passes the listener's next event", async () => {
      const { events, errors } = create();
      const [handler, failed] = [sinon.spy(), record(events.failures$, ({ listener }) => listener)];
      add(events, handler, { filter: failingOnce('boom', isWanted) });
      expect(outcomesOf(await dispatchSettled(events, ping()))).to.deep.equal(['failed']);
      await dispatchSettled(events, ping());
      expect(errors).to.deep.equal(['boom']);
      expect(failed).to.deep.equal([handler]);
      sinon.assert.calledOnce(handler);
    });
  });

  describe(`the filter of ${way}`, () => {
    it('runs inside the interceptor', () => {
      const log = [];
      const { events } = createSynchronous({
        interceptor: ({ notifyListener }) => (log.push('in'), notifyListener(), log.push('out')),
      });
      add(events, () => {}, { filter: () => !log.push('filter') });
      events.dispatch(ping());
      expect(log).to.deep.equal(['in', 'filter', 'out']);
    });

    it('lets a retry reach a listener that once has removed', () => {
      const { events } = createSynchronous();
      const [handler, failures] = [sinon.spy(failingOnce('boom')), record(events.failures$)];
      add(events, handler, { filter: isWanted, once: true });
      events.dispatch(ping());
      failures[0].notifyListener();
      sinon.assert.calledTwice(handler);
    });

    it('uses up once in the retry of its own failure', () => {
      const { events } = createSynchronous();
      const failures = record(events.failures$);
      add(events, () => {}, { filter: failingOnce('boom', isWanted), once: true });
      events.dispatch(ping());
      failures[0].notifyListener();
      expect(events.listenerCount(ping)).to.equal(0);
    });

    it('is not asked once a nested event has used up once', () => {
      const { events } = createSynchronous();
      const filter = sinon.stub().returns(true);
      events.on(ping, () => events.dispatch(ping()), { once: true });
      add(events, () => {}, { filter, once: true });
      events.dispatch(ping());
      sinon.assert.calledOnce(filter);
    });

    it('applies to a replay', () => {
      const [{ events }, handler, state] = [createSynchronous(), sinon.spy(), eventType('state', { replay: true })];
      events.dispatch(state('no'));
      add(events, handler, { filter: isWanted, once: true }, state);
      events.dispatch(state('yes'));
      expect(handler.args.map(([event]) => event.payload)).to.deep.equal(['yes']);
    });

    it('leaves the listener removable by its own function', () => {
      const [{ events }, handler] = [createSynchronous(), () => {}];
      add(events, handler, { filter: isWanted });
      events.listeners().remove(ping, handler);
      expect(events.listenerCount(ping)).to.equal(0);
    });

    it('is ignored with a warning if it is no function', () => {
      const [{ events }, handler, type] = [createSynchronous(), sinon.spy(), eventType('typed')];
      add(events, handler, { filter: false }, type);
      events.dispatch(type());
      sinon.assert.calledOnce(handler);
      expectSlipWarnings(/filter for typed is ignored/);
    });

    it('draws a warning if it is async', () => {
      const { events } = createSynchronous();
      for (const filter of [async () => false, () => NEVER]) add(events, () => {}, { filter });
      events.dispatch(ping());
      expectSlipWarnings(/so every event passes/, /so every event passes/);
    });
  });
}

describe('an event that fails a filter', () => {
  it("cancels nothing under 'switch'", () => {
    new TestScheduler((actual, expected) => expect(actual).to.deep.equal(expected)).run(
      ({ cold, hot, expectObservable, expectSubscriptions }) => {
        const { events } = createSynchronous();
        const work = cold('---(r|)');
        respond(events, ping, ({ payload }) => work.pipe(map(() => pong(payload))), {
          concurrency: 'switch',
          filter: isWanted,
        });
        hot('a-n', { a: 'a', n: 'no' }).subscribe((text) => events.dispatch(ping(text)));
        expectObservable(events.observe(pong).pipe(map(payloadOf))).toBe('---a');
        expectSubscriptions(work.subscriptions).toBe('^--!');
      },
    );
  });

  it('is not given to key, takes no room, and replaces no waiting event', async () => {
    const { events, errors } = createSynchronous({ maxPending: 1 });
    const [work, key, started] = [new Subject(), sinon.spy(), []];
    events.on(ping, ({ payload }) => (started.push(payload), work), {
      concurrency: 'concat',
      keepLatest: true,
      key,
      filter: isWanted,
    });
    for (const text of ['a', 'b', 'no']) events.dispatch(ping(text));
    work.complete();
    await delivered(events);
    expect(started).to.deep.equal(['a', 'b']);
    expect(errors).to.deep.equal([]);
    sinon.assert.calledTwice(key);
  });

  it("is skipped and not dropped under 'exhaust', inside the interceptor", async () => {
    const interceptor = sinon.spy(({ notifyListener }) => notifyListener());
    const { events } = createSynchronous({ interceptor });
    events.on(ping, () => NEVER, { concurrency: 'exhaust', filter: isWanted });
    events.dispatch(ping('a'));
    expect(outcomesOf(await dispatchSettled(events, ping('no')))).to.deep.equal(['skipped']);
    expect(outcomesOf(await dispatchSettled(events, ping('b')))).to.deep.equal(['dropped']);
    sinon.assert.calledThrice(interceptor);
  });

  it('is judged for a responder by the state that the listeners have set', () => {
    const [{ events }, seen] = [createSynchronous(), []];
    let state = 'old';
    respond(events, ping, () => {}, { filter: () => !seen.push(state) });
    events.on(ping, () => (state = 'new'));
    events.dispatch(ping());
    expect(seen).to.deep.equal(['new']);
  });
});

describe('the option filter', () => {
  it('is not asked for work that an earlier listener has removed', () => {
    const [{ events }, filter] = [createSynchronous(), sinon.spy()];
    events.on(ping, () => handles.forEach((handle) => handle.unsubscribe()));
    const handles = [WAYS['on with concurrency'], WAYS.respond].map((add) => add(events, () => {}, { filter }));
    events.dispatch(ping());
    sinon.assert.notCalled(filter);
  });

  it("still goes to a user's store that has one of that name", () => {
    const given = [];
    class Store extends DefaultListenerStore {
      add(type, listener, options) {
        given.push(options.filter);
        return super.add(type, listener, options);
      }
    }
    const [events, handler] = [new SynchronousEventProvider(new Store()), sinon.spy()];
    events.on(ping, handler, { filter: 'urgent' });
    events.dispatch(ping());
    expect(given).to.deep.equal(['urgent']);
    sinon.assert.calledOnce(handler);
  });

  it('of observe draws a warning', () => {
    createSynchronous().events.observe(eventType('typed'), { filter: isWanted });
    expectSlipWarnings(/filter for typed is ignored by observe/);
  });
});
