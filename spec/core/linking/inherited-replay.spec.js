import { expect } from 'chai';
import { EventProvider, eventType, forgetReplay, link } from 'rx-jeve';
import { deferred, inFullBuild, payloadOf, ping, record, Users, worded } from '../../support/fixtures.js';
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

describe('forgetReplay', () => {
  it('refuses what is no provider or no selection', () => {
    expect(() => forgetReplay(user)).to.throw(TypeError, worded('provider must be'));
    expect(() => forgetReplay(EventProvider.createDefault(), Users)).to.throw(
      TypeError,
      inFullBuild('Only event types replay'),
    );
  });
});
