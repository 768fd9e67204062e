import { AsyncLocalStorage } from 'node:async_hooks';
import { expect } from 'chai';
import {
  AbortionException,
  DefaultListenerStore,
  dispatchSettled,
  EventProvider,
  eventType,
  link,
  respond,
  ScheduledEventProvider,
} from 'rx-jeve';
import { inspect, trace } from 'rx-jeve/devtools';
import { concat, EMPTY, map, of, queueScheduler, Subject, throwError, timer } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import sinon from 'sinon';
import {
  deferred,
  inFullBuild,
  payloadOf,
  range,
  record,
  rejectionOf,
  sleep,
  summaryOf,
  throwing,
  UserAdded,
  Users,
  worded,
} from '../../support/fixtures.js';
import { onEveryProvider } from '../../support/providers.js';

const [asked, answered] = [eventType('asked'), eventType('answered')];
const both = [asked, answered];
const describeEvent = ({ type, payload }) => (payload === undefined ? type : `${type} ${payload}`);

const WAYS = {
  dispatch: async (events, event) => (events.dispatch(event), events.whenIdle()),
  dispatchAsync: (events, event) => events.dispatchAsync(event),
  dispatchSettled,
};

onEveryProvider('a responder', (create, kind) => {
  for (const [form, [handler, expected]] of Object.entries({
    'an event': [() => answered(1), [1]],
    'a list': [() => [answered(1), answered(2)], [1, 2]],
    nothing: [() => {}, []],
    'a promise': [async () => [answered(1), answered(2)], [1, 2]],
    'an Observable': [() => concat(of(answered(1), null), timer(1).pipe(map(() => [answered(2)]))), [1, 2]],
  })) {
    it(`answers with ${form}`, async () => {
      const { events } = create();
      const heard = record(events.observe(answered), payloadOf);
      respond(events, asked, handler);
      const { ok, answers } = await dispatchSettled(events, asked());
      expect([ok, answers.map(payloadOf), heard]).to.deep.equal([true, expected, expected]);
    });
  }

  it('answers with an event that knows its method', async () => {
    const { events, store, log } = create();
    store.add(Users, { added: ({ name }) => log.push(name) });
    respond(events, asked, () => new UserAdded('first'));
    await events.dispatchAsync(asked());
    expect(log).to.deep.equal(['first']);
  });

  for (const [what, value, advice] of [
    ['a value', 1, 'Map the value to an event'],
    ['a list with a value', [answered(), 'text'], 'Map the value to an event'],
    ['an event type', answered, 'Call it to make an event'],
  ]) {
    it(`fails if it answers with ${what}`, async () => {
      const { events, errors } = create();
      for (const wrap of [(each) => each, async (each) => each, of]) respond(events, asked, () => wrap(value));
      const { notifications, answers } = await dispatchSettled(events, asked());
      expect([notifications.map(({ outcome }) => outcome), answers]).to.deep.equal([Array(3).fill('failed'), []]);
      expect(errors).to.have.length(3);
      for (const { message } of errors)
        expect(message).to.include(worded('to asked must be an event')).and.include(inFullBuild(advice));
    });
  }

  for (const [way, send] of Object.entries(WAYS)) {
    for (const [when, answer] of Object.entries({ 'at once': () => answered(), late: () => sleep().then(answered) })) {
      it(`never overtakes its question, answering ${when} under ${way}`, async () => {
        const [{ events, log }, sibling, parent] = [create(), create(), create()];
        for (const child of [events, sibling.events]) link(child, parent.events, { inherit: true, bubble: true });
        respond(events, asked, () => (log.push('responder'), answer()));
        for (const each of [{ events, log }, sibling, parent])
          each.events.on(both, ({ type }) => each.log.push(type), { priority: 9 });
        const published = record(events.events$, describeEvent);
        await send(parent.events, asked());
        await new Promise((resolve) =>
          sibling.log.length === 2 ? resolve() : sibling.events.on(answered, resolve, { priority: 10 }),
        );
        expect(log).to.deep.equal(['asked', 'responder', 'answered']);
        expect([published, sibling.log, parent.log]).to.deep.equal(Array(3).fill(['asked', 'answered']));
      });
    }
  }

  it('holds nothing up, and is waited for with the delivery of its answers but not their work', async () => {
    const { events, log } = create();
    const slow = deferred();
    respond(events, asked, () => slow.promise);
    respond(events, asked, () => (slow.resolve(answered('slow')), answered('quick')));
    events.on(answered, ({ payload }) => (log.push(payload), new Promise(() => {})));
    await events.dispatchAsync(asked());
    expect(log).to.deep.equal(['quick', 'slow']);
  });

  it('starts after the promises of the other listeners in an awaited dispatch', async () => {
    const { events, log } = create();
    respond(events, asked, () => void log.push('responder'));
    events.on(asked, () => sleep().then(() => log.push('listener')));
    await events.dispatchAsync(asked());
    expect(log).to.deep.equal(['listener', 'responder']);
  });

  it('is skipped, and its once is not spent, if the event is handled or aborted', async () => {
    const { events } = create();
    const reply = ({ payload }) => answered(payload);
    const judge = (event) =>
      event.payload === 'abort' ? throwing(new AbortionException())() : void (event.handled = event.payload === 'stop');
    respond(events, asked, reply, { once: true });
    events.on(asked, judge, { priority: 1 });
    const summaries = [];
    for (const how of ['stop', 'abort', 'go', 'again'])
      summaries.push(summaryOf(await dispatchSettled(events, asked(how))));
    expect(summaries).to.deep.equal([
      'handled: judge handled, reply skipped',
      'aborted: judge failed, reply skipped',
      'delivered: judge ok, reply ok',
      'delivered: judge ok',
    ]);
  });

  it('drops the answers that it holds if a later responder aborts the question', async () => {
    const { events } = create();
    const heard = record(events.observe(answered));
    respond(events, asked, () => answered());
    respond(events, asked, throwing(new AbortionException()));
    expect(await rejectionOf(events.dispatchAsync(asked()))).to.be.instanceOf(AbortionException);
    await events.whenIdle();
    expect(heard).to.deep.equal([]);
  });

  it('delivers what it answered before it failed, and takes the next question', async () => {
    const { events, errors } = create();
    respond(
      events,
      asked,
      ({ payload }) =>
        concat(
          of(answered(payload)),
          throwError(() => payload),
        ),
      { concurrency: 'concat' },
    );
    const settlements = await Promise.all([1, 2].map((each) => dispatchSettled(events, asked(each))));
    expect(settlements.map(({ ok, answers }) => [ok, answers.map(payloadOf)])).to.deep.equal([
      [false, [1]],
      [false, [2]],
    ]);
    expect(errors).to.deep.equal([1, 2]);
  });

  for (const cause of ['switch', 'unsubscribe', 'signal']) {
    it(`answers no more once ${cause} has cancelled its work`, async () => {
      const { events } = create();
      const [controller, slow] = [new AbortController(), deferred()];
      const heard = record(events.observe(answered));
      const options = { concurrency: 'switch', signal: controller.signal };
      const handle = respond(events, asked, ({ payload }) => payload, options);
      const settling = dispatchSettled(events, asked(slow.promise));
      await events.dispatchAsync(eventType('other')());
      ({
        switch: () => events.dispatch(asked()),
        unsubscribe: () => handle.unsubscribe(),
        signal: () => controller.abort(),
      })[cause]();
      expect((await settling).notifications[0].outcome).to.equal('cancelled');
      slow.resolve(answered());
      await sleep();
      await events.whenIdle();
      expect(heard).to.deep.equal([]);
    });
  }

  it("under 'concat' reads the state that its last answer has left", async () => {
    const { events } = create();
    let total = 0;
    events.on(answered, ({ payload }) => (total = payload));
    respond(events, asked, () => answered(total + 1), { concurrency: 'concat' });
    await Promise.all(range(3).map(() => dispatchSettled(events, asked())));
    expect(total).to.equal(3);
  });

  it("under 'exhaust' takes each question of a burst that it can answer at once", async () => {
    const { events } = create();
    respond(events, asked, () => answered(), { concurrency: 'exhaust' });
    const settlements = await Promise.all(range(3).map(() => dispatchSettled(events, asked())));
    expect(settlements.map(({ ok }) => ok)).to.deep.equal([true, true, true]);
  });

  it('answers from the background, with its question as the cause and in its context', async () => {
    const { events, log } = create();
    const [storage, socket, question] = [new AsyncLocalStorage(), new Subject(), asked()];
    const causes = record(trace(events), ({ cause }) => cause);
    respond(events, asked, () => socket, { background: true });
    events.on(answered, () => log.push(storage.getStore()));
    await storage.run('request', () => events.dispatchAsync(question));
    await events.whenIdle();
    storage.run('socket', () => socket.next(answered()));
    await events.whenIdle();
    expect(log).to.deep.equal(['request']);
    expect(causes[1]).to.equal(question);
  });

  it('passes the interceptor once, and can be retried from failures$', async () => {
    const seen = [];
    const { events } = create({
      interceptor: ({ listener, notifyListener }) => (seen.push(listener), notifyListener()),
    });
    const flaky = sinon.stub().onFirstCall().throws().onSecondCall().returns(answered());
    const published = record(events.events$, describeEvent);
    const failures = record(events.failures$);
    respond(events, asked, flaky);
    await events.dispatchAsync(asked());
    await failures[0].notifyListener();
    expect([seen, published, failures[0].listener]).to.deep.equal([[flaky, flaky], ['asked', 'answered'], flaky]);
  });

  it('is a listener in the store', () => {
    const { events, store } = create();
    const handler = () => {};
    const handle = respond(events, both, handler);
    expect(events.listenerCount(both)).to.equal(2);
    store.remove(handler);
    expect(handle.closed).to.equal(true);
  });

  it('answers a replay, but not ahead of the listeners that have yet to hear it', async () => {
    const { events, log } = create();
    const state = eventType('state', { replay: true });
    events.on(state, () => respond(events, state, () => answered('inside')));
    events.on([state, answered], (event) => log.push(describeEvent(event)));
    await events.dispatchAsync(state());
    respond(events, state, () => answered('later'));
    await events.whenIdle();
    expect(log).to.deep.equal(['state', 'answered inside', 'answered later']);
  });

  for (const [how, again] of Object.entries({
    'at once': () => asked(),
    'in a promise': async () => [asked(), asked()],
  })) {
    // The synchronous provider has no size to lower, and runaway.spec.js covers its default.
    if (!kind.immediate || (kind.nests && how !== 'at once')) continue;
    it(`ends a cycle that answers ${how} with one report`, async () => {
      const { events, errors } = create({ maxCascadeSize: 50 });
      let rounds = 0;
      respond(events, asked, () => (++rounds < 1e6 ? again() : undefined));
      events.dispatch(asked());
      await events.whenIdle();
      expect(errors.map(({ message }) => message.split(' exceeds')[0])).to.deep.equal(['the cycle asked → asked']);
    });
  }
});

describe('a responder', () => {
  it('stays on virtual time, where a cycle that waits for timers may go on', () => {
    new TestScheduler((actual, expected) => expect(actual).to.deep.equal(expected)).run(({ expectObservable }) => {
      const events = new ScheduledEventProvider(new DefaultListenerStore(), queueScheduler, { maxCascadeSize: 6 });
      respond(events, asked, ({ payload }) =>
        timer(2).pipe(map(() => (payload < 100 ? asked(payload + 1) : answered()))),
      );
      expectObservable(events.dispatch$(asked(0)).pipe(map(() => 'a'))).toBe('--(a|)');
      expectObservable(events.observe(answered).pipe(map(() => 'b'))).toBe('202ms b');
    });
  });

  it('may stream more answers than a cascade may have', () => {
    const events = new ScheduledEventProvider(new DefaultListenerStore(), queueScheduler, { maxCascadeSize: 3 });
    const [socket, heard] = [new Subject(), record(events.observe(answered))];
    respond(events, asked, () => socket);
    events.dispatch(asked());
    range(10).forEach(() => socket.next(answered()));
    expect(heard).to.have.length(10);
  });

  it('is cancelled when the provider closes before its answer is delivered', async () => {
    const events = EventProvider.configure().defaultStore().useAsapProvider().create();
    respond(events, asked, function reply() {
      queueMicrotask(() => events.close());
      return answered();
    });
    const settlement = await dispatchSettled(events, asked());
    expect([summaryOf(settlement), settlement.answers]).to.deep.equal(['delivered: reply cancelled', []]);
  });

  it('has its answers drawn beneath it by inspect', () => {
    const events = EventProvider.createDefault();
    const printed = sinon.stub(console, 'log');
    const inspection = inspect(events);
    respond(events, asked, function reply() {
      return answered();
    });
    events.on(asked, function show() {});
    events.dispatch(asked());
    inspection.unsubscribe();
    const lines = printed.args.flatMap(([, text]) => text.split('\n'));
    printed.restore();
    expect(lines.map((line) => line.split(' · ')[0])).to.deep.equal([
      '▸ asked',
      '├─ ✓ show',
      '└─ ✓ reply',
      '   └─ ▸ answered',
    ]);
  });

  it('is refused with bad arguments', () => {
    const events = EventProvider.createDefault();
    expect(() => respond(asked, () => EMPTY)).to.throw(TypeError, worded('provider must be'));
    expect(() => respond(events, Users, () => {})).to.throw(TypeError, worded('the type given to respond must be'));
    expect(() => respond(events, asked, answered())).to.throw(
      TypeError,
      worded('the handler for asked must be a function'),
    );
    expect(() => respond(events, asked, () => {}, { concurrency: 'switchMap' })).to.throw(
      TypeError,
      inFullBuild("'switch' or"),
    );
    expect(events.listenerCount(asked)).to.equal(0);
  });
});
