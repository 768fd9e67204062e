// Jobs where they meet interceptors, limits, removal and settled dispatches.
import { expect } from 'chai';
import { AbortionException, dispatchSettled, eventType, link } from 'rx-jeve';
import { trace } from 'rx-jeve/devtools';
import { asyncScheduler, defer, finalize, NEVER, queueScheduler, Subject, of } from 'rxjs';
import sinon from 'sinon';
import { create } from '../../../support/bus.js';
import { deferred, ping, pong, range, record, sleep, summaryOf, UserAdded } from '../../../support/fixtures.js';
import { takeLogged } from '../../../support/hooks.js';
import { expectSlipWarnings } from '../../../support/warnings.js';

describe('a handler that does work', () => {
  it('is not shown to the interceptor for an event that it drops, unless it has a key', () => {
    const interceptor = sinon.spy(({ notifyListener }) => notifyListener());
    const { events } = create({ interceptor });
    events.on(ping, () => NEVER, { concurrency: 'exhaust' });
    events.on(pong, () => NEVER, { concurrency: 'exhaust', key: () => undefined });
    for (const event of [ping(), ping(), pong(), pong()]) events.dispatch(event);
    expect(interceptor.args.map(([{ event }]) => event.type)).to.deep.equal(['ping', 'pong', 'pong']);
  });

  it('is not asked for its key once it is removed', async () => {
    const [{ events }, key] = [create(), sinon.spy()];
    events.on(ping, function remove() {
      handle.unsubscribe();
    });
    const handle = events.on(ping, function work() {}, { concurrency: 'concat', key });
    expect([summaryOf(await dispatchSettled(events, ping())), key.called]).to.deep.equal([
      'delivered: remove ok, work cancelled',
      false,
    ]);
  });

  it('starts nothing if the teardown of the work before has removed it', () => {
    const { events } = create();
    const handler = sinon.spy(() => NEVER.pipe(finalize(() => handle.unsubscribe())));
    const handle = events.on(ping, handler, { concurrency: 'switch' });
    range(2).forEach(() => events.dispatch(ping()));
    expect(handler.callCount).to.equal(1);
  });

  it('takes an event that its own onRegister dispatches', () => {
    const { events } = create();
    const handler = Object.assign(sinon.spy(), { onRegister: () => events.dispatch(ping()) });
    events.on(ping, handler, { concurrency: 'merge' });
    expect(handler.callCount).to.equal(1);
  });

  it("ends a cycle through 'concat' at the given maxPending, with one report", () => {
    const { events, errors } = create({ maxPending: 4 });
    events.on(ping, () => range(2).forEach(() => events.dispatch(ping())), { concurrency: 'concat' });
    events.dispatch(ping());
    expect(errors)
      .to.have.length(1)
      .and.match(/cycle ping → ping exceeds maxPending \(4\) for a 'concat' handler/);
  });

  it('is told what to do about an event or an Observable that it has left unused', () => {
    const [{ events }, type] = [create(), eventType('fresh')];
    events.on(type, function answer() {
      return pong();
    });
    events.on(type, () => of(1));
    events.dispatch(type());
    expectSlipWarnings(/handler answer for fresh gave the event pong/, /'merge', 'concat', 'switch' or 'exhaust'/);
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

describe('a settled dispatch', () => {
  it('is delivered to the end when a listener closes the provider', async () => {
    const { events } = create();
    events.on(ping, function close() {
      events.close();
    });
    events.on(ping, function next() {});
    expect(summaryOf(await dispatchSettled(events, ping()))).to.equal('delivered: close ok, next ok');
  });

  it('has a late abortion logged only once nobody waits', async () => {
    const { events } = create();
    const slow = deferred();
    events.on(ping, () => Promise.reject(new AbortionException()));
    events.on(ping, () => slow.promise);
    const settling = dispatchSettled(events, ping());
    await sleep();
    expect(takeLogged()).to.deep.equal([]);
    slow.reject(new AbortionException());
    await settling;
    expect(takeLogged()).to.have.length(1);
  });
});

describe('the size of a cascade', () => {
  it('is not counted past a provider that allows endless ones', async () => {
    const clock = sinon.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    const [queue, timers, plain] = [
      create({ maxCascadeSize: 3 }, queueScheduler),
      create({}, asyncScheduler),
      create(),
    ];
    link(timers.events, queue.events, { inherit: ping });
    link(plain.events, timers.events, { inherit: false });
    const heard = record(plain.events.observe(pong));
    timers.events.on(ping, () => range(10).forEach(() => plain.events.dispatch(pong())));
    queue.events.dispatch(ping());
    await clock.runAllAsync();
    expect([heard.length, timers.errors]).to.deep.equal([10, []]);
  });
});

describe('work that is being ended', () => {
  it('is not started by a close or a signal that ends the work before it in some other way', () => {
    for (const cause of ['close', 'signal']) {
      const [{ events }, controller, gate] = [create(), new AbortController(), new Subject()];
      const handler = sinon.spy(() => gate);
      controller.signal.addEventListener('abort', () => gate.complete());
      events.on(pong, () => NEVER, { concurrency: 'merge' });
      events.on(ping, handler, { concurrency: 'concat', signal: controller.signal });
      events.dispatch$(pong()).subscribe({ complete: () => gate.complete() });
      range(2).forEach(() => events.dispatch(ping()));
      if (cause === 'close') events.close();
      else controller.abort();
      expect(handler.callCount, cause).to.equal(1);
    }
  });

  it('ends once, and is not subscribed to, if its own handler has cancelled it', async () => {
    const { events, errors } = create({ maxPending: 1 });
    const [subscribed, gate] = [sinon.spy(), new Subject()];
    const controllers = range(2).map(() => new AbortController());
    const results = [defer(() => (subscribed(), NEVER)), undefined];
    events.on(ping, ({ payload }) => (payload < 2 ? (controllers[payload].abort(), results[payload]) : gate), {
      concurrency: 'concat',
    });
    for (const index of [0, 1]) await dispatchSettled(events, ping(index), { signal: controllers[index].signal });
    range(3).forEach(() => events.dispatch(ping(2)));
    expect([subscribed.called, errors.length]).to.deep.equal([false, 1]);
  });

  it('is not cancelled after it has ended', async () => {
    const [{ events }, controller, gate] = [create({ maxPending: 1 }), new AbortController(), new Subject()];
    const onAbort = sinon.spy();
    events.on(ping, (_, signal) => void (signal.onabort = onAbort), { concurrency: 'switch' });
    events.on(ping, () => gate, { concurrency: 'merge' });
    const settling = dispatchSettled(events, ping(), { signal: controller.signal });
    controller.abort();
    expect([summaryOf(await settling), onAbort.called]).to.deep.equal([
      'cancelled: (anonymous) ok, (anonymous) cancelled',
      false,
    ]);
  });

  it("does not count against maxPending while it overlaps under 'merge'", () => {
    const { events, errors } = create({ maxPending: 1 });
    events.on(ping, () => NEVER, { concurrency: 'merge' });
    range(4).forEach(() => events.dispatch(ping()));
    expect(errors).to.deep.equal([]);
  });

  it('in the background blames no other listener for its failure', async () => {
    const [{ events }, poll, gate] = [create(), new Subject(), new Subject()];
    events.on(ping, () => poll, { background: true });
    events.on(ping, () => gate, { concurrency: 'merge' });
    const settling = dispatchSettled(events, ping());
    poll.error('boom');
    gate.complete();
    expect((await settling).ok).to.equal(true);
  });
});

describe('a settled dispatch on a closed provider', () => {
  it('is cancelled even if its event chooses no target', async () => {
    const { events } = create();
    events.close();
    expect((await dispatchSettled(events, Object.assign(new UserAdded(), { defaultDispatch() {} }))).outcome).to.equal(
      'cancelled',
    );
  });
});
