import { expect } from 'chai';
import fc from 'fast-check';
import { drain, eventType, pipeEvents, PriorityListenerStore } from 'rx-jeve';
import * as rx from 'rxjs';
import { create as createBus } from '../../../support/bus.js';
import { payloadOf, range, record } from '../../../support/fixtures.js';
import { PROPERTY_SETTINGS } from '../../../support/properties.js';
import { onEveryProvider, PROVIDERS } from '../../../support/providers.js';
import { expectWarnings } from '../../../support/warnings.js';

const [row, batch, total] = ['row', 'batch', 'total'].map((name) => eventType(name));
const add = (one, other) => one + other;
const sumOf = (numbers) => numbers.reduce(add, 0);
/** Adds a pipeline whose operator takes and gives payloads. */
const pipePayloads = (events, from, operator, to, options) =>
  pipeEvents(
    events,
    from,
    rx.pipe(
      rx.map(payloadOf),
      operator,
      rx.map((value) => to(value)),
    ),
    options,
  );

onEveryProvider('ten rows in batches of four, which feed a second pipeline under drain', (create) => {
  async function drainRows(createOperator, options) {
    const { events } = create();
    const totals = record(events.observe(total), payloadOf);
    const factor = new rx.Subject();
    pipePayloads(events, batch, createOperator(factor), total, options);
    pipePayloads(events, row, rx.pipe(rx.bufferCount(4), rx.map(sumOf)), batch);
    factor.next(10);
    range(10).forEach(() => events.dispatch(row(1)));
    await drain(events);
    return totals.slice(0, -1);
  }

  for (const [name, createOperator, staged, unstaged] of [
    ['reduce', () => rx.reduce(add, 0), [10], [8, 2]],
    ['withLatestFrom', (factor) => rx.withLatestFrom(factor, (one, other) => one * other), [40, 40, 20], [40, 40]],
  ]) {
    it(`all reach one run of ${name} in a higher stage`, async () => {
      expect(await drainRows(createOperator, { stage: 1 })).to.deep.equal(staged);
    });

    it(`start ${name} afresh without a stage, with one warning that advises it`, async () => {
      expect(await drainRows(createOperator)).to.deep.equal(unstaged);
      expectWarnings(/pipeline of batch .* stage/);
    });
  }
});

describe('stage', () => {
  it('may be negative, and a chain may have more stages than drain has rounds', async () => {
    const [{ events }, types] = [createBus(), range(151).map((index) => eventType(`step${index}`))];
    for (const index of range(150).reverse())
      pipePayloads(events, types[index], rx.last(), types[index + 1], { stage: index - 1 });
    const heard = record(events.observe(types[150]), payloadOf);
    events.dispatch(types[0]('draft'));
    await drain(events);
    expect(heard).to.deep.equal(['draft', '|']);
  });

  for (const stage of [1.5, '1', NaN, Infinity, null]) {
    it(`is refused at the call if it is the ${typeof stage} ${stage}`, () => {
      expect(() => pipeEvents(createBus().events, row, rx.ignoreElements(), { stage })).to.throw(TypeError, 'stage');
    });
  }
});

describe('generated chains of staged pipelines', () => {
  const OPERATORS = {
    map: () => rx.map((number) => number + 1),
    filter: () => rx.filter((number) => number % 3 !== 0),
    buffer: () => rx.pipe(rx.bufferCount(3), rx.map(sumOf)),
    debounce: () => rx.debounceTime(60_000),
    reduce: () => rx.reduce(add, 0),
    scan: () => rx.scan(add, 0),
    pairwise: () => rx.pipe(rx.pairwise(), rx.map(sumOf)),
    takeLast: () => rx.takeLast(2),
    take: () => rx.take(4),
    endWith: () => rx.endWith(7),
    defaultIfEmpty: () => rx.defaultIfEmpty(5),
    promise: () => rx.concatMap(async (number) => number * 2),
    repeat: () => rx.pipe(rx.take(2), rx.reduce(add, 0), rx.repeat(3)),
  };
  const programs = fc.record({
    kind: fc.constantFrom(...PROVIDERS.filter(({ name }) => !['async', 'animationFrame', 'parallel'].includes(name))),
    chain: fc.array(fc.record({ name: fc.constantFrom(...Object.keys(OPERATORS)), addedAt: fc.nat(9) }), {
      minLength: 1,
      maxLength: 5,
    }),
    numbers: fc.array(fc.nat(9), { maxLength: 12 }),
  });

  function inPlainRxJS({ chain, numbers }) {
    const source = new rx.Subject();
    // Each step is hot, as a pipeline's input is, so that one which repeats does not start the earlier ones again.
    const sharing = { resetOnComplete: false, resetOnRefCountZero: false };
    const steps = chain.flatMap(({ name }) => [OPERATORS[name](), rx.share(sharing)]);
    const result = rx.lastValueFrom(source.pipe(...steps, rx.toArray()));
    for (const number of numbers) source.next(number);
    source.complete();
    return result;
  }

  async function onBus({ kind, chain, numbers }) {
    const events = kind.make(new PriorityListenerStore());
    const types = range(chain.length + 1).map((index) => eventType(`step${index}`));
    const heard = record(events.observe(types.at(-1)), payloadOf);
    for (const stage of range(chain.length).sort((one, other) => chain[one].addedAt - chain[other].addedAt)) {
      pipePayloads(events, types[stage], OPERATORS[chain[stage].name](), types[stage + 1], { stage });
    }
    for (const number of numbers) events.dispatch(types[0](number));
    await drain(events);
    return heard.slice(0, -1);
  }

  it('give under drain what their operators give in plain RxJS when the source completes', async () => {
    const property = fc.asyncProperty(programs, async (program) => {
      expect(await onBus(program)).to.deep.equal(await inPlainRxJS(program));
    });
    await fc.assert(property, { ...PROPERTY_SETTINGS, numRuns: PROPERTY_SETTINGS.numRuns * 5 });
  }).timeout(PROPERTY_SETTINGS.numRuns * 1000);
});
