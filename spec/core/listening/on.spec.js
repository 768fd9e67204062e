import { execFileSync } from 'node:child_process';
import { getEventListeners } from 'node:events';
import { expect } from 'chai';
import { DefaultListenerStore, eventGroup, EventProvider, payload, PriorityListenerStore } from 'rx-jeve';
import sinon from 'sinon';
import { inFullBuild, listOf, payloadOf, ping, record, Users, worded } from '../../support/fixtures.js';
import { onEveryProvider } from '../../support/providers.js';

const doc = eventGroup('doc', { saved: payload(), deleted: payload() });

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

describe('on', () => {
  it('refuses a key without concurrency, and options of the wrong kind', () => {
    const events = EventProvider.createDefault();
    expect(() => events.on(ping, () => {}, { key: payloadOf })).to.throw(TypeError, 'key for ping has no effect alone');
    expect(() => events.on(ping, () => {}, { concurrency: 'concat', key: 'id' })).to.throw(
      TypeError,
      worded('key for ping must be'),
    );
    expect(() => events.on(ping, () => {}, { background: 1 })).to.throw(
      TypeError,
      worded('background for ping must be true or'),
    );
  });

  it('adds one abort listener for a whole group', () => {
    const { signal } = new AbortController();
    const handle = EventProvider.createDefault().on(doc, () => {}, { signal });
    expect(getEventListeners(signal, 'abort')).to.have.length(1);
    handle.unsubscribe();
    expect(getEventListeners(signal, 'abort')).to.have.length(0);
  });

  it('says what is wrong when it or another method is called detached', () => {
    const [events, store] = [EventProvider.createDefault(), new PriorityListenerStore()];
    const methods = 'on observe dispatch dispatch$ dispatchAsync listeners whenIdle close canDispatch'.split(' ');
    for (const name of methods)
      expect(() => (0, events[name])(ping()), name).to.throw(TypeError, inFullBuild('Call it as events.', 'detached'));
    for (const name of ['add', 'remove', 'get', 'clearAll'])
      expect(() => (0, store[name])(ping)).to.throw(inFullBuild('as store.', 'detached'));
  });

  it("warns after ten seconds of a 'concat' handler that awaits its own selection later on", () => {
    const program = `
      import sinon from 'sinon';
      const clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
      const { EventProvider, eventType } = await import('rx-jeve');
      const [events, saved] = [EventProvider.createDefault(), eventType('saved')];
      console.warn = (_, text) => console.log(clock.now, text);
      events.on(saved, async () => { await null; await events.dispatchAsync(saved()); }, { concurrency: 'concat' });
      events.dispatch(saved());
      await clock.runAllAsync();`;
    const output = execFileSync(process.execPath, ['--input-type=module', '-e', program], { encoding: 'utf8' });
    expect(output).to.match(
      inFullBuild(/^10000 rx-jeve: an awaited dispatch of saved waits for the 'concat' handler.*\n$/, /^$/),
    );
  });
});
