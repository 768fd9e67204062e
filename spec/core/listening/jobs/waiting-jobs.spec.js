import { AsyncLocalStorage } from 'node:async_hooks';
import { execFileSync } from 'node:child_process';
import { getEventListeners } from 'node:events';
import { expect } from 'chai';
import {
  AbortionException,
  dispatchSettled,
  eventGroup,
  EventProvider,
  eventType,
  payload,
  PriorityListenerStore,
} from 'rx-jeve';
import { inspect } from 'rx-jeve/devtools';
import { finalize, NEVER, of, Subject, tap } from 'rxjs';
import sinon from 'sinon';
import { deferred, inFullBuild, payloadOf, ping, pong, range, record, sleep, worded } from '../../../support/fixtures.js';
import { takeLogged, takeWarned } from '../../../support/hooks.js';
import { onEveryProvider } from '../../../support/providers.js';
import { expectSlipWarnings } from '../../../support/warnings.js';

const doc = eventGroup('doc', { saved: payload(), deleted: payload() });

/** Resolves when all that was dispatched before has been delivered. */
const delivered = (events) => events.dispatchAsync(eventType('marker')());

onEveryProvider('work that waits for its turn', (create) => {
  for (const [cause, end] of Object.entries({
    unsubscribing: ({ handle }) => handle.unsubscribe(),
    closing: ({ events }) => events.close(),
    'a signal': ({ controller }) => controller.abort(),
    clearAll: ({ store }) => store.clearAll(),
    remove: ({ store, handler }) => store.remove(handler),
  })) {
    it(`is not started by ${cause}`, async () => {
      const { events, store, log } = create();
      const controller = new AbortController();
      const handler = ({ type }) => (log.push(type), NEVER);
      const handle = events.on(doc, handler, { concurrency: 'concat', signal: controller.signal });
      const settling = [doc.saved(), doc.deleted()].map((event) => dispatchSettled(events, event));
      await delivered(events);
      end({ events, store, handle, handler, controller });
      const outcomes = (await Promise.all(settling)).map(({ notifications }) => notifications[0].outcome);
      expect([log, outcomes]).to.deep.equal([['doc/saved'], ['cancelled', 'cancelled']]);
    });
  }

  it('goes on when only the type that runs is removed', async () => {
    const { events, store, log } = create();
    events.on(doc, ({ type }) => (log.push(type), NEVER), { concurrency: 'concat' });
    for (const event of [doc.saved(), doc.saved(), doc.deleted()]) events.dispatch(event);
    await delivered(events);
    store.clearAll(doc.saved);
    await sleep();
    expect(log).to.deep.equal(['doc/saved', 'doc/deleted']);
  });

  it('is given up with its dispatch$, which leaves work that runs alone', async () => {
    const { events, log } = create();
    const gate = new Subject();
    events.on(ping, ({ payload }) => (log.push(payload), gate), { concurrency: 'concat' });
    const subscriptions = [1, 2].map((each) => events.dispatch$(ping(each)).subscribe());
    events.dispatch(ping(3));
    await delivered(events);
    subscriptions.forEach((each) => each.unsubscribe());
    expect(gate.observed).to.equal(true);
    gate.complete();
    await events.whenIdle();
    expect(log).to.deep.equal([1, 3]);
  });

  it('runs in what the interceptor has set up', async () => {
    const storage = new AsyncLocalStorage();
    const { events, log } = create({ interceptor: (call) => storage.run(call.event.payload, call.notifyListener) });
    events.on(ping, () => (log.push(storage.getStore()), sleep(1)), { concurrency: 'concat' });
    range(3).forEach((each) => events.dispatch(ping(each)));
    await events.whenIdle();
    expect(log).to.deep.equal([0, 1, 2]);
  });

  for (const cause of ['switch', 'close']) {
    it(`is torn down and answered in its own context when ${cause} ends it`, async () => {
      const { events, log } = create();
      const storage = new AsyncLocalStorage();
      const note = (what) => () => log.push(`${what} in ${storage.getStore()}`);
      events.on(ping, ({ payload }) => payload?.pipe(finalize(note('teardown'))), { concurrency: 'switch' });
      storage.run('mine', () => events.dispatch$(ping(NEVER)).subscribe({ complete: note('answer') }));
      await delivered(events);
      storage.run('theirs', () => (cause === 'close' ? events.close() : events.dispatch(ping())));
      await events.whenIdle();
      expect(log).to.have.members(['teardown in mine', 'answer in mine']);
    });
  }

  it('draws a warning if the handler awaits it', async () => {
    const { events } = create();
    const asked = deferred();
    const save = () => (asked.resolve(), events.dispatchAsync(doc.deleted()).catch(() => {}));
    events.on(doc, save, { concurrency: 'concat' });
    events.dispatch(doc.saved());
    await asked.promise;
    await delivered(events);
    expectSlipWarnings(/doc.deleted waits for the 'concat' handler save, which has made it/);
  });
});

onEveryProvider('key', (create) => {
  for (const [concurrency, started, running] of [
    ['concat', ['a1', 'b1'], ['a1', 'b1']],
    ['exhaust', ['a1', 'b1'], ['a1', 'b1']],
    ['switch', ['a1', 'b1', 'a2'], ['b1', 'a2']],
  ]) {
    it(`gives each key its own '${concurrency}'`, async () => {
      const { events, log } = create();
      const gates = { a1: new Subject(), b1: new Subject(), a2: new Subject() };
      events.on(ping, ({ payload }) => (log.push(payload), gates[payload]), { concurrency, key: (e) => e.payload[0] });
      for (const name in gates) events.dispatch(ping(name));
      await delivered(events);
      expect([log, Object.keys(gates).filter((name) => gates[name].observed)]).to.deep.equal([started, running]);
      gates.a1.complete();
      expect(gates.a2.observed).to.equal(concurrency !== 'exhaust');
    });
  }

  it('is compared as in a Map, and fails its listener if it throws', async () => {
    const { events, log, errors } = create();
    events.on(ping, ({ payload }) => (log.push(payload.id), NEVER), {
      concurrency: 'exhaust',
      key: (e) => e.payload.id,
    });
    for (const id of [NaN, NaN, 1, '1', undefined, undefined]) events.dispatch(ping({ id }));
    events.dispatch(ping(null));
    await delivered(events);
    expect([log, errors.map(({ name }) => name)]).to.deep.equal([[NaN, 1, '1', undefined], ['TypeError']]);
  });

  it('shares maxPending among the keys, counting only what waits', async () => {
    const { events, errors } = create({ maxPending: 2 });
    events.on(ping, () => NEVER, { concurrency: 'concat', key: payloadOf, background: true });
    for (const key of 'abcab') await events.dispatchAsync(ping(key));
    expect(errors).to.deep.equal([]);
    await events.dispatchAsync(ping('c'));
    expect(errors)
      .to.have.length(1)
      .and.match(/maxPending \(2\) for a 'concat' handler/);
  });
});

onEveryProvider('background work', (create) => {
  it('keeps nobody waiting, and is cancelled with its handler', async () => {
    const { events } = create();
    const poll = new Subject();
    const handle = events.on(ping, () => poll, { background: true });
    await events.dispatchAsync(ping());
    await events.whenIdle();
    expect([record(events.busy$), poll.observed]).to.deep.equal([[false], true]);
    handle.unsubscribe();
    expect(poll.observed).to.equal(false);
  });

  it('reports its failure to the callback of its dispatch, also after waiting for its turn', async () => {
    const { events, log } = create();
    const [poll, failures] = [new Subject(), record(events.failures$, ({ event }) => event.payload)];
    events.on(ping, () => poll, { concurrency: 'concat', background: true });
    for (const each of [1, 2])
      await events.dispatchAsync(ping(each), { exceptionCallback: (error) => log.push(error) });
    poll.error('boom');
    expect([log, failures]).to.deep.equal([
      ['boom', 'boom'],
      [1, 2],
    ]);
  });

  it('logs an abortion, which has nothing left to end', async () => {
    const { events } = create();
    const poll = new Subject();
    events.on(ping, () => poll, { background: true });
    await events.dispatchAsync(ping());
    poll.error(new AbortionException());
    expect(takeLogged())
      .to.have.length(1)
      .and.match(/ping was aborted/);
  });
});

onEveryProvider('a likely mistake', (create) => {
  for (const [what, handler, options, expected] of [
    ['returning an event', () => pong(), undefined, 'use respond'],
    ['resolving to events', async () => [pong()], undefined, 'use respond'],
    ['emitting an event', () => of(pong()), { concurrency: 'merge' }, 'use respond'],
    ['resolving to an Observable', async () => of(1), undefined, 'nobody subscribes'],
    ['resolving to an Observable with concurrency', async () => of(1), { concurrency: 'switch' }, 'nobody subscribes'],
  ]) {
    it(`draws one warning: ${what}`, async () => {
      const { events } = create();
      const type = eventType('fresh');
      events.on(type, handler, options);
      await Promise.all(range(2).map(() => events.dispatchAsync(type())));
      expectSlipWarnings(new RegExp(expected));
    });
  }

  it('is not seen in an event that was dispatched', async () => {
    const { events } = create();
    const type = eventType('fresh');
    events.on(type, () => of(pong()).pipe(tap((event) => events.dispatch(event))), { concurrency: 'merge' });
    events.on(type, () => events.dispatchAsync(pong()));
    events.on(type, (event) => event);
    await events.dispatchAsync(type());
    expect(takeWarned()).to.deep.equal([]);
  });

  it('is retried by an interceptor, though the handler was for once', async () => {
    const retry = async ({ notifyListener }) => Promise.resolve().then(notifyListener).catch(notifyListener);
    const { events, errors } = create({ interceptor: retry });
    const handlers = [undefined, 'merge'].map((concurrency) => {
      const handler = sinon.stub().throws();
      events.on(ping, handler, { once: true, concurrency });
      return handler;
    });
    for (const event of [ping(), ping()]) await events.dispatchAsync(event);
    expect([handlers.map(({ callCount }) => callCount), errors.length]).to.deep.equal([[2, 2], 2]);
  });
});

describe('a list of interceptors', () => {
  it('wraps each notification from the outside in, as an option and as a step', () => {
    const log = [];
    const [outer, inner] = ['outer', 'inner'].map((name) => ({ notifyListener }) => {
      log.push(name);
      return `${notifyListener()} ${name}`;
    });
    const report = ({ notifyListener }) => log.push(notifyListener());
    const events = EventProvider.configure()
      .defaultStore()
      .useSynchronousProvider()
      .interceptor([report, outer, inner])
      .create();
    events.on(ping, () => 'result');
    events.dispatch(ping());
    expect(log).to.deep.equal(['outer', 'inner', 'result inner outer']);
    expect(() => EventProvider.configure().defaultStore().useSynchronousProvider().interceptor([outer, 1])).to.throw(
      TypeError,
    );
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

describe('inspect', () => {
  it('warns once of an unheard type that has the name of one with listeners', () => {
    const events = EventProvider.createDefault();
    const inspection = inspect(events, { console: false });
    const twin = eventType('ping');
    events.on(ping, () => {});
    for (const event of [ping(), pong(), twin(), twin()]) events.dispatch(event);
    inspection.unsubscribe();
    expect(takeWarned())
      .to.have.length(1)
      .and.match(/nobody hears ping, but another type of that name has listeners/);
  });
});
