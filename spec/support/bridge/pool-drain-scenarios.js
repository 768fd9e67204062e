// What a pool that starts its workers must do under `drain`. These are among the scenarios of `pool-scenarios.js`.
import { expect } from 'chai';
import { dispatchSettled, drain, eventType, pipeEvents, respond } from 'rx-jeve';
import { debounceTime, map, pipe, reduce } from 'rxjs';
import { range, until } from './contract.js';
import { asked, probed, reply, request, shared, sleep } from './far-side.js';

const sendRows = (events, rows, after) =>
  rows.forEach((value) => events.dispatch(request({ do: 'row', value, after })));
const PATIENT = { size: 1, gracePeriod: 20_000 };
const DRAINS = { bus: ({ events }) => drain(events), bridge: ({ crossing }) => crossing.drain() };

const underEitherDrain = (drained, run) =>
  [
    {
      title: 'takes what its workers flush, from each of them',
      async run({ startPool }) {
        const near = startPool({ ...PATIENT, size: 2 });
        sendRows(near.events, range(10));
        await run(near);
        expect(near.replies.flat()).to.have.members(range(10));
        expect(near.count.live).to.equal(0);
      },
    },
    {
      title: 'takes what a far listener dispatches, however long its event takes',
      async run({ startPool }) {
        const near = startPool(PATIENT);
        near.events.dispatch(request({ do: 'endLater', value: 1300 }));
        await run(near);
        expect(near.replies).to.deep.equal(['started', 'ended']);
      },
    },
    {
      title: 'asks a worker again whose flush has led to a new event for it',
      workerLogs: ['starts afresh'],
      async run({ startPool }) {
        const near = startPool(PATIENT);
        near.events.on(reply, () => sendRows(near.events, ['again']), { once: true });
        sendRows(near.events, ['first']);
        await run(near);
        expect(near.replies).to.deep.equal([['first'], ['again']]);
      },
    },
    {
      title: "answers what a worker's flush asks",
      async run({ startPool }) {
        const near = startPool(PATIENT);
        respond(near.events, shared, async ({ payload }) => asked(`stored ${payload.rows}`));
        sendRows(near.events, [1, 2], 'ask');
        await run(near);
        expect(near.replies).to.include('stored 1,2');
      },
    },
    {
      title: 'flushes a worker whose heartbeats overlap on this side',
      async run({ startPool, warnings }) {
        const near = startPool({ size: 1, gracePeriod: Infinity });
        near.events.on(reply, () => sleep(100));
        near.events.dispatch(request({ do: 'beat', value: 10 }));
        sendRows(near.events, range(10));
        await until(() => near.replies.includes('beat'));
        await run(near);
        expect(near.replies.filter(Array.isArray).flat()).to.deep.equal(range(10));
        for (const warning of warnings.splice(0)) expect(warning).to.include("turns its workers' events away");
      },
    },
    {
      title: 'is not kept open by a heartbeat that keeps this side busy and sending',
      async run({ startPool, warnings }) {
        const near = startPool({ size: 1, gracePeriod: 200, maxInFlight: 100 });
        near.events.on(reply, () => (near.events.dispatch(request({ do: 'sleep', value: 60 })), sleep(60)));
        near.events.dispatch(request({ do: 'beat', value: 10 }));
        await until(() => near.replies.length > 0);
        await run(near);
        expect(near.count.live).to.equal(0);
        for (const warning of warnings.splice(0))
          expect(warning).to.match(/turns its workers' events away|gracePeriod/);
      },
    },
  ].map((scenario) => ({ ...scenario, title: `under drain of the ${drained} ${scenario.title}` }));

export const POOL_DRAIN_SCENARIOS = [
  ...Object.entries(DRAINS).flatMap(([drained, run]) => underEitherDrain(drained, run)),
  {
    title: 'flushes its workers after the pipelines that feed them, and before a higher stage',
    async run({ startPool }) {
      const [near, typed, counted] = [startPool(PATIENT), eventType('typed'), eventType('counted')];
      const counts = [];
      pipeEvents(
        near.events,
        typed,
        pipe(
          debounceTime(60_000),
          map(() => request({ do: 'row', value: 'draft' })),
        ),
      );
      pipeEvents(
        near.events,
        reply,
        pipe(
          reduce((sum, { payload }) => sum + payload.length, 0),
          map((sum) => counted(sum)),
        ),
        { stage: 1 },
      );
      near.events.on(counted, ({ payload }) => void counts.push(payload));
      sendRows(near.events, range(5));
      near.events.dispatch(typed());
      await drain(near.events);
      expect(near.replies).to.deep.equal([range(4), [4, 'draft']]);
      expect(counts).to.deep.equal([6]);
    },
  },
  {
    title: 'waits for a slow flush within gracePeriod',
    async run({ startPool }) {
      const near = startPool(PATIENT);
      sendRows(near.events, [1], 'sendSlowly');
      await drain(near.events);
      expect(near.replies).to.deep.equal([[1]]);
    },
  },
  {
    title: 'terminates a worker that does not finish within gracePeriod, with a warning',
    async run({ startPool, warnings }) {
      const near = startPool({ size: 1, gracePeriod: 100 });
      sendRows(near.events, [1], 'hang');
      await drain(near.events);
      expect(near.count.live).to.equal(0);
      expect(warnings).to.have.length(1);
      expect(warnings.pop()).to.include('gracePeriod is 100 ms');
    },
  },
  {
    title: 'warns of a worker that is still finishing when the signal cuts drain short',
    async run({ startPool, warnings }) {
      const [near, controller] = [startPool({ size: 1, gracePeriod: Infinity }), new AbortController()];
      sendRows(near.events, [1], 'hang');
      near.events.on(reply, () => controller.abort('late'));
      expect(await drain(near.events, { signal: controller.signal }).catch((reason) => reason)).to.equal('late');
      expect(warnings).to.have.length(1);
      expect(warnings.pop()).to.include('before it has finished');
    },
  },
  {
    title: 'does not wait for a worker whose pipelines never come to rest, and warns',
    workerLogs: ['starts afresh', 'could not finish its work'],
    async run({ startPool, warnings }) {
      const near = startPool({ size: 1, gracePeriod: Infinity });
      sendRows(near.events, [1], 'feedItself');
      await drain(near.events);
      expect(warnings).to.have.length(1);
      expect(warnings.pop()).to.include('before it has finished');
    },
  },
  {
    title: 'reports a worker that dies in its flush, and ends its drain',
    async run({ startPool }) {
      const near = startPool(PATIENT);
      sendRows(near.events, [1], 'exit');
      await drain(near.events);
      expect(near.errors.map(({ code }) => code)).to.deep.equal(['disconnected']);
    },
  },
  {
    title: 'under drain of the bridge is not kept open by a source on this side',
    async run({ startPool }) {
      const near = startPool(PATIENT);
      await dispatchSettled(near.events, request({ do: 'row', value: 1 }));
      const sending = setInterval(() => near.events.dispatch(request({ do: 'sleep', value: 5 })), 1);
      await near.crossing.drain().finally(() => clearInterval(sending));
      expect(near.replies).to.deep.equal([[1]]);
    },
  },
  {
    title: 'under drain of the bridge sends no later event while answers are being handled',
    async run({ startPool }) {
      const near = startPool(PATIENT);
      const ask = (value) => near.events.dispatch(probed({ do: 'slowly', value }));
      near.events.on(reply, () => (ask(2), sleep(20).then(() => ask(3))));
      ask(1);
      await near.crossing.drain();
      expect(near.replies).to.deep.equal([1]);
    },
  },
  {
    title: 'flushes its workers if the bridge and the bus are drained together',
    async run({ startPool }) {
      const near = startPool(PATIENT);
      sendRows(near.events, range(10));
      await Promise.all([near.crossing.drain(), drain(near.events)]);
      expect(near.replies.flat()).to.deep.equal(range(10));
    },
  },
  {
    title: 'drains at once while its workers are still starting',
    async run({ startPool }) {
      const near = startPool({ size: 2, gracePeriod: Infinity }, { delay: 60_000 });
      await drain(near.events);
      expect(near.count).to.deep.equal({ started: 2, live: 0 });
    },
  },
];
