import { expect } from 'chai';
import { AbortionException, DispatchLimitError, EventProvider, eventType, link } from 'rx-jeve';
import {
  deferred,
  payloadOf,
  ping,
  pong,
  range,
  record,
  rejectionOf,
  sleep,
  throwing,
  thrownBy,
  UserAdded,
  Users,
} from '../../support/fixtures.js';
import { closeAfter, takeLogged } from '../../support/hooks.js';
import { onEveryProvider } from '../../support/providers.js';

const BOTH = { inherit: true, bubble: true };
const synchronous = () => closeAfter(EventProvider.createDefault());

async function allIdle(...providers) {
  while (providers.some((events) => record(events.busy$)[0])) await sleep(1);
}

onEveryProvider('link', (create, kind) => {
  /** A parent and two children, each with a listener that logs its name. */
  function family(options = BOTH, settings) {
    const log = [];
    const [parent, child, sibling] = ['parent', 'child', 'sibling'].map((name) => {
      const { events, errors } = create(settings);
      events.on([ping, pong], () => void log.push(name));
      return Object.assign(events, { errors });
    });
    const links = [child, sibling].map((events) => link(events, parent, options));
    return { parent, child, sibling, links, log, idle: () => allIdle(parent, child, sibling) };
  }

  it('carries only what each direction selects', async () => {
    const { parent, child, log, idle } = family({ inherit: ping, bubble: [pong] });
    for (const events of [parent, child]) {
      for (const type of [ping, pong]) log.push((events.dispatch(type()), await idle(), '|'));
    }
    expect(log.join(' ')).to.equal('parent child sibling | parent | child | child parent |');
  });

  it('carries listener classes with their target and their own callback', async () => {
    const { parent, child, log, idle } = family();
    parent.listeners().add(Users, { added: throwing('boom') });
    child.dispatch(new UserAdded(), { exceptionCallback: (error) => log.push(error) });
    await idle();
    expect([log, parent.errors]).to.deep.equal([['boom'], []]);
  });

  it('stops an event where it is handled', async () => {
    const { parent, child, log } = family();
    parent.on(ping, async (event) => (event.handled = true));
    child.on(pong, async (event) => (event.handled = true));
    await child.dispatchAsync(ping());
    await parent.dispatchAsync(pong());
    expect(log).to.deep.equal(['child', 'parent', 'parent', 'child']);
  });

  it('makes an awaited dispatch wait on all providers, and gives each failure to its own callback', async () => {
    const { parent, child, sibling, log } = family();
    for (const events of [parent, sibling]) events.on(ping, () => sleep().then(() => throwing(log.push('done'))()));
    await child.dispatchAsync(ping());
    expect(log).to.deep.equal(['child', 'parent', 'done', 'sibling', 'done']);
    expect([child.errors, parent.errors, sibling.errors]).to.deep.equal([[], [3], [5]]);
  });

  it('lets an abortion anywhere end the event', async () => {
    const { parent, child, log, idle } = family();
    const abortion = new AbortionException();
    parent.on(ping, throwing(abortion));
    expect(await rejectionOf(child.dispatchAsync(ping()))).to.equal(abortion);
    if (kind.nests) expect(thrownBy(() => child.dispatch(ping()))).to.equal(abortion);
    else child.dispatch(ping());
    await idle();
    expect([log, takeLogged().length]).to.deep.equal([['child', 'parent', 'child', 'parent'], kind.nests ? 0 : 1]);
  });

  for (const [ending, expected] of Object.entries({
    unsubscribe: [['parent', 'child'], []],
    'close of the first': [['parent', 'child'], ['|']],
    'close of the one that waits': [
      ['parent', 'child', 'sibling'],
      ['done', '|'],
    ],
    'close of the next': [
      ['parent', 'child'],
      ['done', '|'],
    ],
  })) {
    it(`leaves no awaited dispatch hanging on ${ending}`, async () => {
      const { parent, child, sibling, log, idle } = family();
      const [started, gate, answers] = [deferred(), deferred(), []];
      child.on(ping, () => (started.resolve(), gate.promise));
      const waiter = parent
        .dispatch$(ping())
        .subscribe({ next: () => answers.push('done'), complete: () => answers.push('|') });
      await started.promise;
      if (ending === 'unsubscribe') waiter.unsubscribe();
      else ({ first: parent, waits: child, next: sibling })[ending.split(' ').at(-1)].close();
      gate.resolve();
      await sleep(0);
      await idle();
      expect([log, answers]).to.deep.equal(expected);
    });
  }

  it('ends by its subscription or with either provider, and closes no other', async () => {
    const { parent, child, sibling, links, log, idle } = family();
    links[0].unsubscribe();
    for (const events of [child, parent]) (events.dispatch(ping()), await idle());
    expect(log).to.deep.equal(['child', 'parent', 'sibling']);
    const again = link(child, parent, BOTH);
    sibling.close();
    expect([links[1].closed, again.closed, parent.canDispatch()]).to.deep.equal([true, false, true]);
    parent.close();
    expect([again.closed, child.canDispatch(), link(child, parent, BOTH).closed]).to.deep.equal([true, true, true]);
  });

  it('refuses a loop of any shape', () => {
    const { parent, child, sibling } = family();
    for (const [below, above] of [
      [child, child],
      [child, parent],
      [parent, child],
      [child, sibling],
    ]) {
      expect(() => link(below, above, { inherit: ping })).to.throw(TypeError, 'loop');
    }
    const { events } = create();
    expect(() => link(events, events, BOTH)).to.throw(TypeError, 'loop');
  });

  it('gives a late listener the replay event from above, once, at any depth', async () => {
    const [state, secret, stopped] = range(3).map(() => eventType('state', { replay: true }));
    const [top, middle, bottom, aside] = range(4).map(() => create().events);
    const replayed = (events) => record(events.observe([state, secret, stopped]), payloadOf);
    top.on(stopped, (event) => (event.handled = true));
    await bottom.dispatchAsync(state('older'));
    for (const event of [state('first'), secret('secret'), stopped('stopped')]) await top.dispatchAsync(event);
    await aside.dispatchAsync(state('newer'));
    link(bottom, middle, BOTH);
    link(middle, top, { inherit: [state, stopped] });
    link(aside, top, { inherit: state });
    const seen = [middle, bottom, aside].map(replayed);
    await top.dispatchAsync(state('second'));
    expect(seen).to.deep.equal([
      ['first', 'second'],
      ['first', 'second'],
      ['newer', 'second'],
    ]);
  });

  it('takes the event during whose delivery it is made, once', async () => {
    const state = eventType('state', { replay: true });
    const [parent, child] = range(2).map(() => create().events);
    let seen;
    parent.on(state, () => (link(child, parent, BOTH), (seen = record(child.observe(state), payloadOf))));
    parent.dispatch(state(1));
    await allIdle(parent, child);
    expect(seen).to.deep.equal([1]);
  });

  const LIMITS = { maxCascadeDepth: 9, maxCascadeSize: 30 };
  for (const [partner, makePartner] of Object.entries({
    'its own kind': () => create(LIMITS).events,
    synchronous: () =>
      closeAfter(EventProvider.configure().defaultStore().useSynchronousProvider().limits(LIMITS).create()),
  })) {
    const CYCLES = {
      'a child that dispatches on its parent': (child, parent, again) => child.on(ping, () => again(parent)),
      'a parent that dispatches on its child': (child, parent, again) => parent.on(ping, () => again(child)),
      'a subscriber': (child, parent, again) => parent.observe(ping).subscribe(() => again(child)),
    };
    for (const [through, close] of Object.entries(CYCLES)) {
      it(`ends a branching cycle through ${through} with one report, under a parent of ${partner}`, async () => {
        const [{ events: child, errors }, parent] = [create(LIMITS), makePartner()];
        parent.setExceptionCallback((error) => errors.push(error));
        link(child, parent, BOTH);
        const [above, below] = [parent, child].map((events) => record(events.events$));
        close(child, parent, (events) => range(2).forEach(() => events.dispatch(ping())));
        child.dispatch(ping());
        await allIdle(child, parent);
        expect(errors).to.have.length(1);
        expect(errors[0]).to.be.instanceOf(DispatchLimitError).with.property('message').that.includes('ping → ping');
        expect(above, 'each accepted event reaches both').to.have.members(below);
      });
    }
  }

  if (!kind.immediate) {
    it('reports a full provider, and goes on to the next', async () => {
      const [parent, { events: full }, next] = [synchronous(), create({ maxPending: 1 }), synchronous()];
      const failures = record(parent.failures$, ({ error }) => error.message);
      parent.setExceptionCallback(() => {});
      for (const child of [full, next]) link(child, parent, BOTH);
      const seen = record(next.observe(ping), payloadOf);
      [1, 2].forEach((payload) => parent.dispatch(ping(payload)));
      expect(await rejectionOf(parent.dispatchAsync(ping(3)))).to.be.instanceOf(DispatchLimitError);
      expect(seen).to.deep.equal([1, 2]);
      expect(failures)
        .to.have.length(1)
        .and.to.match(/dispatch of ping exceeds maxPending \(1\)/);
    });
  }
});

describe('a chain of 5,000 links', () => {
  it('carries a dispatch to each provider, awaited or not', async () => {
    const chain = range(5000).map(synchronous);
    let calls = 0;
    chain.forEach(
      (events, index) => (events.on(ping, () => void calls++), index && link(events, chain[index - 1], BOTH)),
    );
    chain[0].dispatch(ping());
    await chain.at(-1).dispatchAsync(ping());
    expect(calls).to.equal(10000);
  });
});
