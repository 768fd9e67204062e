import { expect } from 'chai';
import fc from 'fast-check';
import { dispatchSettled, respond } from 'rx-jeve';
import { defer, EMPTY, groupBy, map, merge, mergeMap, NEVER, timer } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { create } from '../../../support/bus.js';
import { deferred, ping, pong, range } from '../../../support/fixtures.js';
import { PROPERTY_SETTINGS } from '../../../support/properties.js';
import { onEveryProvider } from '../../../support/providers.js';

describe('maxConcurrency', () => {
  const jobs = fc.array(fc.record({ at: fc.nat(12), takes: fc.nat(6), key: fc.nat(1) }), { maxLength: 12 });

  it('runs generated marbles as mergeMap does, for each key', () => {
    const property = fc.property(
      jobs,
      fc.integer({ min: 1, max: 4 }),
      fc.constantFrom('merge', 'concat'),
      fc.boolean(),
      (generated, limit, concurrency, isKeyed) => {
        const keyOf = ({ key }) => isKeyed && key;
        function startsWith(connect) {
          const starts = [];
          const scheduler = new TestScheduler();
          scheduler.run(() => {
            const work = (job) =>
              defer(
                () => (starts.push([scheduler.now(), generated.indexOf(job)]), job.takes ? timer(job.takes) : EMPTY),
              );
            connect(merge(...generated.map((job) => timer(job.at).pipe(map(() => job)))), work);
          });
          return starts;
        }
        const expected = startsWith((source, work) =>
          source.pipe(groupBy(keyOf), mergeMap(mergeMap(work, limit))).subscribe(),
        );
        const actual = startsWith((source, work) => {
          const { events } = create();
          const options = { concurrency, maxConcurrency: limit, key: ({ payload }) => keyOf(payload) };
          events.on(ping, ({ payload }) => work(payload), options);
          source.subscribe((job) => events.dispatch(ping(job)));
        });
        expect(actual).to.deep.equal(expected);
      },
    );
    fc.assert(property, { ...PROPERTY_SETTINGS, numRuns: PROPERTY_SETTINGS.numRuns * 5 });
  });

  it('counts only the jobs that wait against maxPending', () => {
    const { events, errors } = create({ maxPending: 1 });
    respond(events, ping, () => NEVER, { maxConcurrency: 2 });
    const failures = range(4).map(() => (events.dispatch(ping()), errors.length));
    expect(failures).to.deep.equal([0, 0, 0, 1]);
  });
});

onEveryProvider('keepLatest', (create) => {
  for (const [options, outcomes] of [
    [{ concurrency: 'concat' }, 'ok dropped dropped dropped ok'],
    [{ concurrency: 'merge', maxConcurrency: 2 }, 'ok ok dropped dropped ok'],
    [{ concurrency: 'concat', key: ({ payload }) => payload % 2 }, 'ok ok dropped ok ok'],
  ]) {
    it(`lets only the newest event wait, with ${Object.keys(options)}`, async () => {
      const [{ events, log }, gate] = [create(), deferred()];
      events.on(ping, ({ payload }) => (log.push(payload), gate.promise), { ...options, keepLatest: true });
      const settlements = range(5).map((number) => dispatchSettled(events, ping(number)));
      await dispatchSettled(events, pong());
      gate.resolve();
      const actual = (await Promise.all(settlements)).map(({ notifications }) => notifications[0].outcome);
      expect(actual.join(' ')).to.equal(outcomes);
      expect(log).to.have.members(range(5).filter((number) => actual[number] === 'ok'));
    });
  }
});

describe('a combination of options that cannot work', () => {
  for (const options of [
    { concurrency: 'switch', maxConcurrency: 2 },
    { concurrency: 'exhaust', maxConcurrency: 2 },
    { concurrency: 'merge', maxConcurrency: 0 },
    { concurrency: 'merge', keepLatest: true },
    { concurrency: 'switch', keepLatest: true },
    { concurrency: 'concat', keepLatest: 'yes' },
    { keepLatest: true },
  ]) {
    it(`is refused at the call: ${JSON.stringify(options)}`, () => {
      const { events } = create();
      expect(() => events.on(ping, () => {}, options)).to.throw(TypeError, /maxConcurrency|keepLatest/);
      expect(() => respond(events, ping, () => {}, options)).to.throw(TypeError, /maxConcurrency|keepLatest/);
    });
  }

  it('is maxConcurrency alone for on, which has no default concurrency', () => {
    expect(() => create().events.on(ping, () => {}, { maxConcurrency: 2 })).to.throw(TypeError, 'maxConcurrency');
  });
});
