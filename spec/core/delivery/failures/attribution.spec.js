import { format } from 'node:util';
import { expect } from 'chai';
import { DefaultListenerStore, DispatchLimitError, EventProvider, eventType, ScheduledEventProvider } from 'rx-jeve';
import { asapScheduler } from 'rxjs';
import { inFullBuild, listOf, ping, pong, sleep, throwing } from '../../../support/fixtures.js';
import { closeAfter, takeLogged } from '../../../support/hooks.js';
import { onEveryProvider } from '../../../support/providers.js';

/** A provider that refuses each dispatch until the next microtask. */
function fullProvider() {
  const full = closeAfter(new ScheduledEventProvider(new DefaultListenerStore(), asapScheduler, { maxPending: 1 }));
  full.dispatch(pong());
  return full;
}

onEveryProvider('who is blamed', (create) => {
  /** Dispatches to `culprit` between two other listeners, and returns whom the callback hears of. */
  async function blamed(culprit, options) {
    const listeners = [];
    const { events } = create({ ...options, exceptionCallback: (_, listener) => listeners.push(listener) });
    function suspect() {
      return culprit(events);
    }
    for (const listener of [() => {}, suspect, () => {}]) events.on(ping, listener);
    events.dispatch(ping());
    await events.whenIdle();
    return listeners.map(({ name }) => name);
  }

  for (const keepContext of [true, false]) {
    it(`is the listener whose promise rejects, with keepContext ${keepContext}`, async () => {
      expect(await blamed(() => Promise.reject('boom'), { keepContext })).to.deep.equal(['suspect']);
    });
  }

  it('is the observer whose dispatch is refused, and no listener behind it', async () => {
    const { events, store, log } = create({ exceptionCallback: (_, listener) => log.push(listener) });
    events.observe(ping).subscribe(() => fullProvider().dispatch(pong()));
    events.on(ping, () => {});
    events.dispatch(ping());
    await events.whenIdle();
    expect(log).to.have.members([listOf(store, ping)[0]]);
  });

  it('is nobody if a listener catches the refusal of another provider', async () => {
    const catching = () => void expect(() => fullProvider().dispatch(pong())).to.throw(DispatchLimitError);
    expect(await blamed(catching)).to.deep.equal([]);
  });

  it('is a subscriber of events$, by that name', async () => {
    const { events } = create({ exceptionCallback: undefined });
    events.events$.subscribe(() => fullProvider().dispatch(pong()));
    await events.dispatchAsync(ping());
    expect(
      takeLogged()
        .map((args) => format(...args))
        .join(),
    ).to.include('(a subscriber of events$) failed on ping');
  });

  it('is told once of each refusal that a subscriber of failures$ meets', async () => {
    const { events, errors } = create();
    events.failures$.subscribe(() => fullProvider().dispatch(pong()));
    for (const listener of [throwing('boom'), () => {}, () => {}, () => {}]) events.on(ping, listener);
    await events.dispatchAsync(ping());
    expect([errors[0], errors.length, new Set(errors).size]).to.deep.equal(['boom', 3, 3]);
  });

  it('is still told of a rejection after the waiter has left', async () => {
    const { events, errors } = create();
    const told = new Promise((resolve) => events.on(ping, () => (resolve(), sleep(1).then(throwing('boom')))));
    const waiting = events.dispatch$(ping()).subscribe();
    await told;
    waiting.unsubscribe();
    await events.whenIdle();
    expect(errors).to.deep.equal(['boom']);
  });
});

describe('a refusal', () => {
  it('is thrown at an outside dispatch', () => {
    expect(() => fullProvider().dispatch(ping())).to.throw(DispatchLimitError, 'maxPending (1)');
  });

  it('of a long chain that is no cycle points to the queue provider', () => {
    const errors = [];
    const choice = EventProvider.configure().defaultStore().useSynchronousProvider();
    const events = choice
      .limits({ maxCascadeDepth: Infinity })
      .exceptionCallback((error) => errors.push(error))
      .create();
    const deep = (frames, work) => (frames === 0 ? work() : deep(frames - 1, work));
    function step() {
      const next = eventType('step');
      events.on(next, () => deep(50, step));
      events.dispatch(next());
    }
    step();
    expect(errors.map(String).join())
      .to.match(/^DispatchLimitError: .*call stack/)
      .and.include(inFullBuild('use the queue provider'));
  });
});
