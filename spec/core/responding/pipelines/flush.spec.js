import { AsyncLocalStorage } from 'node:async_hooks';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect } from 'chai';
import { dispatchSettled, drain, eventType, pipeEvents, request } from 'rx-jeve';
import * as rx from 'rxjs';
import sinon from 'sinon';
import { until } from '../../../support/bridge/contract.js';
import { create as createBus } from '../../../support/bus.js';
import { deferred, payloadOf, range, record, rejectionOf } from '../../../support/fixtures.js';
import { takeWarned } from '../../../support/hooks.js';
import { onEveryProvider } from '../../../support/providers.js';
import { expectWarnings } from '../../../support/warnings.js';

const [typed, paused, saved, batched] = ['typed', 'paused', 'saved', 'batched'].map((name) => eventType(name));

/** Adds a pipeline that saves each `paused` draft. The save of `'old'` lasts until `gate` opens. */
function addSaving(events) {
  const [log, gate, flushed] = [[], deferred(), deferred()];
  const save = async ({ payload }) => {
    log.push(`start ${payload}`);
    if (payload === 'old') await gate.promise;
    log.push(`end ${payload}`);
    return saved(payload);
  };
  const saving = pipeEvents(events, paused, rx.pipe(rx.tap({ complete: flushed.resolve }), rx.concatMap(save)));
  events.dispatch(paused('old'));
  return { log, gate, flushed: flushed.promise, saving };
}

onEveryProvider('an event for a flushed pipeline', (create) => {
  it('waits until the old run has ended', async () => {
    const { events } = create();
    const { log, gate, flushed } = addSaving(events);
    const heard = record(events.observe(saved), payloadOf);
    pipeEvents(
      events,
      typed,
      rx.pipe(
        rx.debounceTime(60_000),
        rx.map(({ payload }) => paused(payload)),
      ),
    );
    events.dispatch(typed('new'));
    const drained = drain(events);
    await flushed;
    await events.whenIdle();
    gate.resolve();
    await drained;
    expect(log).to.deep.equal(['start old', 'end old', 'start new', 'end new']);
    expect(heard).to.deep.equal(['old', 'new', '|']);
    expectWarnings(/pipeline of paused .* stage/);
  });

  for (const [how, send] of Object.entries({
    dispatchAsync: (events, event) => events.dispatchAsync(event),
    dispatchSettled,
  })) {
    it(`does not wait under ${how}, and takes those that wait along ahead of it`, async () => {
      const { events } = create();
      const { log, gate, flushed } = addSaving(events);
      const drained = drain(events);
      await flushed;
      events.dispatch(paused('plain'));
      await send(events, paused('awaited'));
      await until(() => log.includes('end awaited'));
      gate.resolve();
      await drained;
      expect(log.filter((line) => line.startsWith('end'))).to.deep.equal(['end plain', 'end awaited', 'end old']);
      expectWarnings(/stage/);
    });
  }

  it('is answered if the old run itself has requested it', async () => {
    const { events } = create();
    const heard = record(events.observe(batched), payloadOf);
    pipeEvents(events, [typed, paused], (input) =>
      rx.merge(
        input.pipe(
          rx.filter(paused.match),
          rx.map(({ payload }) => saved(payload)),
        ),
        input.pipe(
          rx.filter(typed.match),
          rx.takeLast(1),
          rx.concatMap(({ payload }) => request(events, paused(payload), saved)),
          rx.map((answer) => batched(answer)),
        ),
      ),
    );
    events.dispatch(typed('draft'));
    await drain(events);
    expect(heard).to.deep.equal(['draft', '|']);
    expectWarnings(/stage/);
  });

  it('is dropped if the pipeline is removed meanwhile', async () => {
    const { events } = create();
    const { log, flushed, saving } = addSaving(events);
    const drained = drain(events);
    await flushed;
    events.dispatch(paused('new'));
    await events.whenIdle();
    saving.unsubscribe();
    await drained;
    expect(log).to.deep.equal(['start old']);
  });
});

describe('an event that has waited for the end of a flushed run', () => {
  it('is given in the async context of its dispatch', async () => {
    const [{ events }, storage, gate, seen] = [createBus(), new AsyncLocalStorage(), new rx.Subject(), []];
    const note = rx.tap(() => seen.push(storage.getStore()));
    pipeEvents(events, typed, rx.pipe(note, rx.ignoreElements(), rx.concatWith(gate)));
    const drained = drain(events);
    await until(() => gate.observed);
    storage.run('request', () => events.dispatch(typed()));
    gate.complete();
    await drained;
    storage.disable();
    expect(seen).to.deep.equal(['request']);
  });
});

onEveryProvider('a flushed pipeline that subscribes to its input again', (create) => {
  async function drainBatches(count, ...operators) {
    const { events, errors } = create();
    const heard = record(events.observe(batched), payloadOf);
    pipeEvents(
      events,
      typed,
      rx.pipe(
        rx.map(payloadOf),
        rx.take(2),
        rx.toArray(),
        rx.map((all) => batched(all)),
        ...operators,
      ),
    );
    for (const number of range(count)) events.dispatch(typed(number));
    await drain(events);
    expect(errors).to.deep.equal([]);
    return heard.slice(0, -1);
  }

  it('for ever gives only what it held, and is unsubscribed with a warning', async () => {
    const ended = sinon.spy();
    expect(await drainBatches(3, rx.repeat(), rx.finalize(ended))).to.deep.equal([[0, 1], [2]]);
    expect(ended.callCount).to.equal(1);
    expectWarnings(/pipeline of typed has subscribed to its completed input/);
  });

  it('a few times runs to its end', async () => {
    expect(await drainBatches(3, rx.repeat(4))).to.deep.equal([[0, 1], [2], [], []]);
  });

  it('for ever, each time after a promise, is stopped too', async () => {
    const later = rx.concatMap(async (event) => (event.payload.length > 0 ? event : null));
    expect(await drainBatches(1, later, rx.repeat())).to.deep.equal([[0]]);
    expectWarnings(/has subscribed to its completed input/);
  });
});

describe('queued sagas under drain', () => {
  it('run to their end if one event has 1,500 steps that wait for I/O, each until an event cancels it', async () => {
    const { events } = createBus();
    const heard = record(events.observe(paused));
    const send = (input) => rx.from(nextTurn(paused())).pipe(rx.takeUntil(input.pipe(rx.filter(saved.match))));
    pipeEvents(events, [typed, saved], (input) =>
      input.pipe(
        rx.concatMap(() => rx.range(1500)),
        rx.concatMap(() => send(input)),
      ),
    );
    events.dispatch(typed());
    await drain(events);
    expect(heard.slice(0, -1)).to.have.length(1500);
  });

  for (const [count, how, first] of [
    [900, 'at once', () => rx.of(paused())],
    [2000, 'after a promise', async () => paused()],
  ]) {
    it(`all run to their end if ${count} of them wait for an event ${how}`, async () => {
      const { events } = createBus();
      const heard = record(events.observe(paused));
      const reply = (input) => input.pipe(rx.first(saved.match, null), rx.ignoreElements());
      pipeEvents(events, [typed, saved], (input) =>
        input.pipe(
          rx.filter(typed.match),
          rx.concatMap(() => rx.concat(first(), reply(input))),
        ),
      );
      range(count).forEach(() => events.dispatch(typed()));
      await drain(events);
      expect(heard.slice(0, -1)).to.have.length(count);
    });
  }
});

describe('a pipeline that does not end with its input', () => {
  const combine = (events) =>
    pipeEvents(events, typed, rx.pipe(rx.combineLatestWith(events.observe(saved)), rx.ignoreElements()));

  it('is named in one warning, ten seconds after its flush', async () => {
    const [clock, { events }, controller] = [sinon.useFakeTimers(), createBus(), new AbortController()];
    combine(events);
    pipeEvents(events, paused, rx.pipe(rx.delay(9000), rx.ignoreElements()));
    events.dispatch(paused());
    const rejection = rejectionOf(drain(events, { signal: controller.signal }));
    await clock.tickAsync(9999);
    expect(takeWarned()).to.deep.equal([]);
    await clock.tickAsync(1);
    controller.abort();
    await rejection;
    expectWarnings(/pipeline of typed has not ended/);
  });

  it('is named when the signal cuts drain short, and so is a later stage that has taken an event', async () => {
    const [clock, { events }, controller] = [sinon.useFakeTimers(), createBus(), new AbortController()];
    combine(events);
    for (const type of [paused, batched]) pipeEvents(events, type, rx.ignoreElements(), { stage: 1 });
    events.dispatch(paused());
    const rejection = rejectionOf(drain(events, { signal: controller.signal }));
    await clock.tickAsync(1);
    controller.abort();
    await rejection;
    expect(takeWarned().map((text) => /pipeline of (\w+) had not ended/.exec(text)[1])).to.deep.equal([
      'typed',
      'paused',
    ]);
    expect(clock.countTimers()).to.equal(0);
  });
});

describe('an operator that does not emit as its source completes', () => {
  for (const [name, operator, expected] of [
    ['auditTime', () => rx.auditTime(5000), [2]],
    ['a trailing throttleTime', () => rx.throttleTime(5000, undefined, { leading: false, trailing: true }), [2]],
    ['sampleTime', () => rx.sampleTime(5000), []],
  ]) {
    it(`${expected.length > 0 ? 'is waited out' : 'loses its value'} under drain: ${name}`, async () => {
      const [clock, { events }] = [sinon.useFakeTimers(), createBus()];
      const heard = record(events.observe(paused), payloadOf);
      pipeEvents(
        events,
        typed,
        rx.pipe(
          operator(),
          rx.map(({ payload }) => paused(payload)),
        ),
      );
      for (const number of [1, 2]) events.dispatch(typed(number));
      const drained = drain(events);
      await clock.tickAsync(4999);
      expect(events.canDispatch()).to.equal(expected.length > 0);
      await clock.tickAsync(1);
      await drained;
      expect(heard).to.deep.equal([...expected, '|']);
    });
  }
});
