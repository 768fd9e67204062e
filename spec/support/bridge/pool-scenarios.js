// What a pool must do on real workers, in Node, Bun, Deno, Chromium and Firefox. The far side is `pool-worker.js`.
import { expect } from 'chai';
import { dispatchSettled, eventType } from 'rx-jeve';
import { range, until } from './contract.js';
import { asked, request, shared, sleep, unwanted } from './far-side.js';
import { POOL_DRAIN_SCENARIOS } from './pool-drain-scenarios.js';

/** Where a worker ends when it throws, and where it lives on. */
const SERVERS = ['Node', 'Bun', 'Deno'];
const BROWSERS = ['Chromium', 'Firefox'];

const settle = (events, action, value, options) => dispatchSettled(events, request({ do: action, value }), options);
const oks = async (settling) => (await Promise.all(settling)).map(({ ok }) => ok);
const failureOf = async (settling) => (await settling).notifications[0].error;

/** Sends an event, and cancels it once its far listener has started. */
async function cancelWhenStarted({ events, replies }, event) {
  const controller = new AbortController();
  const settling = dispatchSettled(events, event, { signal: controller.signal });
  await until(() => replies.includes('started'));
  controller.abort();
  expect((await settling).outcome).to.equal('cancelled');
}

/**
 * A scenario runs in every runtime, or `only` in those that it lists. It is given:
 *
 * - `startPool(options, workerOptions)`, `startList(length, options)` and `startOne(workerOptions)`, for a pool that starts its
 *   workers, a pool over a list, and `overPort`. Each returns a near side, with a `count` of `started` and `live` workers.
 *   `workerOptions` may be a function of how many have been started before.
 * - `warnings`, those of this thread's console. It has to take out the ones that it expects.
 */
export const POOL_SCENARIOS = [
  ...POOL_DRAIN_SCENARIOS,
  {
    title: 'replaces workers that die, and fails only their own events',
    async run({ startPool }) {
      const { events, crossing, errors, count } = startPool({ size: 2 });
      const actions = ['exit', 'exit', 'echo', 'exit', 'echo', 'echo'];
      expect(await oks(actions.map((action) => settle(events, action)))).to.deep.equal(
        actions.map((each) => each === 'echo'),
      );
      await until(() => count.started === 5);
      expect(errors).to.have.length(3);
      expect(count.live).to.equal(2);
      expect(crossing.closed).to.equal(false);
    },
  },
  {
    title: 'replaces a worker that drains, and loses no event',
    async run({ startPool }) {
      const { events, errors, count } = startPool({ size: 1 });
      const actions = ['drain', 'echo', 'drain', 'echo', 'echo'];
      expect(await oks(actions.map((action) => settle(events, action)))).to.deep.equal(Array(5).fill(true));
      expect(errors).to.deep.equal([]);
      expect(count).to.deep.equal({ started: 3, live: 1 });
    },
  },
  {
    title: 'lets its workers finish at a drain, and then terminates them',
    async run({ startPool }) {
      const { events, crossing, count } = startPool({ size: 2 });
      const settling = [30, 30, 30].map((milliseconds) => settle(events, 'slow', milliseconds));
      await crossing.drain();
      expect(await oks(settling)).to.deep.equal([true, true, true]);
      expect(count).to.deep.equal({ started: 2, live: 0 });
    },
  },
  {
    title: 'terminates its workers when it closes, also while they start',
    async run({ startPool }) {
      const { events, count } = startPool({ size: 3 });
      const settling = settle(events, 'echo');
      events.close();
      expect((await settling).ok).to.equal(false);
      expect(count).to.deep.equal({ started: 3, live: 0 });
    },
  },

  // Crashes
  {
    title: 'replaces a worker that throws, and fails all that it was given with that error',
    only: SERVERS,
    async run({ startPool }) {
      const { events, errors, count } = startPool({ size: 1, maxInFlight: 2 });
      const [hanging, crashing, next] = ['hang', 'crash', 'echo'].map((action) => settle(events, action));
      for (const failure of [await failureOf(hanging), await failureOf(crashing), errors[0]]) {
        expect(failure.code).to.equal('disconnected');
        expect(failure.cause).to.be.an('error');
        expect(failure.cause.message).to.include('fatal');
      }
      expect((await next).ok).to.equal(true);
      expect(errors).to.have.length(1);
      expect(count).to.deep.equal({ started: 2, live: 1 });
    },
  },
  {
    title: 'gives the error of a worker that has run out of memory',
    only: ['Node'],
    async run({ startPool }) {
      const { events } = startPool({ size: 1 });
      expect((await failureOf(settle(events, 'exhaustMemory'))).cause.code).to.equal('ERR_WORKER_OUT_OF_MEMORY');
    },
  },
  {
    title: 'over a list, gives the error of a worker that throws, and goes on with the other',
    only: SERVERS,
    async run({ startList }) {
      const { events, count } = startList(2);
      expect((await failureOf(settle(events, 'crash'))).cause.message).to.include('fatal');
      expect((await settle(events, 'echo')).ok).to.equal(true);
      expect(count).to.deep.equal({ started: 2, live: 2 });
    },
  },
  {
    title: 'as overPort, takes the last events of a worker that throws, and closes with its error',
    only: SERVERS,
    async run({ startOne }) {
      const { events, crossing, errors, replies } = startOne();
      expect((await failureOf(settle(events, 'crash', 3000))).cause.message).to.include('fatal');
      expect(replies).to.deep.equal(range(3000));
      expect(errors.map(({ code }) => code)).to.deep.equal(['disconnected']);
      expect(crossing.closed).to.equal(true);
    },
  },
  {
    title: 'as overPort, closes when its worker exits',
    async run({ startOne }) {
      const { events, crossing } = startOne();
      expect((await failureOf(settle(events, 'exit'))).code).to.equal('disconnected');
      expect(crossing.closed).to.equal(true);
    },
  },

  // Start-up
  {
    title: 'closes with the error of workers that keep dying before their handshake',
    async run({ startPool }) {
      const { events, crossing, errors, count } = startPool({ size: 2 }, { startUp: 'throws' });
      expect((await failureOf(settle(events, 'echo'))).message).to.include('broken script');
      expect(errors.at(-1).message).to.include('broken script');
      expect(crossing.closed).to.equal(true);
      expect(count.live).to.equal(0);
      expect(count.started).to.be.within(3, 6);
    },
  },
  {
    title: 'keeps a worker that throws from a timer while it starts, and reports that',
    only: BROWSERS,
    async run({ startPool }) {
      const { events, errors, count } = startPool({ size: 1 }, { startUp: 'throwsFromTimer', delay: 300 });
      expect((await settle(events, 'echo')).ok).to.equal(true);
      expect(count).to.deep.equal({ started: 1, live: 1 });
      expect(errors.map(({ code }) => code)).to.deep.equal(['remote']);
      expect(errors[0].message).to.include('stray timer');
    },
  },
  {
    title: 'gives more time to the successor of a worker that threw and was slow to start',
    only: BROWSERS,
    async run({ startPool }) {
      const { events, count } = startPool({ size: 1 }, { startUp: 'throwsFromTimer', delay: 2800 });
      expect((await settle(events, 'echo')).ok).to.equal(true);
      expect(count).to.deep.equal({ started: 2, live: 1 });
    },
  },
  {
    title: 'warns of a worker that has made no bridge after ten seconds, and goes on waiting for it',
    async run({ startPool, warnings }) {
      const { events, count } = startPool({ size: 2 }, (before) => ({ delay: before === 0 ? 0 : 11_000 }));
      void settle(events, 'hang');
      expect((await settle(events, 'echo')).ok).to.equal(true);
      expect(warnings).to.have.length(1);
      expect(warnings.pop()).to.include('no bridge');
      expect(count.started).to.equal(2);
    },
  },
  {
    title: 'warns of workers whose start-up has ended without a sign',
    only: BROWSERS,
    async run({ startPool, startOne, warnings }) {
      startPool({ size: 2 }, (before) => ({ startUp: ['rejects', 'exits'][before] }));
      startOne({ startUp: 'exits' });
      await until(() => warnings.length === 3);
      for (const warning of warnings.splice(0)) expect(warning).to.include('no bridge');
    },
  },
  {
    title: 'keeps trying to start a worker while another is healthy, and reports each failure',
    async run({ startPool }) {
      const failsToStart = (before) => before >= 1 && before <= 3;
      const { events, crossing, errors, failures, count } = startPool({ size: 2 }, (before) =>
        failsToStart(before) ? { startUp: 'throws' } : {},
      );
      void settle(events, 'hang');
      expect((await settle(events, 'echo')).ok).to.equal(true);
      const reports = errors.filter(({ code }) => code === 'disconnected');
      expect(reports).to.have.length(3);
      for (const { message } of reports) expect(message).to.include('broken script');
      expect(failures).to.deep.equal([]);
      expect(crossing.closed).to.equal(false);
      expect(count).to.deep.equal({ started: 5, live: 2 });
    },
  },
  {
    title: 'does not close for one worker that keeps failing while another is still starting',
    only: SERVERS,
    async run({ startPool }) {
      const { events } = startPool({ size: 2 }, (before) => (before === 0 ? { delay: 2000 } : { startUp: 'throws' }));
      expect((await settle(events, 'echo')).ok).to.equal(true);
    },
  },
  {
    title: 'fails a type that only a worker which keeps failing could receive',
    only: SERVERS,
    async run({ startPool }) {
      const { events, crossing } = startPool({ size: 2 }, (before) => (before === 0 ? {} : { startUp: 'throws' }));
      expect((await failureOf(dispatchSettled(events, unwanted()))).code).to.equal('disconnected');
      expect(crossing.closed).to.equal(false);
    },
  },
  {
    title: 'closes when the last healthy worker has died, and its successor fails to start too',
    only: SERVERS,
    async run({ startPool }) {
      const { events, crossing, errors, count } = startPool({ size: 2 }, (before) =>
        before === 0 ? {} : { startUp: 'throws' },
      );
      await until(() => errors.length >= 4);
      void settle(events, 'exit');
      expect((await failureOf(settle(events, 'echo'))).message).to.include('broken script');
      expect(crossing.closed).to.equal(true);
      expect(count.live).to.equal(0);
    },
  },

  // maxDuration
  {
    title: 'terminates a worker that spins past maxDuration, and does not count its start or the wait',
    async run({ startPool }) {
      const { events, failures, count } = startPool({ size: 1, maxDuration: 500 }, { delay: 600 });
      // The long one has an end, because Deno cannot stop a worker in a loop, and its process would never exit.
      const settling = [250, 5000, 0].map((milliseconds) => settle(events, 'spin', milliseconds));
      expect(await oks(settling)).to.deep.equal([true, false, true]);
      expect(count).to.deep.equal({ started: 2, live: 1 });
      expect(failures[0].message).to.match(/request.*maxDuration \(500 ms\)/);
    },
  },
  ...Object.entries({ one: request, responder: shared }).map(([what, type]) => ({
    title: `does not fail an event for the time of a cancelled ${what} that spins later`,
    async run({ startPool }) {
      const near = startPool({ size: 1, maxDuration: 600 });
      await cancelWhenStarted(near, type({ do: 'spinLater', value: 140 }));
      expect((await settle(near.events, 'sleep', 150)).ok).to.equal(true);
      expect(near.errors).to.have.length(1);
      expect(near.errors[0].message).to.include('maxDuration (600 ms)');
      expect(near.count).to.deep.equal({ started: 2, live: 1 });
    },
  })),
  {
    title: 'does not fail the events beside a cancelled one that waits past maxDuration',
    async run({ startPool }) {
      const near = startPool({ size: 1, maxDuration: 1500, maxInFlight: 4 });
      const controller = new AbortController();
      const cancelled = settle(near.events, 'endLater', 1e6, { signal: controller.signal });
      await until(() => near.replies.includes('started'));
      await sleep(1000);
      const earlier = settle(near.events, 'sleep', 800);
      controller.abort();
      await cancelled;
      expect((await earlier).ok).to.equal(true);
      expect((await settle(near.events, 'sleep', 800)).ok).to.equal(true);
      expect(near.count).to.deep.equal({ started: 2, live: 1 });
    },
  },
  {
    title: 'under maxDuration, gives a worker its next event when cancelled work has ended',
    async run({ startPool }) {
      const near = startPool({ size: 1, maxDuration: 10_000 });
      await cancelWhenStarted(near, request({ do: 'endLater', value: 300 }));
      await settle(near.events, 'echo', 'next');
      expect(near.replies).to.deep.equal(['started', 'ended', 'next']);
      expect(near.count.started).to.equal(1);
    },
  },
  {
    title: 'under maxDuration, does not wait for a responder that was told by its signal',
    async run({ startPool }) {
      const near = startPool({ size: 1, maxDuration: 5000 });
      await cancelWhenStarted(near, asked('never'));
      expect((await settle(near.events, 'echo')).ok).to.equal(true);
      expect(near.count.started).to.equal(1);
    },
  },
  {
    title: 'under maxDuration, holds up a drain for cancelled work no longer than gracePeriod',
    async run({ startPool, warnings }) {
      const near = startPool({ size: 1, maxDuration: 5000, gracePeriod: 100 });
      await cancelWhenStarted(near, request({ do: 'endLater', value: 1e6 }));
      await near.crossing.drain();
      expect(near.errors).to.deep.equal([]);
      expect(warnings.pop()).to.include('gracePeriod');
    },
  },
  {
    title: 'without maxDuration, gives a worker its next event while cancelled work runs on',
    async run({ startPool }) {
      const near = startPool({ size: 1 });
      await cancelWhenStarted(near, request({ do: 'endLater', value: 1e6 }));
      expect((await settle(near.events, 'echo')).ok).to.equal(true);
    },
  },

  // What crosses
  {
    title: 'brings back the fields of an Error',
    async run({ startPool }) {
      const { cause } = await failureOf(settle(startPool({ size: 1 }).events, 'refuse'));
      expect(cause).to.include({ name: 'RangeError', message: 'refused', statusCode: 422 });
    },
  },
  {
    title: 'keeps the order of events that the near side queues by key',
    async run({ startPool }) {
      const { events, replies, ask } = startPool({ size: 2, maxInFlight: 2 });
      const edited = eventType('edited');
      events.on(edited, ({ payload }) => ask('slow', payload), { concurrency: 'concat', key: () => 'one document' });
      for (const milliseconds of [100, 0]) events.dispatch(edited(milliseconds));
      await events.whenIdle();
      expect(replies).to.deep.equal(['first 100', 'second 100', 'first 0', 'second 0']);
    },
  },
  {
    title: 'delivers a Buffer as a Uint8Array',
    only: SERVERS,
    async run({ startPool }) {
      const { ask, replies } = startPool({ size: 1 });
      await ask('type', Buffer.from('text'));
      expect(replies).to.deep.equal(['Uint8Array']);
    },
  },
];
