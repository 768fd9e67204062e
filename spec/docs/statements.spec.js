// Rules of the manual that surprise people, each as the manual states it.
import { expect } from 'chai';
import {
  AbortionException,
  createEventBus,
  dispatchSettled,
  drain,
  eventType,
  forgetReplay,
  link,
  payload,
  pipeEvents,
  request,
  RequestError,
  respond,
} from 'rx-jeve';
import {
  asapScheduler,
  BehaviorSubject,
  debounceTime,
  firstValueFrom,
  map,
  mergeWith,
  NEVER,
  pipe,
  Subject,
  take,
} from 'rxjs';
import sinon from 'sinon';
import { until } from '../support/bridge/contract.js';
import { payloadOf, ping, pong, record, rejectionOf, sleep, throwing } from '../support/fixtures.js';
import { closeAfter, takeLogged } from '../support/hooks.js';
import { expectSlipWarnings } from '../support/warnings.js';

const create = (options) => closeAfter(createEventBus({ exceptionCallback() {}, ...options }));
const state = eventType('state', payload({ replay: true }));
const replayedBy = (events) => record(events.observe(state), payloadOf);

describe('the manual says', () => {
  it('that a responder waits for an async listener only under dispatchAsync', async () => {
    const [events, log] = [create(), []];
    events.on(ping, () => sleep(1).then(() => log.push('listener')));
    respond(events, ping, () => void log.push('responder'));
    await dispatchSettled(events, ping());
    await events.dispatchAsync(ping());
    expect(log).to.deep.equal(['responder', 'listener', 'listener', 'responder']);
  });

  it('that a handled event is replayed to a listener, but not to a responder or a pipeline', () => {
    const [events, late] = [create(), sinon.spy()];
    events.on(state, (event) => (event.handled = true));
    events.dispatch(state(1));
    respond(events, state, late);
    pipeEvents(events, state, map(late));
    expect(replayedBy(events)).to.deep.equal([1]);
    expect(late.called).to.equal(false);
  });

  for (const [what, [work, logs]] of Object.entries({
    'is cancelled during its work': [() => NEVER, 0],
    'a responder aborts later': [() => Promise.reject(new AbortionException()), 1],
  })) {
    it(`that an event which ${what} is still replayed, and shown on events$`, async () => {
      const events = create();
      const shown = record(events.events$, payloadOf);
      respond(events, state, work);
      const controller = new AbortController();
      const settling = dispatchSettled(events, state(1), { signal: controller.signal });
      await sleep(1);
      controller.abort();
      expect((await settling).ok).to.equal(false);
      expect(takeLogged()).to.have.length(logs);
      expect(shown).to.deep.equal([1]);
      expect(replayedBy(events)).to.deep.equal([1]);
    });
  }

  it("that the outer dispatch goes through when a listener's cycle hits a limit", async () => {
    const events = create({ maxCascadeDepth: 5, maxCascadeSize: 2 });
    const errors = record(events.failures$, ({ error }) => /max\w+/.exec(error.message)[0]);
    events.on(ping, () => events.dispatch(ping()));
    events.dispatch(ping());
    await events.dispatchAsync(ping());
    expect(errors).to.deep.equal(['maxCascadeDepth', 'maxCascadeDepth']);
  });

  it("that background work is ok while it waits, and out of a settled dispatch's reach afterwards", async () => {
    const [events, controller, started] = [create(), new AbortController(), []];
    events.on(ping, ({ payload }) => sleep(1, started.push(payload)), { concurrency: 'concat', background: true });
    events.dispatch(ping(1));
    expect((await dispatchSettled(events, ping(2), { signal: controller.signal })).ok).to.equal(true);
    expect(started).to.deep.equal([1]);
    controller.abort();
    await until(() => started.length === 2, 1000);
  });

  it("that a settled dispatch's signal cancels once work, and that it is ok if nobody listens", async () => {
    const [events, controller, signals] = [create(), new AbortController(), []];
    events.on(ping, (_, signal) => (signals.push(signal), NEVER), { concurrency: 'merge', once: true });
    void dispatchSettled(events, ping(), { signal: controller.signal });
    controller.abort();
    expect(signals[0].aborted).to.equal(true);
    expect((await dispatchSettled(events, ping())).ok).to.equal(true);
  });

  it("that a scheduled child hears after the parent, and that a dispatch's callback serves all buses", async () => {
    const [parent, events, child, log] = [create(), create(), create({ scheduler: asapScheduler }), []];
    link(events, parent, { bubble: true });
    link(child, events, { inherit: true });
    parent.on(ping, throwing('parent'));
    child.on(ping, throwing('child'));
    await dispatchSettled(events, ping(), { exceptionCallback: (error) => log.push(error) });
    expect(log).to.deep.equal(['parent', 'child']);
  });

  it('that forgetReplay on a parent leaves a bubbled event on the child', () => {
    const [parent, child] = [create(), create()];
    link(child, parent, { bubble: true, inherit: true });
    child.dispatch(state(1));
    forgetReplay(parent);
    expect(replayedBy(parent)).to.deep.equal([]);
    expect(replayedBy(child)).to.deep.equal([1]);
  });

  it('that of the listeners removed during a delivery, a plain one gets the event and a subscriber does not', () => {
    const [events, log, removed] = [create(), [], []];
    events.on(ping, () => removed.forEach((each) => each.unsubscribe()));
    removed.push(
      events.on(ping, () => log.push('on')),
      events.observe(ping).subscribe(() => log.push('observe')),
    );
    events.dispatch(ping());
    expect(log).to.deep.equal(['on']);
  });

  it('that a link which would close a loop, and options that do not go together, throw a TypeError', () => {
    const events = create();
    expect(() => link(events, events, { bubble: true })).to.throw(TypeError);
    expect(() => events.on(ping, () => {}, { concurrency: 'switch', keepLatest: true })).to.throw(TypeError);
    expect(() => events.on(ping, () => {}, { maxConcurrency: 2 })).to.throw(TypeError);
    expect(() => events.on(ping, () => {}, { maxConcurrency: 2, background: true })).not.to.throw();
  });
});

describe('the manual says of pipelines', () => {
  it('that what one emits at once is lost if its event is then aborted', () => {
    const events = create();
    const [heard, emit] = [record(events.observe(pong)), sinon.spy(() => pong())];
    pipeEvents(events, ping, map(emit));
    respond(events, ping, throwing(new AbortionException()));
    expect(() => events.dispatch(ping())).to.throw(AbortionException);
    sinon.assert.calledOnce(emit);
    expect(heard).to.deep.equal([]);
  });

  it('that drain keeps what a debounce holds only if that is one', async () => {
    const [events, heard] = [create(), []];
    events.on(pong, ({ payload }) => void heard.push(payload));
    events
      .observe(ping)
      .pipe(debounceTime(60_000))
      .subscribe(() => events.dispatch(pong('subscribed')));
    pipeEvents(
      events,
      ping,
      pipe(
        debounceTime(60_000),
        map(() => pong('piped')),
      ),
    );
    events.dispatch(ping());
    await drain(events);
    expect(heard).to.deep.equal(['piped']);
    expectSlipWarnings(/was dispatched while the provider closed/);
  });

  it('that after an error one hears none of its other inputs until its next event', () => {
    const [events, other] = [create(), new Subject()];
    pipeEvents(
      events,
      ping,
      pipe(
        mergeWith(other),
        map(({ payload }) => void (payload === 'bad' && throwing('boom')())),
      ),
    );
    events.dispatch(ping('bad'));
    expect(other.observed).to.equal(false);
    events.dispatch(ping('good'));
    expect(other.observed).to.equal(true);
  });
});

describe('the manual says of request', () => {
  it('that it gets no answer from a background responder', async () => {
    const events = create();
    respond(events, ping, async () => pong(), { background: true });
    expect(await rejectionOf(firstValueFrom(request(events, ping(), pong)))).to.be.instanceOf(RequestError);
  });

  it('that it waits for a responder that stays open, unless that takes one value', () => {
    const [events, answers] = [create(), new BehaviorSubject(pong('now'))];
    respond(events, ping, ({ payload }) => (payload ? answers.pipe(take(1)) : answers));
    expect(record(request(events, ping(false), pong))).to.deep.equal([]);
    expect(record(request(events, ping(true), pong))).to.deep.equal(['now', '|']);
  });
});
