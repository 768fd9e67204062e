// The rules for work, responders and settled dispatches, checked against what generated programs see of themselves.
import { expect } from 'chai';
import fc from 'fast-check';
import sinon from 'sinon';
import { runWork } from '../../../support/model/work-bus.js';
import { workPrograms } from '../../../support/model/work-programs.js';
import { PROPERTY_SETTINGS } from '../../../support/properties.js';

const ENDS = ['finished', 'failed', 'cancelled'];
const NEVER = Infinity;

/** Reads a history. `at` gives the moment of the first entry of some kinds that has the given fields. */
function read(program, history) {
  const all = (kinds, fields = {}) =>
    history
      .map((entry, moment) => ({ ...entry, moment }))
      .filter(
        (entry) =>
          [kinds].flat().includes(entry.what) && Object.keys(fields).every((key) => entry[key] === fields[key]),
      );
  const at = (kinds, fields) => all(kinds, fields)[0]?.moment ?? NEVER;
  const jobs = all('started').map(({ handler, question, moment }) => {
    const settings = program.handlers[handler];
    const [asked] = all('asked', { question });
    const [end] = all(ENDS, { handler, question });
    const provider = settings.provider % program.providers.length;
    const lane = `${handler} ${settings.keyed && asked.key}`;
    return {
      ...settings,
      handler,
      question,
      provider,
      lane,
      asked,
      start: moment,
      end: end?.moment ?? NEVER,
      how: end?.what,
    };
  });
  return { all, at, jobs, isUndisturbed: at(['closed', 'removed', 'withdrawn', 'unsubscribed']) === NEVER, ...program };
}

const RULES = {
  'no listener gets an event twice'({ all }) {
    const notifications = all(['heard', 'heardAnswer', 'started']).map(({ what, provider, handler, question }) =>
      [what, provider, handler, question].join(),
    );
    expect(new Set(notifications).size).to.equal(notifications.length);
  },

  'no work starts after its removal, a close or a withdrawal'({ jobs, at }) {
    for (const { handler, provider, question, start, once } of jobs) {
      const ends = [at('closed', { provider }), at('withdrawn', { question }), at('removed', { handler })];
      const isSettled =
        at('settled', { question }) < ends[1] || jobs.some((job) => job.question === question && job.background);
      expect(start).to.be.below(Math.min(ends[0], isSettled ? NEVER : ends[1], ends[2]));
      if (once) expect(jobs.filter((job) => job.handler === handler)).to.have.length(1);
    }
  },

  'jobs of one key overlap only under merge, and start in the order of their events'({ jobs, at }) {
    for (const job of jobs) {
      const before = jobs.findLast((other) => other.lane === job.lane && other.start < job.start);
      if (!before || job.concurrency === 'merge') continue;
      expect(before.end).to.be.below(job.start);
      const wasAwaited = [before, job].some(({ asked }) => asked.way === 'dispatch$');
      const heard = [before, job].map(({ provider, question }) => at('heard', { provider, question }));
      if (!wasAwaited && !heard.includes(NEVER)) expect(heard[0]).to.be.below(heard[1]);
    }
  },

  'nothing is lost unless something ends it'({ all, jobs, handlers, providers, isUndisturbed }) {
    if (!isUndisturbed) return;
    const heardBy = (provider) => all('heard', { provider }).length;
    for (const [handler, { provider, concurrency, once }] of handlers.entries()) {
      const own = jobs.filter((job) => job.handler === handler);
      if (!once && concurrency !== 'exhaust') expect(own).to.have.length(heardBy(provider % providers.length));
      if (concurrency !== 'switch') expect(own.map(({ how }) => how)).not.to.include('cancelled');
    }
    for (const { handler, question, responds, how, concurrency } of jobs) {
      const fields = { handler, question };
      if (concurrency === 'switch') continue;
      expect(all('heardAnswer', fields)).to.have.length(responds && how === 'finished' ? providers.length : 0);
      expect(all('reported', fields)).to.have.length(how === 'failed' ? 1 : 0);
    }
  },

  'a responder comes last, and no answer overtakes its question or follows a cancellation'({ all, at, jobs }) {
    for (const { responds, provider, question, start } of jobs) {
      if (responds) expect(at('heard', { provider, question })).to.be.below(start);
    }
    for (const { provider, handler, question, moment } of all('heardAnswer')) {
      const heard = at('heard', { provider, question });
      if (heard < NEVER) expect(heard).to.be.below(moment);
      expect(at('finished', { handler, question })).to.be.below(moment);
    }
  },

  'every awaited dispatch ends without background work, and after all other work'({ all, at, jobs }) {
    expect(all('rest', { busy: true })).to.deep.equal([]);
    for (const { question, way } of all('asked')) {
      if (way === 'dispatch') continue;
      expect(at(['settled', 'ended', 'unsubscribed'], { question })).to.be.below(at('rest'));
      const done = at(['settled', 'awaited'], { question });
      for (const job of jobs) {
        if (job.question !== question || job.background || done === NEVER) continue;
        expect(Math.min(job.end, at('closed', { provider: job.provider }))).to.be.below(done);
      }
    }
  },

  'a settlement tells what happened'({ all, at, jobs, handlers }) {
    for (const { question, settlement, moment } of all('settled')) {
      const { notifications, answers, ok } = settlement;
      for (const { listener, outcome } of notifications) {
        const { handler } = listener;
        if (handler === undefined || handlers[handler].background) continue;
        const job = jobs.find((each) => each.handler === handler && each.question === question);
        if (ok) expect(outcome).to.be.oneOf(['ok', 'skipped']);
        if (outcome === 'ok') expect(job.how).to.equal('finished');
        if (outcome === 'failed') expect(job.how).to.equal('failed');
        if (outcome === 'dropped' || outcome === 'skipped') expect(job).to.equal(undefined);
        if (outcome === 'ok' && job.responds) expect(answers.map(({ payload }) => payload.handler)).to.include(handler);
      }
      for (const { payload } of answers) expect(Math.min(at('heardAnswer', payload), at('closed'))).to.be.below(moment);
      const started = jobs.filter((job) => job.question === question).map(({ handler }) => handler);
      expect(notifications.map(({ listener }) => listener.handler)).to.include.members(started);
    }
  },
};

describe('generated programs whose handlers do work', function () {
  this.timeout(PROPERTY_SETTINGS.numRuns * 1000);
  let run;
  beforeEach(() => {
    const clock = sinon.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    run = (program) => runWork(program, () => clock.runAllAsync());
  });
  const check = (runs, predicate) =>
    fc.assert(fc.asyncProperty(workPrograms(), predicate), {
      ...PROPERTY_SETTINGS,
      numRuns: PROPERTY_SETTINGS.numRuns * runs,
    });

  /** The same program with nothing that ends work early. */
  const undisturbed = ({ providers, handlers, steps }) => ({
    providers,
    handlers: handlers.map((handler) => ({ ...handler, atStart: undefined, atTeardown: undefined })),
    steps: steps.filter(({ op }) => ['ask', 'finish', 'settle'].includes(op)),
  });

  it('keep every rule, whatever ends when', () =>
    check(10, async (generated) => {
      for (const program of [generated, undisturbed(generated)]) {
        const facts = read(program, await run(program));
        for (const rule of Object.values(RULES)) rule(facts);
      }
    }));

  it('run alike under dispatch and dispatchSettled', () =>
    check(5, async (program) => {
      const withWay = (way) => ({
        ...program,
        handlers: program.handlers.map((each) => ({ ...each, ...withoutWithdrawal(each) })),
        steps: program.steps.filter(({ op }) => op !== 'withdraw').map((step) => ({ ...step, way })),
      });
      const seen = async (way) =>
        (await run(withWay(way))).filter(({ what }) => what !== 'asked' && what !== 'settled');
      expect(await seen('settled')).to.deep.equal(await seen('dispatch'));
    }));
});

function withoutWithdrawal({ atStart, atTeardown }) {
  const unlessWithdrawal = (step) => (step?.op === 'withdraw' ? undefined : step);
  return { atStart: unlessWithdrawal(atStart), atTeardown: unlessWithdrawal(atTeardown) };
}
