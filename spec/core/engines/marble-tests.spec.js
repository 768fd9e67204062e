import { expect } from 'chai';
import { EventProvider } from 'rx-jeve';
import { asyncScheduler, map } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { payloadOf, ping, throwing } from '../../support/fixtures.js';
import { closeAfter } from '../../support/hooks.js';

const FRAMES = '----x---x---x';

function marbles(step, spec) {
  new TestScheduler((actual, expected) => expect(actual).to.deep.equal(expected)).run((helpers) => {
    const choice = EventProvider.configure().defaultStore();
    const builder = choice[step]().exceptionCallback(() => {});
    const events = closeAfter(builder.create());
    const feed = (diagram) => helpers.hot(diagram).subscribe((payload) => events.dispatch(ping(payload)));
    helpers.animate(FRAMES);
    spec({ ...helpers, events, feed, heard: events.observe(ping).pipe(map(payloadOf)) });
  });
}

describe('in marble tests', () => {
  const CASES = [
    ['useQueueProvider', '       -ab---c'],
    ['useAsapProvider', '        -ab---c'],
    ['useAsynchronousProvider', '-ab---c'],
    ['useParallelProvider', '    -ab---c'],
    ['useAnimationFrameProvider', '----(ab)c'],
  ];
  for (const [step, expected] of CASES) {
    it(`${step} runs on virtual time, with its output and its failures`, () =>
      marbles(step, ({ events, feed, heard, expectObservable }) => {
        feed('-ab---c');
        events.on(ping, throwing('boom'));
        expectObservable(heard).toBe(expected);
        expectObservable(events.events$).toBe(expected, { a: ping('a'), b: ping('b'), c: ping('c') });
        expectObservable(events.failures$.pipe(map(({ event }) => event.payload))).toBe(expected);
      }));
  }

  it('queue delivers inside dispatch, asap before a timer, and async after an earlier one', () => {
    for (const [step, expected] of [
      ['useQueueProvider', ['event', 'after dispatch', 'timer']],
      ['useAsapProvider', ['after dispatch', 'event', 'timer']],
      ['useAsynchronousProvider', ['after dispatch', 'timer', 'event']],
    ]) {
      const log = [];
      marbles(step, ({ events }) => {
        events.on(ping, () => log.push('event'));
        asyncScheduler.schedule(() => log.push('timer'));
        events.dispatch(ping());
        log.push('after dispatch');
      });
      expect(log).to.deep.equal(expected);
    }
  });

  it('a listener that dispatches again runs once a frame', () =>
    marbles('useAnimationFrameProvider', ({ events, feed, heard, expectObservable }) => {
      events.on(ping, ({ payload }) => payload < 'c' && events.dispatch(ping(payload === 'a' ? 'b' : 'c')));
      feed('                       -a');
      expectObservable(heard).toBe('----a---b---c');
    }));

  it('a subscription hears only what is delivered while it lasts', () =>
    marbles('useAnimationFrameProvider', ({ feed, heard, expectObservable }) => {
      feed('                   -a---b---c');
      expectObservable(heard, '--^-------!').toBe('----a---b');
    }));

  it('busy$ follows the frames, and close drops what waits', () =>
    marbles('useAnimationFrameProvider', ({ events, feed, heard, hot, expectObservable }) => {
      feed('                              -a----b');
      hot('                               -------x').subscribe(() => events.close());
      expectObservable(heard).toBe('      ----a--|');
      expectObservable(events.busy$).toBe('ft--f-t(f|)', { t: true, f: false });
    }));
});
