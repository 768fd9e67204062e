import { AsyncLocalStorage } from 'node:async_hooks';
import { expect } from 'chai';
import { dispatchSettled, eventGroup, payload } from 'rx-jeve';
import { finalize, NEVER, Subject } from 'rxjs';
import { deferred, delivered, ping, range, sleep } from '../../../support/fixtures.js';
import { onEveryProvider } from '../../../support/providers.js';
import { expectSlipWarnings } from '../../../support/warnings.js';

const doc = eventGroup('doc', { saved: payload(), deleted: payload() });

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
    await delivered(events);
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
