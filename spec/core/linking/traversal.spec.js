// Links that come and go, and what stops an event on its way.
import { expect } from 'chai';
import { AbortionException, dispatchSettled, EventProvider, eventType, forgetReplay, link, respond } from 'rx-jeve';
import { NEVER, Subject } from 'rxjs';
import sinon from 'sinon';
import {
  deferred,
  payloadOf,
  ping,
  pong,
  range,
  record,
  rejectionOf,
  sleep,
  summaryOf,
  throwing,
  worded,
} from '../../support/fixtures.js';
import { closeAfter, takeLogged } from '../../support/hooks.js';

const user = eventType('user', { replay: true });
const create = (step = 'useSynchronousProvider', limits = {}) =>
  closeAfter(EventProvider.configure().defaultStore()[step]().limits(limits).create());
const onAsap = (limits) => create('useAsapProvider', limits);
const replayed = (events) => record(events.observe(user), payloadOf)[0];

/** A parent with children that inherit all. Each notes its name in `log` when it hears `ping`. */
function family(parent, ...children) {
  const log = [];
  children.forEach((child, index) => {
    link(child, parent, { inherit: true, bubble: true });
    child.on(ping, () => void log.push(index));
  });
  return { parent, children, log };
}

describe('a link that has ended', () => {
  for (const inherit of [true, ping, [ping, pong]]) {
    it(`carries nothing more, and leaves the others: inherit ${inherit.name ?? inherit.length ?? 'all'}`, () => {
      const [parent, gone, stays] = range(3).map(() => create());
      const [ended, last] = [gone, stays].map((child) => link(child, parent, { inherit }));
      const heard = [gone, stays].map((child) => record(child.observe(ping)));
      parent.on(pong, () => (ended.unsubscribe(), parent.dispatch(ping())));
      parent.dispatch(pong());
      expect(heard.map(({ length }) => length)).to.deep.equal([0, 1]);
      last.unsubscribe();
      parent.dispatch(ping());
      expect(heard[1]).to.have.length(1);
    });
  }

  it('lets its two halves be joined elsewhere, while each still refuses a loop', () => {
    const chain = range(6).map(() => create());
    const links = chain.slice(1).map((child, index) => link(child, chain[index], { inherit: false }));
    links[2].unsubscribe();
    for (const [one, other] of [
      [0, 2],
      [3, 5],
    ])
      expect(() => link(chain[one], chain[other], { bubble: true })).to.throw('loop');
    link(chain[5], chain[0], { inherit: true });
    expect(() => link(chain[2], chain[3], { bubble: true })).to.throw('loop');
  });

  it('hands nothing down, and makes no link, if either side is closed', () => {
    const [open, closed] = [create(), create()];
    open.dispatch(user('a'));
    closed.close();
    const links = [link(closed, open, { inherit: true }), link(open, closed, { inherit: true })];
    expect(links.map((each) => each.closed)).to.deep.equal([true, true]);
    expect(record(closed.observe(user))).to.deep.equal(['|']);
  });
});

describe('the arguments of link and forgetReplay', () => {
  it('are named in an error', () => {
    const events = create();
    expect(() => link({}, events, { inherit: true })).to.throw(worded('child must be'));
    expect(() => link(create(), events, { inherit: 'all' })).to.throw(worded('inherit must be'));
    expect(() => forgetReplay(events, 'all')).to.throw(worded('selection must be'));
  });
});

describe('a replay event', () => {
  it('is handed down over a link for all types', () => {
    const [parent, child] = [create(), create()];
    parent.dispatch(user('a'));
    link(child, parent, { inherit: true });
    expect(replayed(child)).to.equal('a');
  });

  it('does not bubble after a newer one has come down', async () => {
    const {
      parent,
      children: [child],
    } = family(create(), create());
    const slow = deferred();
    child.on(user, ({ payload }) => payload === 'old' && slow.promise);
    const overtaken = child.dispatchAsync(user('old'));
    parent.dispatch(user('new'));
    slow.resolve();
    await overtaken;
    expect([parent, child].map(replayed)).to.deep.equal(['new', 'new']);
  });

  it('crosses right after one that came the other way', () => {
    const {
      parent,
      children: [child],
    } = family(create(), create());
    child.dispatch(user('up'));
    child.dispatch(user('up again'));
    parent.dispatch(user('down'));
    expect([parent, child].map(replayed)).to.deep.equal(['down', 'down']);
  });

  for (const [what, answer, expected] of [
    ["leaves a child's own correction", (child) => child.dispatch(user('own')), 'own'],
    ['finds nothing left to forget', (child) => forgetReplay(child), undefined],
  ]) {
    it(`that is forgotten on its way ${what}`, () => {
      const [parent, child] = [create(), create()];
      link(child, parent, { inherit: user });
      parent.on(user, () => forgetReplay(parent));
      const listening = child.on(user, ({ payload }) => void (payload === 'a' && answer(child)));
      parent.dispatch(user('a'));
      listening.unsubscribe();
      expect(replayed(child)).to.equal(expected);
    });
  }
});

describe('an event on its way over links', () => {
  it('is kept from the later siblings by an abortion, as under dispatch', async () => {
    const { parent, children, log } = family(create(), create(), create());
    children[0].on(ping, throwing(new AbortionException()));
    expect((await dispatchSettled(parent, ping())).outcome).to.equal('aborted');
    expect(log).to.deep.equal([0]);
  });

  it('is kept from them by a late abortion too, if it is awaited in turn', async () => {
    const { parent, children, log } = family(create(), create(), create());
    children[0].on(ping, () => Promise.reject(new AbortionException()));
    expect(await rejectionOf(parent.dispatchAsync(ping()))).to.be.instanceOf(AbortionException);
    expect(log).to.deep.equal([0]);
  });

  it('goes past a sibling that is full, and the abortion of a scheduled one stops no other', async () => {
    const { parent, children, log } = family(
      create(),
      onAsap({ maxPending: 1 }),
      onAsap(),
      create('useAsynchronousProvider'),
    );
    const exceptionCallback = sinon.spy();
    children[0].dispatch(eventType('filler')());
    children[1].on(ping, throwing(new AbortionException()));
    expect((await dispatchSettled(parent, ping(), { exceptionCallback })).outcome).to.equal('aborted');
    expect([log, exceptionCallback.callCount]).to.deep.equal([[1, 2], 1]);
  });

  it("aborts the question if it is an answer, as a listener's dispatch would", async () => {
    const { parent, children } = family(create(), create());
    respond(parent, pong, () => ping());
    children[0].on(ping, throwing(new AbortionException()));
    expect(await rejectionOf(parent.dispatchAsync(pong()))).to.be.instanceOf(AbortionException);
  });

  it('is cancelled on the provider that it visits when its caller unsubscribes', async () => {
    const { parent, children, log } = family(create(), create(), create());
    const slow = deferred();
    children[0].on(ping, () => slow.promise);
    children[0].on(ping, () => log.push('later'));
    parent.dispatch$(ping()).subscribe().unsubscribe();
    slow.resolve();
    await sleep();
    expect(log).to.deep.equal([0]);
  });

  it('goes on from a parent to its other children when the child that awaits it closes', async () => {
    const { parent, children, log } = family(create(), create(), create(), create());
    children[1].on(ping, () => children[0].close());
    await rejectionOf(children[0].dispatchAsync(ping()));
    await parent.whenIdle();
    expect(log).to.deep.equal([0, 1, 2]);
  });

  it('visits one provider at a time, while the responder of an earlier one ends', async () => {
    const { parent, children, log } = family(create(), create(), create(), create());
    const [work, slow] = [new Subject(), deferred()];
    respond(children[0], ping, () => work);
    children[1].on(ping, () => slow.promise);
    const answer = parent.dispatchAsync(ping());
    work.complete();
    await sleep();
    expect(log).to.deep.equal([0, 1]);
    slow.resolve();
    await answer;
  });

  it("has a scheduled child's answer wait for that child's own children", async () => {
    const [parent, child, first, second] = [create(), onAsap(), create(), create()];
    link(child, parent, { inherit: true });
    family(child, first, second);
    const heard = record(second.observe([ping, pong]), ({ type }) => type);
    respond(first, ping, () => pong());
    const bubbled = record(child.observe(pong));
    await dispatchSettled(parent, ping());
    expect([heard, bubbled.length]).to.deep.equal([['ping', 'pong'], 1]);
  });

  it('goes past a parallel provider that closes while it has it, and shows that', async () => {
    const [parent, child, grandchild] = [create(), create('useParallelProvider'), create()];
    link(child, parent, { inherit: true });
    const { log } = family(child, grandchild);
    child.on(ping, function closing() {
      child.close();
    });
    child.on(ping, function late() {});
    expect(summaryOf(await dispatchSettled(parent, ping()))).to.equal(
      'delivered: closing ok, late skipped, link cancelled, (anonymous) ok',
    );
    expect(log).to.deep.equal([0]);
  });

  it('goes no further than a provider that closes before it has begun, or that awaits it', async () => {
    const [parent, child, grandchild] = [create(), onAsap(), create()];
    link(child, parent, { inherit: true });
    const { log } = family(child, grandchild);
    const settling = dispatchSettled(parent, ping());
    child.close();
    await settling;
    link(grandchild, parent, { inherit: true });
    parent.on(ping, () => NEVER, { concurrency: 'merge' });
    const answer = rejectionOf(parent.dispatchAsync(ping()));
    parent.close();
    await answer;
    expect([log, takeLogged()]).to.deep.equal([[], []]);
  });

  it('goes no further once a subscriber of events$ has withdrawn it', () => {
    const { parent, log } = family(create(), create());
    const controller = new AbortController();
    parent.events$.subscribe(() => controller.abort());
    void dispatchSettled(parent, ping(), { signal: controller.signal });
    expect(log).to.deep.equal([]);
  });
});
