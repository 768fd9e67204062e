import { expect } from 'chai';
import { dispatchSettled, request, respond } from 'rx-jeve';
import { bridge, overPort } from 'rx-jeve/bridge';
import { merge, NEVER, Subject } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import sinon from 'sinon';
import { until } from '../../../support/bridge/contract.js';
import { create as createBus } from '../../../support/bus.js';
import { ping, pong, range, record } from '../../../support/fixtures.js';
import { closeAfter } from '../../../support/hooks.js';
import { onEveryProvider } from '../../../support/providers.js';

/** Adds a responder that never answers, and returns the payloads that it has started on. */
function respondNever(events, options) {
  const started = [];
  respond(events, ping, ({ payload }) => (started.push(payload), NEVER), options);
  return started;
}

const ask = (events, payload) => request(events, ping(payload), pong).subscribe({ error() {} });

onEveryProvider('dispatches that are cancelled together', (create, kind) => {
  for (const [how, derive] of Object.entries({
    'one signal': (signal) => signal,
    'signals that follow one': (signal) => AbortSignal.any([signal]),
  })) {
    it(`start no waiting job, with ${how}`, async () => {
      const [{ events }, controller] = [create(), new AbortController()];
      const started = respondNever(events, { maxConcurrency: 4 });
      const count = kind.nests && derive(controller.signal) === controller.signal ? 10_000 : 50;
      const settling = range(count).map((each) =>
        dispatchSettled(events, ping(each), { signal: derive(controller.signal) }),
      );
      await dispatchSettled(events, pong());
      controller.abort();
      const outcomes = (await Promise.all(settling)).map(({ outcome }) => outcome);
      expect(started).to.deep.equal(range(4));
      expect(new Set(outcomes)).to.deep.equal(new Set(['cancelled']));
    });
  }

  it('start no waiting job if the running one ends at their signal by itself', async () => {
    const [{ events, log }, controller] = [create(), new AbortController()];
    const aborted = new Subject();
    controller.signal.addEventListener('abort', () => aborted.complete());
    events.on(ping, ({ payload }) => (log.push(payload), aborted), { concurrency: 'concat' });
    const settling = range(3).map((each) => dispatchSettled(events, ping(each), { signal: controller.signal }));
    await dispatchSettled(events, pong());
    controller.abort();
    await Promise.all(settling);
    expect(log).to.deep.equal([0]);
  });

  it('start no waiting job if they are requests, and leave the turn to the next event', async () => {
    const { events } = create();
    const started = respondNever(events, { concurrency: 'concat' });
    const requests = range(5).map((each) => ask(events, each));
    ask(events, 'kept');
    await dispatchSettled(events, pong());
    for (const each of requests) each.unsubscribe();
    await until(() => started.length > 1);
    expect(started).to.deep.equal([0, 'kept']);
  });
});

describe('a turn that a cancellation frees', () => {
  it('goes at once to the job of a plain dispatch', () => {
    const { events } = createBus();
    const started = respondNever(events, { concurrency: 'concat' });
    const requests = range(2).map((each) => ask(events, each));
    events.dispatch(ping('plain'));
    for (const each of requests) each.unsubscribe();
    expect(started).to.deep.equal([0, 'plain']);
  });

  it('is not taken from a request by a later event, whatever ends meanwhile', async () => {
    const [{ events }, started, gate] = [createBus(), [], new Subject()];
    respond(events, ping, ({ payload }) => (started.push(payload), payload === 'gated' ? gate : NEVER), {
      maxConcurrency: 2,
    });
    const first = ask(events, 'first');
    events.dispatch(ping('gated'));
    ask(events, 'waiting');
    first.unsubscribe();
    events.dispatch(ping('later'));
    gate.complete();
    expect(started).to.deep.equal(['first', 'gated', 'waiting', 'later']);
  });

  for (const [limit, options, busOptions] of [
    ['keepLatest', { keepLatest: true }],
    ['maxPending', {}, { maxPending: 1 }],
  ]) {
    it(`is the next request's already when ${limit} counts the jobs that wait`, async () => {
      const { events, errors } = createBus(busOptions);
      const started = respondNever(events, { concurrency: 'concat', ...options });
      const [first, second] = range(2).map((each) => ask(events, each));
      first.unsubscribe();
      ask(events, 2);
      await until(() => started.length === 2);
      second.unsubscribe();
      await until(() => started.length === 3);
      expect(started).to.deep.equal([0, 1, 2]);
      expect(errors).to.deep.equal([]);
    });
  }

  it('goes to a request in the same virtual frame', () => {
    new TestScheduler((actual, expected) => expect(actual).to.deep.equal(expected)).run((helpers) => {
      const [{ events }, work] = [createBus(), helpers.cold('---(a|)', { a: pong('a') })];
      respond(events, ping, () => work, { concurrency: 'concat' });
      helpers.expectObservable(request(events, ping(), pong), '^-!').toBe('');
      helpers.expectObservable(request(events, ping(), pong)).toBe('-----(a|)');
    });
  });

  it("does so outside run too, on a bus with the test's scheduler", () => {
    const scheduler = new TestScheduler();
    const { events } = createBus({}, scheduler);
    const started = respondNever(events, { concurrency: 'concat' });
    const [first] = range(2).map((each) => ask(events, each));
    scheduler.schedule(() => first.unsubscribe(), 20);
    scheduler.flush();
    expect(started).to.deep.equal([0, 1]);
  });

  it('still goes to background work whose signal has aborted after its dispatch settled', async () => {
    const [{ events }, controller, gate] = [createBus(), new AbortController(), new Subject()];
    const started = [];
    events.on(ping, ({ payload }) => (started.push(payload), gate), { concurrency: 'concat', background: true });
    events.dispatch(ping(0));
    await dispatchSettled(events, ping(1), { signal: controller.signal });
    controller.abort();
    gate.complete();
    expect(started).to.deep.equal([0, 1]);
  });
});

describe('dispatches over a port that are cancelled together', () => {
  it('leave the turn to a request that is kept, although the sender never says that no more follow', async () => {
    const [near, far, { port1, port2 }] = [createBus().events, createBus().events, new MessageChannel()];
    const [arrived, started] = [record(far.observe(ping)), respondNever(far, { concurrency: 'concat' })];
    bridge(near, overPort(closeAfter(port1)), { send: ping });
    bridge(far, overPort(port2), { receive: ping });
    const [first] = range(2).map((each) => ask(near, each));
    await until(() => arrived.length === 2);
    first.unsubscribe();
    // As if its thread were blocked from here on.
    sinon.stub(port1, 'postMessage');
    await until(() => started.length === 2);
    expect(started).to.deep.equal([0, 1]);
  });

  it('are posted at once and in order, and leave the turn to a request that is kept', async () => {
    const [near, far, { port1, port2 }] = [createBus().events, createBus().events, new MessageChannel()];
    const [arrived, started] = [record(far.observe(ping)), respondNever(far, { concurrency: 'concat' })];
    bridge(near, overPort(closeAfter(port1)), { send: ping });
    bridge(far, overPort(port2), { receive: ping });
    const requests = range(3).map((each) => ask(near, each));
    await until(() => arrived.length === 3);
    const posted = sinon.spy(port1, 'postMessage');
    for (const each of requests.slice(0, 2)) each.unsubscribe();
    expect(posted.args.map(([{ number }]) => number)).to.deep.equal([0, 1]);
    await until(() => started.length === 2);
    expect(started).to.deep.equal([0, 2]);
  });

  for (const [how, send] of Object.entries({
    'a signal'(events, payloads) {
      const controller = new AbortController();
      for (const each of payloads) void dispatchSettled(events, ping(each), { signal: controller.signal });
      return () => controller.abort();
    },
    unsubscribing(events, payloads) {
      const subscription = merge(...payloads.map((each) => request(events, ping(each), pong))).subscribe();
      return () => subscription.unsubscribe();
    },
  })) {
    it(`by ${how} start no waiting job on the far side, and are ahead of the next event`, async () => {
      const [near, far, { port1, port2 }] = [createBus().events, createBus().events, new MessageChannel()];
      closeAfter(port1);
      const [arrived, started] = [record(far.observe(ping)), respondNever(far, { maxConcurrency: 2 })];
      bridge(near, overPort(port1), { send: ping });
      bridge(far, overPort(port2), { receive: ping });
      const cancel = send(near, range(50));
      await until(() => arrived.length === 50);
      cancel();
      near.dispatch(ping('next'));
      await until(() => started.includes('next'));
      expect(started).to.deep.equal([0, 1, 'next']);
    });
  }
});
