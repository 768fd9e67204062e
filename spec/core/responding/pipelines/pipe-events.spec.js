import { AsyncLocalStorage } from 'node:async_hooks';
import { expect } from 'chai';
import { dispatchSettled, eventType, link, pipeEvents } from 'rx-jeve';
import { trace } from 'rx-jeve/devtools';
import {
  asapScheduler,
  bufferCount,
  concatMap,
  debounceTime,
  defer,
  delay,
  finalize,
  identity,
  last,
  map,
  mergeMap,
  observeOn,
  of,
  pipe,
  queueScheduler,
  startWith,
  Subject,
  take,
  tap,
  throwError,
} from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import sinon from 'sinon';
import { until } from '../../../support/bridge/contract.js';
import { create } from '../../../support/bus.js';
import {
  deferred,
  inFullBuild,
  payloadOf,
  ping,
  pong,
  range,
  record,
  sleep,
  summaryOf,
  throwing,
  Users,
} from '../../../support/fixtures.js';
import { takeWarned } from '../../../support/hooks.js';
import { onEveryProvider } from '../../../support/providers.js';

const toPong = () => map(({ payload }) => pong(payload));
const pongsOf = (events) => record(events.observe(pong), payloadOf);

onEveryProvider('a pipeline', (create, kind) => {
  async function send(events, ...payloads) {
    for (const payload of payloads) events.dispatch(ping(payload));
    await events.whenIdle();
  }

  it('gets an event after the other listeners, and what it emits at once is among the answers', async () => {
    const { events, log } = create();
    pipeEvents(
      events,
      ping,
      pipe(
        tap(() => log.push('pipeline')),
        toPong(),
      ),
    );
    events.on([ping, pong], ({ type }) => log.push(type), { priority: 9 });
    const { ok, answers } = await dispatchSettled(events, ping(1));
    expect(log).to.deep.equal(['ping', 'pipeline', 'pong']);
    expect(answers).to.deep.equal([pong(1)]);
    expect(ok).to.equal(true);
  });

  it('gets no event that is handled', async () => {
    const { events } = create();
    const heard = pongsOf(events);
    pipeEvents(events, ping, toPong());
    events.on(ping, (event) => (event.handled = event.payload === 1));
    await send(events, 1, 2);
    expect(heard).to.deep.equal([2]);
  });

  it('lets no late output overtake the event that is being delivered, here or on a child', async () => {
    const [{ events, log }, child, trigger] = [create(), create().events, new Subject()];
    link(child, events, { inherit: true });
    pipeEvents(events, eventType('other'), () => trigger);
    events.on(ping, () => [1, 2].forEach((number) => trigger.next(pong(number))));
    events.on([ping, pong], ({ payload }) => log.push(payload));
    const below = record(child.observe([ping, pong]), payloadOf);
    await send(events, 'cause');
    await child.whenIdle();
    expect(log).to.deep.equal(['cause', 1, 2]);
    expect(below).to.deep.equal(log);
  });

  for (const [when, delayed] of Object.entries({
    'at once': identity,
    later: concatMap((value) => sleep(1).then(() => value)),
  })) {
    it(`loses what it held at an error that comes ${when}, reports that with its last event, and goes on`, async () => {
      const { events } = create();
      const [heard, failures] = [pongsOf(events), record(events.failures$)];
      const operator = sinon.spy(
        pipe(
          delayed,
          map(({ payload }) => payload ?? throwing('boom')()),
          bufferCount(2),
          map((pair) => pong(pair)),
        ),
      );
      pipeEvents(events, ping, operator);
      await send(events, 1, undefined);
      await until(() => failures.length === 1);
      await send(events, 2, 3);
      await until(() => heard.length === 1);
      expect(heard).to.deep.equal([[2, 3]]);
      expect(failures[0]).to.deep.include({ error: 'boom', event: ping(), listener: operator });
      expect(operator.callCount).to.equal(1);
    });
  }

  it('ends its registration when it completes, and its last output is delivered', async () => {
    const { events } = create();
    const heard = pongsOf(events);
    const handle = pipeEvents(events, ping, pipe(take(1), toPong()));
    await send(events, 1, 2);
    expect(heard).to.deep.equal([1]);
    expect(handle.closed).to.equal(true);
    expect(events.listenerCount(ping)).to.equal(0);
  });

  for (const [how, end] of Object.entries({
    unsubscribe: ({ handle }) => handle.unsubscribe(),
    'its signal': ({ controller }) => controller.abort(),
    clearAll: ({ events }) => events.listeners().clearAll(ping),
    close: ({ events }) => events.close(),
  })) {
    it(`is unsubscribed without a flush by ${how}`, async () => {
      const [{ events }, controller, ended, flushed] = [create(), new AbortController(), sinon.spy(), sinon.spy()];
      const operator = pipe(last(), tap(flushed), toPong(), finalize(ended));
      const handle = pipeEvents(events, ping, operator, { signal: controller.signal });
      await send(events, 1);
      end({ events, handle, controller });
      expect(ended.callCount).to.equal(1);
      expect(flushed.callCount).to.equal(0);
    });
  }

  if (!['synchronous', 'queue', 'asap'].includes(kind.name)) return;
  for (const [how, again] of Object.entries({
    'at once': map(() => ping()),
    'after a promise': mergeMap(async () => ping()),
    'on asap': pipe(
      observeOn(asapScheduler),
      map(() => ping()),
    ),
  })) {
    it(`that answers itself ${how} ends at a limit`, async () => {
      const { events, errors } = create({ maxCascadeSize: 50 });
      pipeEvents(events, ping, again);
      events.dispatch(ping());
      await until(() => errors.length > 0);
      expect(errors.map(({ name }) => name)).to.deep.equal(['DispatchLimitError']);
    });
  }
});

describe('a pipeline', () => {
  it('stays on virtual time, and may go round on timers past every limit', () => {
    new TestScheduler((actual, expected) => expect(actual).to.deep.equal(expected)).run(({ hot, expectObservable }) => {
      const { events } = create({ maxCascadeSize: 3 }, queueScheduler);
      pipeEvents(events, ping, pipe(debounceTime(2), toPong()));
      pipeEvents(
        events,
        pong,
        pipe(
          delay(1),
          take(6),
          map(({ payload }) => pong(payload)),
        ),
      );
      hot('ab').subscribe((key) => events.dispatch(ping(key)));
      expectObservable(events.observe(pong).pipe(map(payloadOf))).toBe('---bbbbbbb');
    });
  });

  it('dispatches what it emits later in no async context, and nothing waits for that', async () => {
    const [{ events }, storage, seen] = [create(), new AsyncLocalStorage(), deferred()];
    pipeEvents(events, ping, pipe(delay(5), toPong()));
    events.on(pong, () => seen.resolve(storage.getStore()));
    const { answers } = await storage.run('request', () => dispatchSettled(events, ping()));
    expect(answers).to.deep.equal([]);
    expect(await seen.promise).to.equal(undefined);
    storage.disable();
  });

  it('does not dispatch again an event that it was given, and warns once', () => {
    const { events } = create();
    const published = record(events.events$, payloadOf);
    pipeEvents(events, ping, bufferCount(2));
    range(4).forEach((number) => events.dispatch(ping(number)));
    expect(published).to.deep.equal(range(4));
    expect(takeWarned().map((text) => text.includes('ignoreElements'))).to.deep.equal(inFullBuild([true], []));
  });

  it('reports an error that comes before any event, and starts again at the first', () => {
    const { events, errors } = create();
    let subscriptions = 0;
    const heard = pongsOf(events);
    pipeEvents(events, ping, (input) =>
      defer(() => (subscriptions++ ? input.pipe(toPong()) : throwError(() => 'boom'))),
    );
    events.dispatch(ping(1));
    expect(errors).to.deep.equal(['boom']);
    expect(heard).to.deep.equal([1]);
  });

  it('fails at a value that is no event', () => {
    const { events, errors } = create();
    pipeEvents(events, ping, map(payloadOf));
    events.dispatch(ping('text'));
    expect(errors[0].message).to.include('the answer of pipeline to ping');
  });

  it('is subscribed to at once, gets a replay, and is not started with a signal that has aborted', () => {
    const [{ events }, state] = [create(), eventType('state', { replay: true })];
    const heard = pongsOf(events);
    events.dispatch(state('kept'));
    for (const signal of [undefined, AbortSignal.abort()]) {
      pipeEvents(events, state, pipe(toPong(), startWith(pong('start'))), { signal });
    }
    expect(heard).to.deep.equal(['start', 'kept']);
  });

  it('shows in a trace as a responder does, with the cause of its late output', async () => {
    const { events } = create();
    const records = record(trace(events));
    pipeEvents(events, ping, pipe(delay(1), toPong()));
    events.on(ping, function plain() {});
    events.dispatch(ping(1));
    await until(() => records.length === 2);
    expect(summaryOf(records[0])).to.equal('delivered: plain ok, pipeline ok');
    expect(records[1].cause).to.deep.equal(ping(1));
  });

  it('is refused with bad arguments, and then registers nothing', () => {
    const { events } = create();
    for (const args of [
      [Users, toPong()],
      [ping, of(1)],
      [ping, () => {}],
      [ping, toPong(), { background: 1 }],
    ]) {
      expect(() => pipeEvents(events, ...args)).to.throw(TypeError);
    }
    expect(events.listenerCount(ping)).to.equal(0);
  });
});
