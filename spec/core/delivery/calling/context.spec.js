import { AsyncLocalStorage, createHook } from 'node:async_hooks';
import { expect } from 'chai';
import { EventProvider, respond } from 'rx-jeve';
import { Subject } from 'rxjs';
import sinon from 'sinon';
import { delivered, ping, pong, sleep, throwing } from '../../../support/fixtures.js';
import { closeAfter } from '../../../support/hooks.js';
import { onEveryProvider } from '../../../support/providers.js';

const storage = new AsyncLocalStorage();

const sendAs = (users, send) => users.map((user) => storage.run(user, () => send(user)));

after(() => storage.disable());

onEveryProvider('async context', (create) => {
  /** Logs `who` if it runs in the context of the user in the event's payload. */
  const noting = (log, who) => (event) => void log.push(storage.getStore() === event.payload ? who : `${who} is lost`);

  it('is that of each event’s own dispatch, for listeners, subscribers and the callback', async () => {
    const { events, log } = create({ exceptionCallback: (_, __, event) => noting(log, 'callback')(event) });
    events.on(ping, noting(log, 'listener'));
    events.on(ping, throwing('boom'));
    events.on(ping, () => sleep().then(throwing('late')));
    events.observe(ping).subscribe(noting(log, 'observe'));
    events.events$.subscribe(noting(log, 'events$'));
    events.failures$.subscribe(({ event }) => noting(log, 'failures$')(event));
    sendAs(['A', 'B'], (user) => events.dispatch(ping(user)));
    sendAs(['C', 'D'], (user) => events.dispatch$(ping(user)).subscribe(noting(log, 'dispatch$')));
    events.dispatch(ping(undefined));
    await events.whenIdle();
    expect([...new Set(log)]).to.have.members(['listener', 'callback', 'observe', 'events$', 'failures$', 'dispatch$']);
  });

  it('is that of a nested dispatch, not of the one that caused it', async () => {
    const { events, log } = create();
    events.on(ping, () => sendAs(['inner'], (user) => events.dispatch(pong(user))));
    events.on(pong, noting(log, 'nested'));
    sendAs(['outer'], (user) => events.dispatch(ping(user)));
    await events.whenIdle();
    expect(log).to.deep.equal(['nested']);
  });

  it('comes back for work that waits, and for what follows work that another context ends', async () => {
    const { events, log } = create({ exceptionCallback: (_, __, event) => noting(log, 'callback')(event) });
    const gates = [];
    const work = (event) => (noting(log, 'work')(event), gates[gates.push(new Subject()) - 1]);
    events.on(ping, work, { concurrency: 'concat' });
    sendAs(['A', 'B'], (user) => events.dispatch(ping(user)));
    await delivered(events);
    sendAs(['stranger', 'another'], () => gates.shift().error('boom'));
    expect(log).to.deep.equal(['work', 'callback', 'work', 'callback']);
  });

  it('refuses a keepContext that is no boolean', () => {
    expect(() => create({ keepContext: 'no' })).to.throw(TypeError, 'keepContext');
  });
});

describe('a burst on asap', () => {
  async function contextsSeen(configure) {
    const events = closeAfter(configure(EventProvider.configure().defaultStore().useAsapProvider()).create());
    const seen = [];
    events.on(ping, () => seen.push(storage.getStore()));
    sendAs(['A', 'B'], () => events.dispatch(ping()));
    await events.whenIdle();
    return seen;
  }

  it('keeps each context with keepContext(true)', async () => {
    expect(await contextsSeen((builder) => builder.keepContext(true))).to.deep.equal(['A', 'B']);
  });

  it('runs in no context with keepContext(false)', async () => {
    expect(await contextsSeen((builder) => builder.keepContext(false))).to.deep.equal([undefined, undefined]);
  });

  it('is delivered where asking for that module throws, as in an edge runtime', async () => {
    sinon.replace(process, 'getBuiltinModule', () => {
      throw new Error('A Node.js API is used which is not supported in the Edge Runtime.');
    });
    expect(await contextsSeen((builder) => builder)).to.have.length(2);
  });

  it('is delivered on a platform without async context', async () => {
    sinon.replace(process, 'getBuiltinModule', () => undefined);
    expect(await contextsSeen((builder) => builder)).to.deep.equal(['A', 'A']);
  });
});

describe('an awaited dispatch with keepContext(false)', () => {
  it("stays in its own context after a promise, and gets into no other's after a job", async () => {
    const [storage, gate, seen] = [new AsyncLocalStorage(), new Subject(), []];
    const events = EventProvider.configure().defaultStore().useSynchronousProvider().keepContext(false).create();
    events.on(ping, async () => {});
    events.on(ping, () => (seen.push(storage.getStore()), gate), { concurrency: 'merge' });
    events.on(ping, () => seen.push(storage.getStore()));
    const answer = storage.run('own', () => events.dispatchAsync(ping()));
    await sleep();
    storage.run('other', () => gate.complete());
    await answer;
    expect(seen).to.deep.equal(['own', undefined]);
  });
});

onEveryProvider('an awaited event whose work another cancels', (create, kind) => {
  it('goes on in its own async context, also while its dispatch call still runs', async () => {
    const { events, log } = create();
    const dispatchOther = () => storage.run('other', () => events.dispatch(ping('other')));
    const work = ({ payload }) => (payload === 'own' ? new Subject() : undefined);
    events.on(ping, ({ payload }) => void (payload === 'own' && !kind.nests && dispatchOther()));
    events.on(ping, work, { concurrency: 'switch' });
    events.on(ping, ({ payload }) => void (payload === 'own' && log.push(storage.getStore())));
    storage.run('own', () => events.dispatch$(ping('own')).subscribe(() => log.push(storage.getStore())));
    if (kind.nests) dispatchOther();
    await events.whenIdle();
    expect(log).to.deep.equal(['own', 'own']);
  });
});

describe('async context', () => {
  it('is captured only for work that outlives its dispatch', () => {
    const events = closeAfter(EventProvider.configure().defaultStore().useQueueProvider().create());
    const types = [];
    events.on(pong, async () => {});
    const hook = createHook({ init: (_, type) => types.push(type) }).enable();
    for (const event of [ping(), ping(), pong()]) events.dispatch(event);
    hook.disable();
    expect(types.filter((type) => type === 'rx-jeve')).to.have.length(1);
  });

  it('is not needed for a late answer', () => {
    sinon.replace(process, 'getBuiltinModule', () => undefined);
    const [events, answers, heard] = [closeAfter(EventProvider.createDefault()), new Subject(), sinon.spy()];
    respond(events, ping, () => answers);
    events.on(pong, heard);
    events.dispatch(ping());
    answers.next(pong());
    expect(heard.callCount).to.equal(1);
  });
});
