import { expect } from 'chai';
import { BusEvent, DispatchLimitError, eventType, listenerClass } from 'rx-jeve';
import { defer, EMPTY, finalize, NEVER, Observable, of, Subject, throwError } from 'rxjs';
import { until } from '../../../support/bridge/contract.js';
import {
  deferred,
  delivered,
  payloadOf,
  ping,
  pong,
  range,
  record,
  sleep,
  throwing,
  UserAdded,
} from '../../../support/fixtures.js';
import { takeWarned } from '../../../support/hooks.js';
import { onEveryProvider } from '../../../support/providers.js';
import { expectSlipWarnings } from '../../../support/warnings.js';

const CONCURRENCIES = ['merge', 'concat', 'switch', 'exhaust'];

onEveryProvider('concurrency', (createBus, kind) => {
  /** A handler whose work for a payload ends when the spec says so. `send` waits until the events are delivered. */
  function create(concurrency, { as = 'Observable', selection = ping, ...options } = {}, settings) {
    const bus = createBus(settings);
    const { events, log } = bus;
    const works = {};
    const handler = ({ payload }, signal) => {
      log.push(`start ${payload}`);
      signal.addEventListener('abort', () => log.push(`abort ${payload}`));
      const work = (works[payload] = new Subject());
      return as === 'promise' ? work.forEach(() => {}) : work;
    };
    const handle = events.on(selection, handler, { concurrency, ...options });
    const send = (...payloads) => (payloads.forEach((payload) => events.dispatch(ping(payload))), delivered(events));
    const end = (payload, ...error) => (
      error.length ? works[payload].error(...error) : works[payload].complete(),
      sleep(0)
    );
    return { ...bus, handle, handler, works, send, end, busy: () => record(events.busy$)[0] };
  }

  for (const as of ['Observable', 'promise']) {
    const EXPECTED = {
      merge: ['start 1', 'start 2', 'start 3'],
      concat: ['start 1', 'ended 1', 'start 2'],
      switch: ['start 1', 'abort 1', 'start 2', 'abort 2', 'start 3'],
      exhaust: ['start 1', 'ended 1'],
    };
    for (const [concurrency, expected] of Object.entries(EXPECTED)) {
      it(`'${concurrency}' runs the ${as}s of three events as it should`, async () => {
        const { log, send, end } = create(concurrency, { as });
        await send(1, 2, 3);
        if (expected.includes('ended 1')) await end(1, ...(log.push('ended 1') && []));
        expect(log).to.deep.equal(expected);
      });

      it(`'${concurrency}' reports a failed ${as}, and takes the next event`, async () => {
        const { events, log, errors, handler, send, end, busy } = create(concurrency, { as });
        const failures = record(events.failures$, ({ listener, event }) => [listener === handler, event.payload]);
        await send(1);
        await end(1, undefined);
        expect([errors, failures, busy()]).to.deep.equal([[undefined], [[true, 1]], false]);
        await send(2);
        expect([log, busy()]).to.deep.equal([['start 1', 'start 2'], true]);
      });
    }

    for (const route of ['unsubscribe', 'remove', 'signal', 'close']) {
      it(`cancels the ${as} that runs and the events that wait on ${route}, and a later failure is none`, async () => {
        const controller = new AbortController();
        const bus = create('concat', { as, signal: controller.signal });
        await bus.send(1, 2);
        ({
          unsubscribe: () => bus.handle.unsubscribe(),
          remove: () => bus.store.remove(ping, bus.handler),
          signal: () => controller.abort(),
          close: () => bus.events.close(),
        })[route]();
        expect([bus.busy(), bus.works[1].observed]).to.deep.equal([false, as === 'promise']);
        await bus.end(1, 'late');
        expect([bus.log, bus.errors]).to.deep.equal([['start 1', 'abort 1'], []]);
      });
    }
  }

  for (const concurrency of CONCURRENCIES) {
    it(`'${concurrency}' survives a handler that throws, fails at once, or returns no work`, async () => {
      const { events, errors } = createBus();
      const results = [throwing(1), () => throwError(() => 2), () => of('value'), () => null, () => 5, throwing(3)];
      events.on(ping, ({ payload }) => results[payload](), { concurrency });
      results.forEach((_, index) => events.dispatch(ping(index)));
      await events.whenIdle();
      expect(errors).to.deep.equal([1, 2, 3]);
    });
  }

  it('makes an awaited dispatch wait for work that runs or waits, but not for what is dropped or cancelled', async () => {
    for (const [concurrency, expected] of Object.entries({
      merge: [[], [1], [1, 2]],
      concat: [[], [1], [1, 2]],
      switch: [[1], [1], [1, 2]],
      exhaust: [[2], [2, 1], [2, 1]],
    })) {
      const { events, works, send } = create(concurrency);
      const [answers, seen] = [[], []];
      for (const payload of [1, 2]) events.dispatch$(ping(payload)).subscribe((event) => answers.push(event.payload));
      await send();
      for (const payload of [0, 1, 2]) seen.push((works[payload]?.complete(), [...answers]));
      expect(seen, concurrency).to.deep.equal(expected);
    }
  });

  it('never runs the rest of a cancelled event inside the event that cancelled it', async () => {
    const { events, log, send } = create('switch');
    events.on(ping, ({ payload }) => log.push(`next ${payload}`));
    events.dispatch$(ping(1)).subscribe();
    await send(2);
    const rest = ['abort 1', 'start 2', 'next 2'];
    expect(log).to.deep.equal(kind.parallel ? ['start 1', 'next 1', ...rest] : ['start 1', ...rest, 'next 1']);
  });

  it('lets the work of a once handler outlive its removal, but not its signal or the provider', async () => {
    for (const ending of ['done', 'signal', 'close']) {
      const controller = new AbortController();
      const { events, log, handle, send, end, busy } = create('switch', { once: true, signal: controller.signal });
      await send(1, 2);
      expect([handle.closed, busy()]).to.deep.equal([true, true]);
      if (ending === 'done') await end(1);
      if (ending !== 'close') controller.abort();
      if (ending !== 'signal') events.close();
      expect([log, busy()]).to.deep.equal([ending === 'done' ? ['start 1'] : ['start 1', 'abort 1'], false]);
    }
  });

  it('counts across a selection, and cancels only the work of a type that is removed', async () => {
    const { events, store, log, send, end } = create('concat', { selection: [ping, pong] });
    for (const event of [pong(1), ping(2), pong(3), ping(4)]) events.dispatch(event);
    await send();
    store.clearAll(pong);
    await end(2);
    expect(log).to.deep.equal(['start 1', 'abort 1', 'start 2', 'start 4']);
  });

  it('starts no work that nobody could cancel, after a removal in the middle of the delivery', async () => {
    const { events, log, handle, send, busy } = create('merge');
    events.on(ping, () => handle.unsubscribe(), { priority: -1 });
    await send(1);
    expect([log, busy()]).to.deep.equal([[], false]);
  });

  it('lets at most maxPending events wait for concat, and loses none that it took', async () => {
    const { log, errors, send, end } = create('concat', {}, { maxPending: 2 });
    for (const payload of [1, 2, 3, 4]) await send(payload);
    for (const payload of [1, 2, 3]) await end(payload);
    expect(log).to.deep.equal(['start 1', 'start 2', 'start 3']);
    expect(errors).to.have.length(1);
    expect(errors[0]).to.be.instanceOf(DispatchLimitError);
    expect(errors[0].message).to.match(/^dispatch of ping exceeds maxPending \(2\) for a 'concat' handler\./);
  });

  const INTERCEPTORS = {
    'no interceptor': undefined,
    'an interceptor that awaits': ({ notifyListener }) => Promise.resolve().then(notifyListener),
  };
  for (const [name, interceptor] of Object.entries(INTERCEPTORS)) {
    it(`works off a long line of work that ends at once, on a flat stack and in order, with ${name}`, async () => {
      const { events, errors, log } = createBus({ interceptor });
      const gate = new Subject();
      events.on(ping, ({ payload }) => (log.push(payload) === 1 ? gate : EMPTY), { concurrency: 'concat' });
      range(20000).forEach((payload) => events.dispatch(ping(payload)));
      await new Promise((resolve) => (events.on(pong, resolve), events.dispatch(pong())));
      gate.complete();
      expect([log, errors]).to.deep.equal([range(20000), []]);
    }).timeout(60000);
  }

  it('starts no waiting job inside the listener that ends the running one, whatever that dispatches', async () => {
    const { events, log, works, send } = create('concat');
    await send(1, 2);
    events.on(pong, () => {
      works[1].complete();
      events.dispatch(new UserAdded('ada'));
      log.push('listener returns');
    });
    await events.dispatchAsync(pong());
    expect(log).to.deep.equal(['start 1', 'listener returns', 'start 2']);
  });

  it('tears one job down before it starts the next', async () => {
    const { events, log } = createBus();
    const work = ({ payload }) =>
      defer(() => (log.push(`start ${payload}`), sleep())).pipe(finalize(() => log.push(`end ${payload}`)));
    events.on(ping, work, { concurrency: 'concat' });
    [1, 2].forEach((payload) => events.dispatch(ping(payload)));
    await events.whenIdle();
    expect(log).to.deep.equal(['start 1', 'end 1', 'start 2', 'end 2']);
  });

  it('reports a teardown that throws, and goes on', async () => {
    const { events, errors, log } = createBus();
    const work = ({ payload }) => (log.push(payload) === 1 ? new Observable(() => throwing('boom')) : EMPTY);
    events.on(ping, work, { concurrency: 'switch' });
    [1, 2].forEach((payload) => events.dispatch(ping(payload)));
    await events.whenIdle();
    expect([log, errors.map((error) => error.errors)]).to.deep.equal([[1, 2], [['boom']]]);
  });

  it('leaves only the latest work running when a handler dispatches again', async () => {
    for (const where of ['handler', 'subscription']) {
      const { events } = createBus();
      const works = [new Subject(), new Subject()];
      const again = (payload) => payload === 0 && events.dispatch(ping(1));
      const handler = ({ payload }) =>
        where === 'handler' ? (again(payload), works[payload]) : defer(() => (again(payload), works[payload]));
      events.on(ping, handler, { concurrency: 'switch' });
      events.dispatch(ping(0));
      await until(() => works[1].observed);
      expect(works.map(({ observed }) => observed)).to.deep.equal([false, true]);
    }
  });

  it('runs a replay, a retry, and behind an interceptor that awaits', async () => {
    const state = eventType('state', { replay: true });
    const { events, errors, log } = createBus({ interceptor: async ({ notifyListener }) => await notifyListener() });
    const failures = record(events.failures$);
    await events.dispatchAsync(state());
    const work = () => defer(() => sleep().then(() => log.push('ran') === 1 && throwing('boom')()));
    events.on(state, work, { concurrency: 'concat' });
    await events.whenIdle();
    await Promise.all(range(2).map(() => failures[0].notifyListener()));
    expect([log, errors]).to.deep.equal([['ran', 'ran', 'ran'], ['boom']]);
  });

  it('gives an interceptor work with the methods of a promise', async () => {
    const { events, log } = createBus({
      interceptor: ({ notifyListener, event }) =>
        event.payload
          ? notifyListener().catch((error) => log.push(error))
          : notifyListener().finally(() => log.push('over')),
    });
    events.on(ping, ({ payload }) => sleep().then(() => payload && throwing(payload)()), { concurrency: 'concat' });
    for (const payload of ['boom', undefined]) events.dispatch(ping(payload));
    await events.whenIdle();
    expect(log).to.deep.equal(['boom', 'over']);
  });

  it('keeps work running when its awaited dispatch is cancelled', async () => {
    const { events } = createBus();
    const [started, work] = [deferred(), new Subject()];
    events.on(ping, () => (started.resolve(), work), { concurrency: 'merge' });
    const waiter = events.dispatch$(ping()).subscribe();
    await started.promise;
    waiter.unsubscribe();
    expect(work.observed).to.equal(true);
  });

  it('is needed for an Observable to run: without it there is one warning for each type', async () => {
    const { events, log } = createBus();
    const [saved, quiet] = [eventType('saved'), eventType('quiet')];
    const save = () => defer(() => (log.push('subscribed'), NEVER));
    events.on(saved, save);
    events.on(quiet, () => new Subject());
    events.on(quiet, () => ({}));
    const seen = record(events.observe([saved, quiet]), payloadOf);
    for (const event of [saved(1), saved(2), quiet(3)]) await events.dispatchAsync(event);
    expect([log, seen]).to.deep.equal([[], [1, 2, 3]]);
    expectSlipWarnings(/handler save for saved returned an Observable.*concurrency/);
  });

  it('is not suggested for the method of a listener class, which cannot have it', async () => {
    const { events, store, log } = createBus();
    const Jobs = listenerClass('Jobs');
    store.add(Jobs, { started: ({ source }) => (log.push(source), NEVER) });
    await events.dispatchAsync(new BusEvent('ada', Jobs), 'started');
    expect([log, takeWarned()]).to.deep.equal([['ada'], []]);
  });
});
