// Long cycles that are no runaways, and the timer that tells them from one.
import { expect } from 'chai';
import { DispatchLimitError, eventType, link, respond } from 'rx-jeve';
import { asapScheduler, from, mergeAll, NEVER, queueScheduler } from 'rxjs';
import sinon from 'sinon';
import { create } from '../../support/bus.js';
import { deferred, ping, pong, range, sleep } from '../../support/fixtures.js';
import { onEveryProvider } from '../../support/providers.js';

const row = eventType('row');

onEveryProvider(
  'a poll that waits on the timer of a linked provider',
  (createBus) => {
    it('goes on past maxCascadeSize', async () => {
      const clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'setInterval', 'clearInterval'], loopLimit: 5000 });
      const [near, far] = range(2).map(() => createBus({ maxCascadeSize: 10 }));
      link(near.events, far.events, { inherit: pong, bubble: ping });
      far.events.on(ping, () => sleep(1000));
      far.events.on(ping, () => far.events.dispatch(pong()));
      near.events.on(pong, () => void (near.log.push('round') < 50 && near.events.dispatchAsync(ping())));
      void near.events.dispatchAsync(ping());
      await clock.runAllAsync();
      expect([...near.errors, ...far.errors]).to.deep.equal([]);
      expect(near.log).to.have.length(50);
    });
  },
  (kind) => !kind.parallel,
);

for (const [name, scheduler] of Object.entries({ queue: queueScheduler, asap: asapScheduler })) {
  describe(`a poll on the ${name} provider whose wait and whose next dispatch are in different deliveries`, () => {
    const inherit = (parent) => {
      const child = create({ maxCascadeSize: 30 }, scheduler).events;
      link(child, parent, { inherit: ping });
      return child;
    };

    for (const [where, arrange] of Object.entries({
      'a child that inherits the event': (events, wait, again) => {
        events.on(ping, wait);
        inherit(events).on(ping, again);
      },
      'the sibling of the child that waits': (events, wait, again) => {
        inherit(events).on(ping, wait);
        inherit(events).on(ping, again);
      },
      "a listener of a responder's answer": (events, wait, again) => {
        events.on(ping, wait);
        respond(events, ping, () => pong());
        events.on(pong, again);
      },
    })) {
      async function poll(wait) {
        const [{ events }, end] = [create({ maxCascadeSize: 30 }, scheduler), deferred()];
        let rounds = 0;
        arrange(
          events,
          wait,
          () => void (++rounds < 40 ? events.dispatchAsync(ping()).catch(end.resolve) : end.resolve('done')),
        );
        void events.dispatchAsync(ping());
        return end.promise;
      }

      it(`goes on past maxCascadeSize from ${where}`, async () => {
        expect(await poll(() => sleep(3))).to.equal('done');
      });

      it(`is still ended if it waits only for a microtask, from ${where}`, async () => {
        expect(await poll(async () => {})).to.be.instanceOf(DispatchLimitError);
      });
    }
  });
}

for (const [name, scheduler] of Object.entries({ synchronous: undefined, asap: asapScheduler })) {
  describe(`120,000 answers after one retry, on the ${name} provider`, () => {
    const rows = (type) => range(120_000).map(() => type('last'));

    for (const [what, answer] of Object.entries({
      'in one list': async () => rows(row),
      'from an Observable': () => from(Promise.resolve(rows(row))).pipe(mergeAll()),
      "of the question's own type": async () => rows(ping),
    })) {
      it(`are all delivered ${what}`, async () => {
        const { events, errors } = create({}, scheduler);
        let heard = 0;
        events.on([row, ping], ({ payload }) => void (payload === 'last' && heard++));
        respond(events, ping, ({ payload }) => {
          if (payload === 'first') return Promise.resolve(ping('retry'));
          return payload === 'retry' ? answer() : undefined;
        });
        events.dispatch(ping('first'));
        await events.whenIdle();
        expect(errors).to.deep.equal([]);
        expect(heard).to.equal(120_000);
      });
    }
  });
}

describe('late answers past the limit', () => {
  it('go on if they are no part of the cycle', async () => {
    const { events, errors } = create({ maxCascadeSize: 6 }, queueScheduler);
    const saved = sinon.spy();
    respond(events, ping, async ({ payload }) => (payload ? range(20).map(() => row()) : ping('retry')));
    respond(events, row, async () => pong());
    events.on(pong, saved);
    events.dispatch(ping());
    await events.whenIdle();
    expect(errors).to.deep.equal([]);
    expect(saved.callCount).to.equal(20);
  });

  it('end a cycle that takes two ways in turn, with a timer that ends at close', async () => {
    const clock = sinon.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    const { events, errors } = create({ maxCascadeSize: 20 }, queueScheduler);
    let laps = 0;
    respond(events, ping, async () => (laps++ % 2 ? pong() : row()));
    respond(events, [pong, row], () => ping());
    events.dispatch(ping());
    await events.whenIdle();
    expect(errors.map((error) => error.constructor)).to.deep.equal([DispatchLimitError]);
    expect(clock.countTimers()).to.equal(1);
    events.close();
    expect(clock.countTimers()).to.equal(0);
  });
});

describe("a 'concat' handler", () => {
  it('may queue 300,000 events for itself', () => {
    const { events, errors } = create();
    const handler = () => {
      for (let index = 0; index < 300_000; index++) events.dispatch(ping(index));
      return NEVER;
    };
    events.on(ping, handler, { concurrency: 'concat' });
    events.dispatch(ping());
    expect(errors).to.deep.equal([]);
  });
});

onEveryProvider('a poll whose rounds each finish after a timer', (create) => {
  it('is no runaway, and leaves no timer', async () => {
    const clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'setInterval', 'clearInterval'], loopLimit: 5000 });
    const { events, errors, log } = create({ maxCascadeSize: 10 });
    events.on(ping, () => sleep(1000));
    events.on(ping, () => log.push('round') && void events.events$);
    events.events$.subscribe(() => log.length < 300 && void events.dispatchAsync(ping()));
    const timersAtIdle = events.dispatchAsync(ping()).then(async () => (await events.whenIdle(), clock.countTimers()));
    await clock.runAllAsync();
    expect([log.length, errors, await timersAtIdle]).to.deep.equal([300, [], 0]);
  });
});
