import { AsyncLocalStorage } from 'node:async_hooks';
import { expect } from 'chai';
import { dispatchEach, DispatchLimitError, drain, ExceptionCallbacks, link, pipeEvents, respond } from 'rx-jeve';
import {
  asapScheduler,
  BehaviorSubject,
  debounceTime,
  defer,
  filter,
  interval,
  map,
  Observable,
  of,
  pipe,
  queueScheduler,
  range,
  Subject,
  throwError,
} from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import sinon from 'sinon';
import { create as createBus } from '../../support/bus.js';
import {
  deferred,
  failingOnce,
  payloadOf,
  ping,
  pong,
  record,
  sleep,
  throwing,
  worded,
} from '../../support/fixtures.js';
import { takeLogged } from '../../support/hooks.js';
import { onEveryProvider } from '../../support/providers.js';

const textOf = ({ type, payload }) => `${type} ${payload}`;

onEveryProvider('dispatchEach', (create) => {
  it('dispatches an event, a list or nothing for each value, in order', async () => {
    const { events } = create();
    const heard = record(events.observe([ping, pong]), textOf);
    const subscription = dispatchEach(
      events,
      of(ping(1), null, [pong(2), null, ping(3)], undefined, []),
      (each) => each,
    );
    await events.whenIdle();
    expect(heard).to.deep.equal(['ping 1', 'pong 2', 'ping 3']);
    expect(subscription.closed).to.equal(true);
  });

  it('lets no event overtake the one that is being delivered', async () => {
    const [{ events, log }, source] = [create(), new Subject()];
    dispatchEach(events, source, pong);
    events.on(ping, () => [1, 2].forEach((each) => source.next(each)));
    events.on([ping, pong], (event) => void log.push(textOf(event)));
    events.events$.subscribe((event) => log.push(`after ${textOf(event)}`));
    events.dispatch(ping(0));
    await events.whenIdle();
    expect(log).to.deep.equal(['ping 0', 'after ping 0', 'pong 1', 'after pong 1', 'pong 2', 'after pong 2']);
  });

  it('skips only the value for which toEvents throws or returns no event', async () => {
    const { events, errors } = create();
    const toEvents = (text) => (text === 'odd' ? [ping('half'), text] : ping(JSON.parse(text)));
    const [heard, failures] = [record(events.observe(ping), payloadOf), record(events.failures$)];
    dispatchEach(events, of('1', '{', 'odd', '2'), toEvents);
    await events.whenIdle();
    expect(heard).to.deep.equal([1, 2]);
    expect(errors.map(({ name }) => name)).to.deep.equal(['SyntaxError', 'TypeError']);
    expect(failures.map(({ event }) => event.payload)).to.deep.equal(['{', 'odd']);
    expect(failures[0].listener).to.equal(toEvents);
  });

  it('is unsubscribed by the first step of drain, which still delivers what was emitted', async () => {
    const [{ events, log }, source] = [create(), new Subject()];
    dispatchEach(events, source, ping);
    pipeEvents(
      events,
      ping,
      pipe(
        debounceTime(60_000),
        map(({ payload }) => pong(payload)),
      ),
    );
    events.on(pong, ({ payload }) => void log.push(payload));
    source.next('last');
    const draining = drain(events);
    expect(source.observed).to.equal(false);
    await draining;
    expect(log).to.deep.equal(['last']);
  });
});

describe('dispatchEach', () => {
  it('reports an error of the source once, and does not subscribe again', async () => {
    const { events, errors } = createBus();
    const start = sinon.spy(() => throwError(() => 'down'));
    const failures = record(events.failures$);
    const subscription = dispatchEach(events, defer(start), () => expect.fail('there was no value'));
    failures[0].notifyListener();
    await sleep();
    expect(errors).to.deep.equal(['down']);
    expect(subscription.closed).to.equal(true);
    sinon.assert.calledOnce(start);
  });

  it('tries a value again from failures$', () => {
    const { events } = createBus();
    const [heard, failures] = [record(events.observe(ping), payloadOf), record(events.failures$)];
    dispatchEach(events, of('value'), failingOnce('boom', ping));
    failures[0].notifyListener();
    expect(heard).to.deep.equal(['value']);
  });

  it('logs a failure under the name of toEvents if there is no callback', () => {
    const { events } = createBus({ exceptionCallback: undefined });
    dispatchEach(events, of(1), function parse() {
      throw 'boom';
    });
    expect(takeLogged()).to.deep.equal([['rx-jeve: listener parse failed on rx-jeve/source:', 'boom']]);
  });

  it('goes on after an event is aborted, which is logged', () => {
    const { events } = createBus({ exceptionCallback: ExceptionCallbacks.failOnError });
    const listener = sinon.spy(failingOnce('boom'));
    events.on(ping, listener);
    dispatchEach(events, of(1, 2), ping);
    sinon.assert.calledTwice(listener);
    expect(takeLogged()).to.have.length(1);
  });

  const ENDS = {
    unsubscribe: ({ subscription }) => subscription.unsubscribe(),
    close: ({ events }) => events.close(),
    'the signal': ({ controller }) => controller.abort(),
    drain: ({ events }) => drain(events),
  };
  for (const [name, end] of Object.entries(ENDS)) {
    it(`is ended by ${name}, and reports a teardown that throws`, async () => {
      const [{ events, errors }, controller] = [createBus(), new AbortController()];
      const subscription = dispatchEach(events, new Observable(() => throwing('teardown')), ping, {
        signal: controller.signal,
      });
      await end({ events, subscription, controller });
      expect(subscription.closed).to.equal(true);
      expect(errors).to.have.length(1);
      expect(errors[0].errors).to.deep.equal(['teardown']);
    });
  }

  it('stops a source that is still emitting inside the call', () => {
    const [{ events }, controller] = [createBus(), new AbortController()];
    const listener = sinon.spy(({ payload }) => payload === 2 && controller.abort());
    events.on(ping, listener);
    dispatchEach(events, range(0, Infinity), ping, { signal: controller.signal });
    sinon.assert.calledThrice(listener);
  });

  it('dispatches a list whole, although a listener unsubscribes it', () => {
    const [{ events }, source] = [createBus(), new Subject()];
    const subscription = dispatchEach(events, source, () => [ping(), pong()]);
    const heard = record(events.observe(pong));
    events.on(ping, () => subscription.unsubscribe());
    source.next();
    expect(heard).to.have.length(1);
  });

  it('does not subscribe on a closed bus, or with a signal that has aborted', () => {
    const [{ events }, start] = [createBus(), sinon.spy()];
    expect(dispatchEach(events, defer(start), ping, { signal: AbortSignal.abort() }).closed).to.equal(true);
    events.close();
    expect(dispatchEach(events, defer(start), ping).closed).to.equal(true);
    sinon.assert.notCalled(start);
  });

  it('takes only what comes at once from a source that is added during drain', async () => {
    const [{ events }, source] = [createBus(), new BehaviorSubject('first')];
    const heard = record(events.observe(pong), payloadOf);
    events.on(ping, async () => {
      await sleep();
      dispatchEach(events, source, pong);
      source.next('second');
    });
    events.dispatch(ping());
    await drain(events);
    expect(heard).to.deep.equal(['first', '|']);
  });

  it('has drain wait for an event that waits behind an awaited dispatch', async () => {
    const [{ events }, source, work] = [createBus(), new Subject(), deferred()];
    const heard = record(events.observe(pong), payloadOf);
    dispatchEach(events, source, pong);
    events.on(ping, () => (source.next('behind'), work.promise));
    void events.dispatchAsync(ping());
    const draining = drain(events);
    work.resolve();
    await draining;
    expect(heard).to.deep.equal(['behind', '|']);
  });

  it('never makes the bus busy', () => {
    const { events } = createBus();
    const [busy, source] = [record(events.busy$), new Subject()];
    dispatchEach(events, source, ping);
    source.next();
    expect(busy).to.deep.equal([false]);
  });

  it('dispatches in the async context of the value', () => {
    const [{ events }, source, storage, seen] = [createBus(), new Subject(), new AsyncLocalStorage(), []];
    dispatchEach(events, source, pong);
    events.on(ping, () => storage.run('inner', () => source.next()));
    events.on(pong, () => void seen.push(storage.getStore()));
    storage.run('outer', () => (source.next(), events.dispatch(ping())));
    expect(seen).to.deep.equal(['outer', 'inner']);
  });

  it('stays on virtual time, where it may go on past every limit', () => {
    new TestScheduler((actual, expected) => expect(actual).to.deep.equal(expected)).run(({ expectObservable }) => {
      const { events } = createBus({ maxCascadeSize: 2 }, asapScheduler);
      const subscription = dispatchEach(events, interval(2), (count) => ping('abcd'[count]));
      respond(events, ping, () => subscription.unsubscribe(), { filter: ({ payload }) => payload === 'd' });
      expectObservable(events.observe(ping).pipe(map(payloadOf))).toBe('--a-b-c-d');
    });
  });

  const CYCLES = {
    'a listener': (events, source) => events.on(ping, () => source.next()),
    events$: (events, source) => events.events$.pipe(filter(ping.match)).subscribe(source),
    'a responder': (events, source) => (respond(events, ping, () => pong()), events.on(pong, () => source.next())),
    'a linked bus': (events, source) => {
      const parent = createBus().events;
      link(events, parent, { bubble: ping });
      parent.on(ping, () => source.next());
    },
  };
  for (const [way, closeCycle] of Object.entries(CYCLES)) {
    for (const [kind, scheduler] of Object.entries({ synchronous: undefined, asap: asapScheduler })) {
      it(`ends a cycle through ${way} on the ${kind} bus with one report, and stays subscribed`, async () => {
        const [{ events, errors }, source] = [createBus({ maxCascadeSize: 50 }, scheduler), new Subject()];
        const subscription = dispatchEach(events, source, () => ping());
        closeCycle(events, source);
        source.next();
        await events.whenIdle();
        expect(errors).to.have.length(1);
        expect(errors[0]).to.be.instanceOf(DispatchLimitError);
        expect(subscription.closed).to.equal(false);
      });
    }
  }

  it('ends a cycle through the report of its own failure', () => {
    const { events, errors } = createBus({ maxCascadeSize: 50 }, asapScheduler);
    dispatchEach(events, events.failures$, throwing('again'));
    dispatchEach(events, of(1), throwing('first'));
    expect(errors).to.have.length.within(50, 55);
    expect(errors.at(-1)).to.be.instanceOf(DispatchLimitError).and.have.property('cause', 'again');
  });

  it('ends a cycle in which a failure leads to an event, and that to a failure', () => {
    const [{ events, errors }, source] = [createBus({ maxCascadeSize: 50 }, queueScheduler), new Subject()];
    dispatchEach(events, source, (isGood) => (isGood ? ping() : 'bad'));
    events.failures$.subscribe(() => source.next(true));
    events.on(ping, () => source.next(false));
    source.next(false);
    expect(errors.filter((error) => error instanceof DispatchLimitError)).to.have.length(1);
  });

  it('is not named after an event type that serves as toEvents', () => {
    dispatchEach(
      createBus({ exceptionCallback: undefined }).events,
      throwError(() => 'down'),
      ping,
    );
    expect(takeLogged()[0][0]).to.include('listener dispatchEach failed');
  });

  it('is refused with bad arguments', () => {
    const { events } = createBus();
    expect(() => dispatchEach({}, of(1), ping)).to.throw(TypeError, worded('provider must be'));
    expect(() => dispatchEach(events, Promise.resolve(), ping)).to.throw(
      TypeError,
      worded('source must be an Observable'),
    );
    expect(() => dispatchEach(events, of(1))).to.throw(TypeError, worded('toEvents must be a function'));
    expect(() => dispatchEach(events, of(1), ping, { signal: {} })).to.throw(TypeError, worded('signal must be'));
  });
});
