import { expect } from 'chai';
import { dispatchSettled, EventProvider } from 'rx-jeve';
import { trace } from 'rx-jeve/devtools';
import { EMPTY, queueScheduler } from 'rxjs';
import sinon from 'sinon';
import { create } from '../../../support/bus.js';
import { ping, pong, range, record, sleep, throwing, UserAdded, Users } from '../../../support/fixtures.js';
import { onEveryProvider } from '../../../support/providers.js';

onEveryProvider('the interceptor', (create) => {
  it('wraps each notification, may skip one, and does not hear of listeners without the method', async () => {
    const seen = [];
    const { events, store, log } = create({
      interceptor({ listener, event, notifyListener }) {
        seen.push(`${listener.id} ${event.name}`);
        return listener.id !== 1 && notifyListener();
      },
    });
    for (const id of [1, 2]) store.add(Users, { id, added: () => log.push(id) });
    store.add(Users, { id: 3 });
    events.dispatch(new UserAdded('ada'));
    await events.whenIdle();
    expect([seen, log]).to.deep.equal([['1 ada', '2 ada'], [2]]);
  });

  it('hears of observe only for its own method, and of a once handler only once', async () => {
    const { events, log } = create({
      interceptor: ({ event, notifyListener }) => (log.push(event.name), notifyListener()),
    });
    events.observe(Users, 'a').subscribe();
    events.observe(Users, 'b', { once: true }).subscribe();
    for (const method of ['a', 'b', 'b', 'c']) events.dispatch(new UserAdded(method), method);
    await events.whenIdle();
    expect(log).to.deep.equal(['a', 'b']);
  });

  it('passes on failures and promises, and its own failure counts as the listener’s', async () => {
    const skipped = sinon.spy();
    const { events, errors } = create({
      interceptor: (invocation) => (invocation.listener === skipped ? throwing('own')() : invocation.notifyListener()),
    });
    [skipped, throwing('thrown'), () => Promise.reject('rejected')].forEach((handler) => events.on(ping, handler));
    events.dispatch(ping());
    await events.whenIdle();
    expect(errors).to.deep.equal(['own', 'thrown', 'rejected']);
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

describe('a listener that an interceptor calls late', () => {
  const late = { interceptor: ({ notifyListener }) => Promise.resolve().then(notifyListener) };

  it('still belongs to its delivery, and is not held up there', async () => {
    const { events } = create(late, queueScheduler);
    const causes = record(trace(events), ({ event, cause }) => `${event.type} by ${cause?.type}`);
    events.on(ping, () => void events.dispatch(pong()));
    events.dispatch(ping());
    await events.whenIdle();
    expect(causes).to.have.members(['ping by undefined', 'pong by ping']);
  });

  it('has its job cancelled if the dispatch was withdrawn meanwhile', async () => {
    const [{ events }, controller, handler] = [create(late), new AbortController(), sinon.spy()];
    events.on(ping, handler, { concurrency: 'merge' });
    const settling = dispatchSettled(events, ping(), { signal: controller.signal });
    controller.abort();
    await Promise.all([settling, sleep()]);
    expect(handler.called).to.equal(false);
  });
});

describe('a once handler', () => {
  it('is called again by an interceptor that has waited before it retries', async () => {
    const interceptor = async ({ notifyListener }) => {
      for (const attempt of range(2)) await Promise.resolve(attempt).then(notifyListener);
    };
    const { events } = create({ interceptor });
    let calls = 0;
    events.on(ping, () => (calls++, EMPTY), { once: true, concurrency: 'merge' });
    events.on(ping, () => void calls++, { once: true });
    await events.dispatchAsync(ping());
    expect(calls).to.equal(4);
  });
});
