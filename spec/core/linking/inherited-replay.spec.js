// Links together with closing, replay and limits.
import { expect } from 'chai';
import { dispatchSettled, EventProvider, eventType, forgetReplay, link } from 'rx-jeve';
import { Subject } from 'rxjs';
import sinon from 'sinon';
import {
  deferred,
  inFullBuild,
  payloadOf,
  ping,
  pong,
  range,
  record,
  rejectionOf,
  sleep,
  Users,
  worded,
} from '../../support/fixtures.js';
import { closeAfter } from '../../support/hooks.js';
import { onEveryProvider } from '../../support/providers.js';

const [user, theme] = ['user', 'theme'].map((name) => eventType(name, { replay: true }));

/** What a new listener would be given. */
function replayed(events, type = user) {
  const seen = [];
  events.on(type, ({ payload }) => void seen.push(payload)).unsubscribe();
  return seen;
}

async function allIdle(...members) {
  for (let pass = 0; pass < members.length; pass++) for (const { events } of members) await events.whenIdle();
}

onEveryProvider('a link at a close', (create) => {
  function createPair() {
    const [child, parent] = [create(), create()];
    link(child.events, parent.events, { inherit: true, bubble: true });
    return [child, parent];
  }

  for (const [way, send] of Object.entries({ dispatch: (events, event) => events.dispatch(event), dispatchSettled })) {
    it(`still carries the event whose listener has closed the provider, under ${way}`, async () => {
      const [dialog, app] = createPair();
      const bubbled = deferred();
      dialog.events.on(ping, () => dialog.events.close());
      app.events.on(ping, bubbled.resolve);
      await send(dialog.events, ping('result'));
      expect((await bubbled.promise).payload).to.equal('result');
    });
  }

  it("lets the parent's listeners finish when one closes the child that waits", async () => {
    const [dialog, { events, log }] = createPair();
    const gate = new Subject();
    events.on(ping, ({ payload }) => (log.push(`job ${payload}`), gate), { concurrency: 'concat', priority: 1 });
    events.dispatch(ping(1));
    await events.dispatchAsync(pong());
    events.on(ping, () => dialog.events.close());
    events.on(ping, () => log.push('next'));
    expect((await rejectionOf(dialog.events.dispatchAsync(ping(2)))).message).to.include('was closed');
    await sleep(40);
    gate.complete();
    await events.whenIdle();
    expect(log).to.deep.equal(['job 1', 'next', 'job 2']);
  });

  it('keeps the provider busy while its awaited event visits another', async () => {
    const [child, { events, log }] = createPair();
    child.events.on(ping, () => sleep().then(() => log.push('done')));
    const answer = events.dispatchAsync(ping());
    await events.whenIdle();
    events.close();
    await answer;
    expect(log).to.deep.equal(['done']);
  });

  it('is gone at once for the check on loops', async () => {
    const [middle, top] = createPair();
    const bottom = create();
    link(bottom.events, middle.events, { inherit: true });
    middle.events.on(ping, () => (middle.events.close(), link(bottom.events, top.events, { inherit: pong })));
    await dispatchSettled(middle.events, ping());
    expect(middle.errors).to.deep.equal([]);
  });
});

onEveryProvider('replay over links', (create, kind) => {
  function createChain() {
    const members = [create(), create(), create()];
    link(members[1].events, members[0].events, { inherit: true });
    link(members[2].events, members[1].events, { inherit: true });
    return members;
  }

  it('leaves all with the event that has overtaken an awaited one', async () => {
    const members = createChain();
    const { events } = members[0];
    const [slow, state] = [deferred(), record(members[2].events.observe(user), payloadOf)];
    events.on(user, ({ payload }) => (payload ? slow.promise : slow.resolve()));
    const signIn = events.dispatchAsync(user('a'));
    events.dispatch(user(null));
    await signIn;
    await allIdle(...members);
    expect([state.at(-1), ...members.flatMap((each) => replayed(each.events))]).to.deep.equal([null, null, null, null]);
  });

  it('leaves all with a nested correction', async () => {
    const members = createChain();
    const { events } = members[0];
    events.on(user, ({ payload }) => void (payload && events.dispatch(user(null))));
    events.dispatch(user('a'));
    await allIdle(...members);
    expect(members.flatMap((each) => replayed(each.events))).to.deep.equal([null, null, null]);
  });

  it('forgets a selection or all, wherever it was inherited', async () => {
    const members = createChain();
    const kept = () => members.map(({ events }) => replayed(events, [user, theme]).join());
    for (const event of [user('a'), theme('dark')]) await members[0].events.dispatchAsync(event);
    forgetReplay(members[0].events, user);
    expect(kept()).to.deep.equal(['dark', 'dark', 'dark']);
    forgetReplay(members[1].events);
    expect(kept()).to.deep.equal(['dark', '', '']);
    await members[0].events.dispatchAsync(user('b'));
    expect(kept()).to.deep.equal(['dark,b', 'b', 'b']);
  });

  it("forgets what was handed down at the link, and leaves a child's own event", async () => {
    const members = createChain();
    const late = create();
    await members[0].events.dispatchAsync(user('a'));
    await members[1].events.dispatchAsync(user('own'));
    link(late.events, members[0].events, { inherit: user });
    forgetReplay(members[0].events);
    expect([...members, late].map(({ events }) => replayed(events))).to.deep.equal([[], ['own'], ['own'], []]);
  });

  it('forgets an event that is still on its way to a child', async () => {
    const members = createChain();
    const { events } = members[0];
    events.on(ping, () => forgetReplay(events));
    for (const event of [user('a'), ping()]) events.dispatch(event);
    await allIdle(...members);
    expect(
      members.flatMap((each) => replayed(each.events)),
      kind.name,
    ).to.deep.equal([]);
  });
});

describe('limits over links', () => {
  const build = (step, limits = {}) =>
    closeAfter(EventProvider.configure().defaultStore()[step]().limits(limits).create());

  function addChildren(parent, count) {
    const heard = sinon.spy();
    for (const child of range(count).map(() => build('useQueueProvider', { maxCascadeSize: 10 }))) {
      link(child, parent, { inherit: true });
      child.on(ping, () => void heard());
    }
    return heard;
  }

  it("count no hop, and spread no child's limit to a loop on timers", async () => {
    const clock = sinon.useFakeTimers();
    const events = build('useAsynchronousProvider');
    const heard = addChildren(events, 20);
    events.on(ping, ({ payload }) => void (payload < 50 && events.dispatch(ping(payload + 1))));
    events.dispatch(ping(1));
    await clock.runAllAsync();
    expect(heard.callCount).to.equal(50 * 20);
  });

  it('let a finite batch through', () => {
    const events = build('useQueueProvider', { maxCascadeSize: 51 });
    const heard = addChildren(events, 20);
    events.on(pong, () => range(50).forEach(() => events.dispatch(ping())));
    events.dispatch(pong());
    expect(heard.callCount).to.equal(50 * 20);
  });
});

describe('forgetReplay', () => {
  it('refuses what is no provider or no selection', () => {
    expect(() => forgetReplay(user)).to.throw(TypeError, worded('provider must be'));
    expect(() => forgetReplay(EventProvider.createDefault(), Users)).to.throw(
      TypeError,
      inFullBuild('Only event types replay'),
    );
  });
});
