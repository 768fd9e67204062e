// Pipelines, requests and limits on work together, on generated providers, with a drain or a close at any moment.
import { expect } from 'chai';
import fc from 'fast-check';
import { drain, eventType, link, pipeEvents, PriorityListenerStore, request, RequestError, respond } from 'rx-jeve';
import { bufferCount, concatMap, defer, delay, finalize, identity, map, mergeAll, pipe, timer } from 'rxjs';
import sinon from 'sinon';
import { ping, pong, range } from '../../../support/fixtures.js';
import { takeWarned } from '../../../support/hooks.js';
import { PROPERTY_SETTINGS } from '../../../support/properties.js';
import { PROVIDERS } from '../../../support/providers.js';

const kind = fc.constantFrom(...PROVIDERS);
const programs = fc.record({
  kinds: fc.tuple(kind, kind),
  relation: fc.constantFrom('alone', 'linked', 'shared store'),
  replay: fc.boolean(),
  stages: fc.array(fc.constantFrom('map', 'delay', 'buffer', 'promise'), { minLength: 1, maxLength: 3 }),
  isReversed: fc.boolean(),
  work: fc.record({ maxConcurrency: fc.integer({ min: 1, max: 3 }), keepLatest: fc.boolean() }),
  steps: fc.array(fc.constantFrom('send', 'send', 'request', 'request', 'withdraw', 'microtask', 'tick'), {
    maxLength: 14,
  }),
  closeAfter: fc.option(fc.nat(12), { freq: 2 }),
});

const STAGES = {
  map: () => identity,
  delay: () => delay(3),
  buffer: () => pipe(bufferCount(3), mergeAll()),
  promise: () => concatMap(async (event) => event),
};

async function run({ kinds, relation, replay, stages, isReversed, work, steps, closeAfter: closesAfter }, clock) {
  const facts = {
    sent: [],
    piped: [],
    replies: new Map(),
    withdrawn: new Set(),
    errors: [],
    running: 0,
    mostRunning: 0,
    afterClose: 0,
  };
  const options = { exceptionCallback: (error) => facts.errors.push(error) };
  const events = kinds[0].make(new PriorityListenerStore(), options);
  const other = kinds[1].make(relation === 'shared store' ? events.listeners() : new PriorityListenerStore(), options);
  if (relation === 'linked') link(other, events, { inherit: true });
  const types = range(stages.length + 1).map((index) => eventType(`stage${index}`, { replay: replay && index === 0 }));
  if (replay) {
    events.dispatch(types[0](facts.sent.push(0) - 1));
    await clock.runAllAsync();
  }

  events.on(types.at(-1), ({ payload }) => {
    facts.piped.push(payload);
    if (!events.canDispatch()) facts.afterClose++;
  });
  const indexes = range(stages.length);
  // Only the last stage to be added may be the first of the chain if there is a replay, which goes through at once.
  for (const index of isReversed || replay ? indexes.reverse() : indexes) {
    pipeEvents(
      events,
      types[index],
      pipe(
        STAGES[stages[index]](),
        map(({ payload }) => types[index + 1](payload)),
      ),
    );
  }
  const answer = ({ payload }) =>
    defer(() => {
      facts.mostRunning = Math.max(facts.mostRunning, ++facts.running);
      return timer(2).pipe(
        map(() => pong(payload)),
        finalize(() => facts.running--),
      );
    });
  respond(relation === 'linked' ? other : events, ping, answer, work);

  const subscriptions = [];
  for (const step of steps) {
    const id = subscriptions.length;
    if (step === 'send') events.dispatch(types[0](facts.sent.push(facts.sent.length) - 1));
    if (step === 'request') {
      facts.replies.set(id, []);
      const note = (reply) => facts.replies.get(id).push(reply);
      subscriptions.push(request(events, ping(id), pong).subscribe({ next: note, error: note }));
    }
    if (step === 'withdraw' && subscriptions.at(-1)?.closed === false)
      facts.withdrawn.add(id - 1) && subscriptions.at(-1).unsubscribe();
    if (step === 'microtask') await undefined;
    if (step === 'tick') await clock.tickAsync(1);
  }

  const drained = drain(events).then(
    () => 'resolved',
    () => 'rejected',
  );
  if (closesAfter !== null) {
    for (let turn = 0; turn < closesAfter; turn++) await (turn % 3 === 2 ? clock.tickAsync(1) : undefined);
    events.close();
  }
  await clock.runAllAsync();
  const ending = await drained;
  other.close();
  return { ...facts, ending, isOpen: events.canDispatch() };
}

describe('generated programs with pipelines and requests', () => {
  it('lose nothing if drain resolves, and never double, reorder or mix up an event', async () => {
    const clock = sinon.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'Date'] });
    const property = fc.asyncProperty(programs, async (program) => {
      const { sent, piped, replies, withdrawn, errors, ending, isOpen, running, mostRunning, afterClose } = await run(
        program,
        clock,
      );
      expect(errors).to.deep.equal([]);
      for (const warning of takeWarned()) expect(warning).to.include('starts afresh');
      expect(isOpen).to.equal(false);
      expect(afterClose).to.equal(0);
      expect(running).to.equal(0);
      expect(mostRunning).to.be.at.most(program.work.maxConcurrency);
      if (program.closeAfter === null) expect(ending).to.equal('resolved');
      expect(piped).to.deep.equal(ending === 'resolved' ? sent : sent.slice(0, piped.length));
      for (const [id, got] of replies) {
        expect(got).to.have.length(withdrawn.has(id) ? 0 : 1);
        const mayFail = program.work.keepLatest || program.closeAfter !== null || program.relation === 'linked';
        if (got.length > 0 && !(mayFail && got[0] instanceof RequestError)) expect(got).to.deep.equal([id]);
      }
    });
    await fc.assert(property, { ...PROPERTY_SETTINGS, numRuns: PROPERTY_SETTINGS.numRuns * 5 });
  }).timeout(PROPERTY_SETTINGS.numRuns * 1000);
});
