// Rules of the inside that a program could show only with a million events, a full stack or a second build.
import { expect } from 'chai';
import { eventType } from 'rx-jeve';
import { asapScheduler, asyncScheduler, BehaviorSubject, NEVER, queueScheduler } from 'rxjs';
import sinon from 'sinon';
import { CascadeNode } from '../../lib/cascades/cascade-node.js';
import { Cascade } from '../../lib/cascades/cascade.js';
import { CyclePath } from '../../lib/cascades/cycle-path.js';
import { overOption } from '../../lib/cascades/dispatch-limit-error.js';
import { emit, enter, running } from '../../lib/delivery/call-stack.js';
import { CANCELLED, Completion, failed, isCompletion } from '../../lib/delivery/completion.js';
import { findEngine } from '../../lib/delivery/engine-of.js';
import { Admission } from '../../lib/scheduling/admission.js';
import { ping, range, rejectionOf } from '../support/fixtures.js';

const overflow = () => new RangeError('Maximum call stack size exceeded');
const cycling = () => CascadeNode.root(ping()).child(ping()).child(ping()).cascade;

describe('a cascade', () => {
  it('may have a million rounds without a turn of the event loop, and more if its size is limited', () => {
    const node = CascadeNode.root(ping()).child(ping());
    const { cascade } = node;
    cascade.cycle = undefined;
    for (let round = 0; round < 1e6; round++) cascade.countRound(NEVER);
    expect(node.excess(Infinity)).to.equal(undefined);
    cascade.countRound(NEVER);
    expect(node.enter(2e6).excess(2e6)).to.equal(undefined);
    expect(cascade.refuse(ping(), node.excess(Infinity)).message).to.match(/1000000 rounds.*Wait for a timer/);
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
    const sizes = [queueScheduler, asapScheduler, asyncScheduler].map((each) => new Admission({}, each).maxCascadeSize);
    expect(sizes).to.deep.equal([1e6, 1e6, Infinity]);
  });
});

describe('a cycle path', () => {
  it('remembers 64 classes', () => {
    const lapsAfter = (others) =>
      [...range(others).map(() => eventType('step')), ping].reduce((path, type) => path.to(type), new CyclePath(ping))
        .laps;
    expect([lapsAfter(63), lapsAfter(64)]).to.deep.equal([1, 0]);
  });
});

describe('a completion', () => {
  it('ends once, and tells each follower once, also a late one', () => {
    const [completion, results] = [new Completion(), []];
    range(2).forEach(() => completion.follow((result) => results.push(result)));
    completion.cancel();
    completion.settle();
    completion.follow((result) => results.push(result));
    expect(results).to.deep.equal([CANCELLED, CANCELLED, CANCELLED]);
  });

  it('is a promise that rejects only on a failure', async () => {
    const [cancelled, broken, onEnd] = [new Completion(), new Completion(), sinon.spy()];
    cancelled.cancel();
    broken.settle(failed('boom'));
    expect([await cancelled, await broken.catch((error) => error)]).to.deep.equal([undefined, 'boom']);
    expect([await rejectionOf(broken.finally(onEnd)), onEnd.callCount]).to.deep.equal(['boom', 1]);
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
    expect(isCompletion({ '~completion': true })).to.equal(true);
  });
});
