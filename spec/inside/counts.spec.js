// What a cascade counts, and what a provider lets go of. A program would need a million events or a heap dump to tell.
import { expect } from 'chai';
import { dispatchSettled, eventType, link, respond } from 'rx-jeve';
import { asapScheduler, EMPTY, NEVER, Observable, Subject } from 'rxjs';
import sinon from 'sinon';
import { CascadeNode } from '../../lib/cascades/cascade-node.js';
import { Cascade } from '../../lib/cascades/cascade.js';
import { engineOf } from '../../lib/delivery/engine-of.js';
import { create } from '../support/bus.js';
import { deferred, ping, pong, range, record, sleep, throwing } from '../support/fixtures.js';

const user = eventType('user', { replay: true });

describe('a full count of a cascade', () => {
  function fill() {
    const node = CascadeNode.root(ping(), 3).child(ping());
    range(2).forEach(() => node.count(3));
    return node;
  }

  it('binds under the same limit or a higher one, and not under a lower one or none', () => {
    const refused = [3, 4, undefined, 2, Infinity].map((limit) => fill().excess(limit) !== undefined);
    expect(refused).to.deep.equal([true, true, true, false, false]);
  });

  it('begins afresh at each turn of the event loop', () => {
    const clock = sinon.useFakeTimers();
    const node = fill();
    const accepted = range(3).map(() => {
      node.cascade.countRound(NEVER);
      clock.runAll();
      let count = 0;
      for (; count < 10 && !node.excess(3); count++) node.count(3);
      return count;
    });
    expect([accepted, node.cascade.turns]).to.deep.equal([[2, 2, 2], 3]);
  });
});

describe('the rounds of a cascade', () => {
  async function roundsOf(options, listenerCount, listen) {
    const { events } = create(options);
    const counted = sinon.spy(Cascade.prototype, 'countRound');
    range(listenerCount).forEach(() => events.on(ping, () => listen(events)));
    await events.dispatchAsync(ping());
    return counted.callCount;
  }

  it('are one for a delivery, however often it waits', async () => {
    expect(await roundsOf({}, 4, async (events) => events.dispatch(pong()))).to.equal(1);
  });

  it('are none for an interceptor that does not wait', async () => {
    const interceptor = ({ notifyListener }) => notifyListener();
    expect(await roundsOf({ interceptor }, 2, (events) => events.dispatch(pong()))).to.equal(0);
  });

  it('are one for an interceptor that does', async () => {
    const interceptor = ({ notifyListener }) => Promise.resolve().then(notifyListener);
    expect(await roundsOf({ interceptor }, 1, (events) => events.dispatch(pong()))).to.equal(1);
  });
});

describe('a delivery that no dispatch has prepared', () => {
  /** The phase that `run` has a listener see, and the outcome afterwards. */
  function lifeOf(run) {
    const { events } = create();
    const created = sinon.spy(engineOf(events), 'createDelivery');
    let phase;
    run(events, () => void (phase = engineOf(events).leaveFastPath()?.phase));
    return [phase, created.lastCall.returnValue.outcome];
  }

  it('is notifying, and then delivered, on the fast path', () => {
    const run = (events, listener) => (events.on(ping, listener), events.dispatch(ping()));
    expect(lifeOf(run)).to.deep.equal(['notifying', 'delivered']);
  });

  it('is so in a replay', () => {
    const run = (events, listener) => (events.dispatch(user('a')), events.on(user, listener));
    expect(lifeOf(run)).to.deep.equal(['notifying', 'delivered']);
  });

  it('is over from the start in a retry', () => {
    const run = (events) => {
      const failures = record(events.failures$);
      const handler = sinon.stub().returns(EMPTY);
      handler.onFirstCall().callsFake(throwing(new Error('once')));
      events.on(ping, handler, { concurrency: 'merge' });
      events.dispatch(ping());
      failures[0].notifyListener();
    };
    expect(lifeOf(run)).to.deep.equal([undefined, 'delivered']);
  });
});

describe('a provider that closes', () => {
  it('holds no replay event', () => {
    const { events } = create();
    events.dispatch(user('a'));
    events.close();
    expect(engineOf(events).replays.types()).to.deep.equal([]);
  });

  it('has let go of the awaited dispatches that are over', async () => {
    const { events } = create({}, asapScheduler);
    const prepared = sinon.spy(engineOf(events), 'prepare');
    await events.dispatchAsync(ping());
    const interrupt = sinon.spy(prepared.lastCall.returnValue, 'interrupt');
    events.close();
    expect(interrupt.callCount).to.equal(0);
  });

  it('has let go of the settled dispatches that are over', async () => {
    const { events } = create();
    const prepared = sinon.spy(engineOf(events), 'prepare');
    events.on(ping, () => sleep(1));
    await dispatchSettled(events, ping());
    const stopWaiting = sinon.spy(prepared.lastCall.returnValue.progress, 'stopWaiting');
    events.close();
    expect(stopWaiting.callCount).to.equal(0);
  });
});

describe("a responder's promise", () => {
  it("counts as a listener's for as long as it is pending", async () => {
    const [{ events }, work] = [create(), deferred()];
    const { activity } = engineOf(events);
    respond(events, ping, () => work.promise);
    events.dispatch(ping());
    expect(activity.isBusy('listener')).to.equal(true);
    work.resolve();
    await sleep();
    expect(activity.isBusy('listener')).to.equal(false);
  });
});

describe('a dispatch', () => {
  it('subscribes to nothing to be awaited as a promise', async () => {
    const { events } = create();
    const subscribe = sinon.spy(Observable.prototype, 'subscribe');
    await events.dispatchAsync(ping());
    expect(subscribe.callCount).to.equal(0);
  });

  it('sets out over links only if it is unhandled and one of them carries it', () => {
    const [{ events }, child] = [create({}, asapScheduler), create().events];
    link(child, events, { inherit: ping });
    const engine = engineOf(events);
    const handled = Object.assign(ping(), { handled: true });
    const setsOut = (event) => engine.links.route(engine.createDelivery(event, 'any')) !== undefined;
    expect([ping(), handled, pong()].map(setsOut)).to.deep.equal([true, false, false]);
  });

  it('is answered late where there is no async context to keep', () => {
    const [{ events, errors }, answers, heard] = [create(), new Subject(), sinon.spy()];
    engineOf(events).setHooks({ capture: undefined });
    respond(events, ping, () => answers);
    events.on(pong, heard);
    events.dispatch(ping());
    answers.next(pong());
    expect([heard.callCount, errors]).to.deep.equal([1, []]);
  });
});
