// Rules of the inside that a program could show only with a million events, a full stack or a second build.
import { expect } from 'chai';
import { eventType } from 'rx-jeve';
import { asapScheduler, asyncScheduler, BehaviorSubject, NEVER, queueScheduler } from 'rxjs';
import sinon from 'sinon';
import { Cascade } from '../../lib/delivery/cascade.js';
import { overOption } from '../../lib/delivery/dispatch-limit-error.js';
import { Lineage } from '../../lib/delivery/lineage.js';
import { emit, enter, running } from '../../lib/delivery/running.js';
import { findEngine } from '../../lib/delivery/seam.js';
import { Trail } from '../../lib/delivery/trail.js';
import { Wait } from '../../lib/delivery/waiting.js';
import { isWork } from '../../lib/delivery/work.js';
import { Admission } from '../../lib/scheduling/admission.js';
import { ping, range } from '../support/fixtures.js';

const overflow = () => new RangeError('Maximum call stack size exceeded');
const cycling = () => Lineage.root(ping()).child(ping()).child(ping()).cascade;

describe('a cascade', () => {
  it('may have a million rounds without a turn of the event loop, and more if its size is limited', () => {
    const cascade = new Cascade();
    for (let round = 0; round < 1e6; round++) cascade.countRound(NEVER);
    expect(cascade.excessOf(Infinity)).to.equal(undefined);
    cascade.countRound(NEVER);
    expect(cascade.excessOf(2e6)).to.equal(undefined);
    expect(cascade.refuse(ping(), cascade.excessOf(Infinity)).message).to.match(/1000000 rounds.*Wait for a timer/);
  });

  it('watches for a turn with one timer, only in a cycle, and only while the provider is busy', () => {
    const clock = sinon.useFakeTimers();
    const busy$ = new BehaviorSubject(true);
    new Cascade().countRound(busy$);
    expect(clock.countTimers()).to.equal(0);
    const cascade = cycling();
    range(3).forEach(() => cascade.countRound(busy$));
    expect(clock.countTimers()).to.equal(1);
    busy$.next(false);
    expect(clock.countTimers()).to.equal(0);
  });

  it('counts a delivery as one round, however much it dispatches', () => {
    const lineage = Lineage.root(ping());
    const counted = sinon.spy(lineage.cascade, 'countRound');
    range(3).forEach(() => lineage.countAsRound(NEVER));
    expect(counted.callCount).to.equal(1);
  });

  it('looks at the stack once for each depth from 8 on', () => {
    const cascade = new Cascade();
    const { apply } = Reflect;
    let looks = 0;
    sinon.replace(Reflect, 'apply', (...args) => (args[2].length > 1000 && looks++, apply(...args)));
    expect([7, 8, 8, 9, 8].map((depth) => (cascade.excessOfDepth(depth, 200), looks))).to.deep.equal([0, 1, 1, 2, 2]);
  });

  it('explains an overflow in a cycle as its refusal, unless it was refused for something else', () => {
    const [cascade, refused, first] = [cycling(), cycling(), overflow()];
    const refusal = cascade.explain(first, ping());
    expect(cascade.explain(overflow(), ping())).to.equal(refusal);
    expect(refusal.cause).to.equal(first);
    refused.refuse(ping(), overOption('maxPending', 1));
    expect(refused.explain(first, ping())).to.equal(first);
  });

  it('owes one report of a refusal', () => {
    const cascade = new Cascade();
    expect(cascade.unreported()).to.deep.equal([]);
    const refusal = cascade.refuse(ping(), overOption('maxPending', 1));
    expect([cascade.owesReport, cascade.isNews(refusal)]).to.deep.equal([true, true]);
    cascade.mustReport(refusal);
    expect([cascade.owesReport, cascade.isNews(refusal)]).to.deep.equal([false, false]);
  });

  it('takes only its own refusal, thrown for a repeated error, for an echo', () => {
    const cascade = new Cascade();
    const refusal = cascade.refuse(ping(), overOption('maxPending', 1));
    expect(cascade.isEcho('boom', refusal)).to.equal(false);
    range(2).forEach(() => cascade.isNews('boom'));
    const echoes = [cascade.isEcho('boom', refusal), cascade.isEcho('other', refusal), cascade.isEcho('boom', 'bang')];
    expect(echoes).to.deep.equal([true, false, false]);
  });

  it('has a default size only on the schedulers that never yield', () => {
    const sizes = [queueScheduler, asapScheduler, asyncScheduler].map((scheduler) => {
      const nesting = Lineage.root(ping());
      const counted = sinon.spy(nesting.cascade, 'count');
      new Admission({}, scheduler).admit({ nesting }, 0);
      return counted.firstCall.firstArg;
    });
    expect(sizes).to.deep.equal([1e6, 1e6, Infinity]);
  });
});

describe('a trail', () => {
  it('remembers 64 classes', () => {
    const lapsAfter = (others) =>
      [...range(others).map(() => eventType('step')), ping].reduce((trail, type) => trail.to(type), new Trail(ping))
        .laps;
    expect([lapsAfter(63), lapsAfter(64)]).to.deep.equal([1, 0]);
  });
});

describe('a wait', () => {
  it('runs each clean-up once', () => {
    const [waiter, cleanUp] = [{}, sinon.spy()];
    const wait = new Wait(waiter);
    wait.beforeAnswer(cleanUp);
    expect([wait.answer(), wait.answer(), cleanUp.callCount]).to.deep.equal([waiter, undefined, 1]);
    wait.beforeAnswer(cleanUp);
    expect(cleanUp.callCount, 'at once, after the answer').to.equal(2);
  });
});

describe('the running frame', () => {
  afterEach(() => (running.top = undefined));

  it('moves to a new holder once in 1,024 entries', () => {
    const first = running;
    const holders = range(2048).map((frame) => (enter(frame), expect(running.top).to.equal(frame), running));
    expect(new Set([first, ...holders]).size).to.equal(3);
  });

  it('stays in a subscriber when that has called another', () => {
    const frame = { inSubscriber: false };
    let afterInner;
    enter(frame);
    emit({ next: () => (emit({ next() {} }), (afterInner = frame.inSubscriber)) });
    expect([afterInner, frame.inSubscriber]).to.deep.equal([true, false]);
  });
});

describe('another copy of the package', () => {
  it('is known by the keys of its engines and its work', () => {
    expect(findEngine({ [Symbol.for('rx-jeve.engine')]: 'engine' })).to.equal('engine');
    expect(isWork({ [Symbol.for('rx-jeve.follow')]() {} })).to.equal(true);
  });
});
