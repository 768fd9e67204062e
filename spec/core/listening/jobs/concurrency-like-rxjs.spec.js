import { expect } from 'chai';
import fc from 'fast-check';
import { DefaultListenerStore } from 'rx-jeve';
import {
  catchError,
  concatMap,
  defer,
  EMPTY,
  exhaustMap,
  finalize,
  mergeMap,
  of,
  Subject,
  switchMap,
  tap,
  timer,
} from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { ping, throwing } from '../../../support/fixtures.js';
import { PROPERTY_SETTINGS } from '../../../support/properties.js';
import { PROVIDERS } from '../../../support/providers.js';

const OPERATORS = { merge: mergeMap, concat: concatMap, switch: switchMap, exhaust: exhaustMap };
const ON_VIRTUAL_TIME = PROVIDERS.filter(({ name }) => name !== 'custom');

// Work never ends in the frame in which an event comes: a scheduled provider would rightly break that tie otherwise.
const request = fc.record({
  at: fc.nat(12).map((slot) => slot * 100),
  takes: fc.option(fc.nat(4).map((slots) => slots * 100 + 1)),
  fails: fc.boolean(),
});

/** Runs on virtual time, and returns when each piece of work started, emitted, failed and was torn down. */
function timeline(requests, endsAt, connect) {
  const scheduler = new TestScheduler(() => {});
  const log = [];
  const note = (what) => log.push(`${scheduler.now()}: ${what}`);
  const work = (index) => {
    const { takes, fails } = requests[index];
    note(`start ${index}`);
    return defer(() => (takes ? timer(takes) : of(0))).pipe(
      tap(() => (fails ? throwing(index)() : note(`value ${index}`))),
      finalize(() => note(`end ${index}`)),
    );
  };
  scheduler.run(() => {
    const { send, end } = connect(work, (error) => note(`failure ${error}`));
    requests.forEach(({ at }, index) => timer(at).subscribe(() => send(index)));
    timer(endsAt).subscribe(end);
  });
  return log.sort();
}

describe('concurrency on virtual time', () => {
  for (const kind of ON_VIRTUAL_TIME) {
    for (const [concurrency, operator] of Object.entries(OPERATORS)) {
      it(`'${concurrency}' does what ${operator.name} does, on the ${kind.name} provider`, () => {
        const withOperator = (work, failed) => {
          const source = new Subject();
          const safe = (index) => work(index).pipe(catchError((error) => (failed(error), EMPTY)));
          const subscription = source.pipe(operator(safe)).subscribe();
          return { send: (index) => source.next(index), end: () => subscription.unsubscribe() };
        };
        const withBus = (work, exceptionCallback) => {
          const events = kind.make(new DefaultListenerStore(), { exceptionCallback });
          const handle = events.on(ping, ({ payload }) => work(payload), { concurrency });
          return { send: (index) => events.dispatch(ping(index)), end: () => handle.unsubscribe() };
        };
        const endsAt = fc.nat(30).map((slot) => slot * 100 + 50);
        const property = fc.property(fc.array(request, { maxLength: 8 }), endsAt, (...program) => {
          expect(timeline(...program, withBus)).to.deep.equal(timeline(...program, withOperator));
        });
        fc.assert(property, PROPERTY_SETTINGS);
      });
    }

    it(`keeps dispatch$ and busy$ in the marble diagram, on the ${kind.name} provider`, () => {
      new TestScheduler((actual, expected) => expect(actual).to.deep.equal(expected)).run(
        ({ cold, expectObservable }) => {
          const events = kind.make(new DefaultListenerStore());
          events.on(ping, () => cold('                  --x-|'), { concurrency: 'concat' });
          expectObservable(events.dispatch$(ping(1))).toBe('----(a|)', { a: ping(1) });
          expectObservable(events.dispatch$(ping(2))).toBe('--------(b|)', { b: ping(2) });
          expectObservable(events.busy$, '-^').toBe('       -t------f', { t: true, f: false });
        },
      );
    });
  }
});
