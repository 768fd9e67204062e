// Jobs and responders where they meet interceptors, limits, removal and each other.
import { expect } from 'chai';
import {
  AbortionException,
  DefaultListenerStore,
  dispatchSettled,
  eventType,
  link,
  respond,
  ScheduledEventProvider,
  SynchronousEventProvider,
} from 'rx-jeve';
import { trace } from 'rx-jeve/devtools';
import { asapScheduler, asyncScheduler, finalize, NEVER, of, queueScheduler, Subject } from 'rxjs';
import sinon from 'sinon';
import { deferred, ping, pong, range, record, sleep, summaryOf, throwing, UserAdded } from '../support/fixtures.js';
import { closeAfter, takeLogged, takeWarned } from '../support/hooks.js';

const other = eventType('other');

function create(options, scheduler) {
  const [errors, store] = [[], new DefaultListenerStore()];
  const settings = { exceptionCallback: (error) => errors.push(error), ...options };
  const events = scheduler
    ? new ScheduledEventProvider(store, scheduler, settings)
    : new SynchronousEventProvider(store, settings);
  return { events: closeAfter(events), errors };
}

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
    expect(takeWarned().join('\n')).to.match(
      /handler answer for fresh gave the event pong.*\n.*'merge', 'concat', 'switch' or 'exhaust'/,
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

describe('a responder', () => {
  it('drops the answers that it holds when its question is cancelled', () => {
    const { events } = create();
    const [heard, stop] = [record(events.observe(pong)), new Subject()];
    const work = new Subject();
    respond(events, ping, () => work);
    respond(events, ping, () => (work.next(pong()), stop.next()));
    const subscription = stop.subscribe(() => waiting.unsubscribe());
    const published = record(events.events$);
    const gate = new Subject();
    events.on(ping, () => gate, { concurrency: 'merge' });
    const waiting = events.dispatch$(ping()).subscribe();
    gate.complete();
    subscription.unsubscribe();
    expect([heard, published, work.observed]).to.deep.equal([[], [], false]);
  });

  it('fails if an answer that it has held cannot choose its target', async () => {
    const { events, errors } = create();
    respond(events, ping, () => pong());
    respond(events, ping, () => Object.assign(new UserAdded(), { defaultDispatch: throwing('boom') }));
    const { notifications } = await dispatchSettled(events, ping());
    expect([notifications.map(({ outcome }) => outcome), errors]).to.deep.equal([['ok', 'failed'], ['boom']]);
  });

  for (const [what, end, logged] of [
    ['has the abortion of its answer logged', (events) => events.on(pong, throwing(new AbortionException())), 1],
    ['has nothing logged for an answer that a close drops', (events) => events.on(other, () => events.close()), 0],
  ]) {
    it(`that was cancelled meanwhile ${what}`, async () => {
      const { events } = create({}, asapScheduler);
      const handle = respond(events, ping, () => (events.dispatch(other()), pong()));
      events.on(other, () => handle.unsubscribe());
      end(events);
      events.dispatch(ping());
      await events.whenIdle();
      expect(takeLogged()).to.have.length(logged);
    });
  }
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
