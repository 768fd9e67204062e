// In which order linked providers get an event and its answers, when some deliver later than others.
import { expect } from 'chai';
import { AbortionException, dispatchSettled, eventType, forgetReplay, link, respond } from 'rx-jeve';
import { asapScheduler } from 'rxjs';
import { until } from '../../support/bridge/contract.js';
import { create } from '../../support/bus.js';
import { deferred, delivered, payloadOf, ping, pong, range, record, sleep, throwing } from '../../support/fixtures.js';

const start = eventType('start');
const user = eventType('user', { replay: true });
const now = () => create().events;
const later = () => create({}, asapScheduler).events;

function childOf(parent, child, inherit = true) {
  link(child, parent, { inherit });
  return child;
}

describe('the neighbours of a provider', () => {
  it('get an event in the order of their links, the children before the parents, whatever else the links carry', () => {
    // Each bit of `kinds` and `widths` decides for one of four neighbours.
    for (const kinds of range(16)) {
      for (const widths of range(16)) {
        const [events, heard, children, parents] = [now(), [], [], []];
        for (const index of range(4)) {
          const [neighbour, carried] = [now(), widths & (1 << index) ? true : ping];
          const isChild = kinds & (1 << index);
          if (isChild) link(neighbour, events, { inherit: carried });
          else link(events, neighbour, { bubble: carried });
          (isChild ? children : parents).push(index);
          neighbour.on(ping, () => void heard.push(index));
        }
        events.dispatch(ping());
        expect(heard).to.deep.equal([...children, ...parents]);
      }
    }
  });

  it('all get the event in whose listener it closes', () => {
    for (const carried of [true, ping]) {
      const events = now();
      const heard = range(3).map(() => record(childOf(events, now(), carried).observe(ping)));
      events.on(ping, () => events.close());
      events.dispatch(ping());
      expect(heard.map(({ length }) => length)).to.deep.equal([1, 1, 1]);
    }
  });

  it('may be several that it only listens to, when it closes in its own listener', () => {
    const { events, errors } = create();
    const parents = range(3).map(now);
    for (const parent of parents) childOf(parent, events);
    const heard = record(parents[0].observe(ping));
    events.on(ping, () => events.close());
    events.dispatch(ping());
    expect([errors, heard]).to.deep.equal([[], []]);
  });
});

describe('a scheduled child', () => {
  for (const [what, send] of [
    ['a dispatch', (parent) => parent.on(start, () => parent.dispatch(ping()))],
    ['an answer', (parent) => respond(parent, start, () => ping())],
  ]) {
    it(`keeps ${what} that a later sibling aborts, and passes it to its own children alone`, async () => {
      const parent = now();
      const [first, aborting, last] = [later(), now(), now()].map((child) => childOf(parent, child, ping));
      const heard = [first, childOf(first, now()), last].map((each) => record(each.observe(ping)));
      aborting.on(ping, throwing(new AbortionException()));
      send(parent);
      expect(() => parent.dispatch(start())).to.throw(AbortionException);
      await delivered(first);
      expect(heard.map(({ length }) => length)).to.deep.equal([1, 1, 0]);
    });
  }

  it('that closes before it has begun an awaited event leaves it to the next sibling', async () => {
    const parent = now();
    const [closing, next] = [later(), now()].map((child) => childOf(parent, child));
    const heard = record(next.observe(ping));
    const dispatched = parent.dispatchAsync(ping());
    closing.close();
    await dispatched;
    expect(heard).to.have.length(1);
  });

  it('answers only once its own children have had the question', async () => {
    const [parent, log] = [now(), []];
    const child = childOf(parent, later());
    childOf(child, now()).on([ping, pong], ({ listenerClass }) => void log.push(listenerClass));
    respond(child, ping, () => pong());
    parent.dispatch(ping());
    await until(() => log.length >= 2);
    expect(log).to.deep.equal([ping, pong]);
  });

  it('answers after what its own children have dispatched on it', async () => {
    const parent = now();
    const child = childOf(parent, later());
    childOf(child, now()).on(ping, () => child.dispatch(pong('from below')));
    respond(child, ping, () => pong('answer'));
    const heard = record(child.observe(pong), payloadOf);
    parent.dispatch(ping());
    await until(() => heard.length >= 2);
    expect(heard).to.deep.equal(['from below', 'answer']);
  });

  it('makes a settled dispatch handled, although a later sibling has delivered it by then', async () => {
    const parent = now();
    const [first] = [later(), now()].map((child) => childOf(parent, child));
    first.on(ping, (event) => void (event.handled = true));
    expect((await dispatchSettled(parent, ping())).outcome).to.equal('handled');
  });

  it("passes a settled dispatch on to its own children, although a sibling's listener has aborted it there", async () => {
    const parent = now();
    const [aborting, other] = [later(), later()].map((child) => childOf(parent, child));
    aborting.on(ping, throwing(new AbortionException()));
    const heard = record(childOf(other, now()).observe(ping));
    const { outcome } = await dispatchSettled(parent, ping());
    expect([outcome, heard.length]).to.deep.equal(['aborted', 1]);
  });
});

describe('an awaited event that a child works on', () => {
  it("holds the parent's answer back", async () => {
    const [parent, work] = [now(), deferred()];
    childOf(parent, now()).on(ping, () => work.promise);
    respond(parent, ping, () => pong());
    const answers = record(parent.observe(pong));
    const dispatched = parent.dispatchAsync(ping());
    await sleep();
    expect(answers).to.have.length(0);
    work.resolve();
    await dispatched;
    expect(answers).to.have.length(1);
  });

  it('goes on when that child closes, although its work never ends', async () => {
    const parent = now();
    const [closing, next] = range(2).map(() => childOf(parent, now()));
    closing.on(ping, () => deferred().promise);
    const heard = record(next.observe(ping));
    const dispatched = parent.dispatchAsync(ping());
    closing.close();
    await dispatched;
    expect(heard).to.have.length(1);
  });
});

describe('the replay event of a provider', () => {
  it('gives way to one that a new child dispatches at once', () => {
    const [parent, child] = [now(), now()];
    parent.dispatch(user('old'));
    link(child, parent, { inherit: user, bubble: user });
    child.dispatch(user('new'));
    expect(record(parent.observe(user), payloadOf)).to.deep.equal(['new']);
  });

  it('can be forgotten where there is no link', () => {
    const events = now();
    events.dispatch(user('a'));
    forgetReplay(events);
    expect(record(events.observe(user))).to.deep.equal([]);
  });
});
