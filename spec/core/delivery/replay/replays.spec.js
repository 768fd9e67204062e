import { expect } from 'chai';
import { AbortionException, eventType } from 'rx-jeve';
import { take } from 'rxjs';
import {
  deferred,
  delivered,
  listOf,
  payloadOf,
  ping,
  record,
  rejectionOf,
  sleep,
  throwing,
} from '../../../support/fixtures.js';
import { takeLogged } from '../../../support/hooks.js';
import { onEveryProvider } from '../../../support/providers.js';

const state = eventType('state', { replay: true });

onEveryProvider('replay', (create, kind) => {
  const replayed = (events, options) => record(events.observe(state, options), payloadOf);

  it('gives the last delivered event once, at once, to each later on and observe', async () => {
    const { events, log } = create();
    const [early, delivered] = [replayed(events), record(events.events$, payloadOf)];
    for (const event of [state(1), state(2), ping(3)]) events.dispatch(event);
    await events.whenIdle();
    events.on(state, ({ payload }) => log.push(payload));
    expect([early, log, replayed(events), record(events.observe(ping))]).to.deep.equal([[1, 2], [2], [2], []]);
    expect(delivered).to.deep.equal([1, 2, 3]);
  });

  it('replays a handled event, but not an aborted one', async () => {
    const { events } = create();
    events.on(state, (event) => (event.payload === 1 ? (event.handled = true) : throwing(new AbortionException())()));
    await events.dispatchAsync(state(1));
    await rejectionOf(events.dispatchAsync(state(2)));
    expect(replayed(events)).to.deep.equal([1]);
  });

  for (const order of [
    [0, 1],
    [1, 0],
  ]) {
    for (const ending of ['aborted', 'cancelled']) {
      it(`goes back to the last good event when two that overlap are ${ending} in the order ${order}`, async () => {
        const { events } = create();
        const gates = [deferred(), deferred()];
        await events.dispatchAsync(state('good'));
        events.on(state, ({ payload }) => gates[payload]?.promise);
        const waiters = [0, 1].map((payload) => events.dispatch$(state(payload)).subscribe({ error() {} }));
        await delivered(events);
        const seen = [];
        for (const index of order) {
          if (ending === 'aborted') gates[index].reject(new AbortionException());
          else waiters[index].unsubscribe();
          await sleep();
          seen.push(...replayed(events));
        }
        expect(seen).to.deep.equal([order[1], 'good']);
      });
    }
  }

  it('keeps a delivered event when an abortion comes after its delivery is over', async () => {
    const { events } = create();
    const abortion = new AbortionException();
    const delivered = record(events.events$, payloadOf);
    events.on(state, () => Promise.reject(abortion), { once: true });
    events.dispatch(state(1));
    await events.whenIdle();
    expect([delivered, replayed(events), takeLogged().map(([, error]) => error)]).to.deep.equal([[1], [1], [abortion]]);
  });

  it('gives a handler added during a delivery that very event, once', async () => {
    const { events } = create();
    let late;
    events.on(state, ({ payload }) => payload === 2 && (late = replayed(events)));
    for (const payload of [1, 2, 3]) events.dispatch(state(payload));
    await events.whenIdle();
    expect(late).to.deep.equal([2, 3]);
  });

  it('keeps the later of two nested events', async () => {
    const { events } = create();
    events.on(state, ({ payload }) => payload === 1 && events.dispatch(state(2)));
    events.dispatch(state(1));
    await events.whenIdle();
    expect(replayed(events)).to.deep.equal([2]);
  });

  it('spends once and take(1), and skips an aborted signal', async () => {
    const { events, store } = create();
    await events.dispatchAsync(state(1));
    const logs = [
      replayed(events, { once: true }),
      record(events.observe(state).pipe(take(1)), payloadOf),
      replayed(events, { signal: AbortSignal.abort() }),
    ];
    expect([logs, listOf(store, state)]).to.deep.equal([[[1, '|'], [1, '|'], ['|']], []]);
  });

  it('never gives an older event after a newer one that a hook dispatched', async () => {
    const { events, log } = create();
    await events.dispatchAsync(state(1));
    events.on(
      state,
      Object.assign(({ payload }) => log.push(payload), { onRegister: () => events.dispatch(state(2)) }),
    );
    await events.whenIdle();
    expect(log).to.deep.equal(kind.immediate ? [2] : [1, 2]);
  });

  it('treats what the handler dispatches as nested', async () => {
    const { events, log } = create();
    await events.dispatchAsync(state(1));
    events.on(state, ({ payload }) => {
      if (payload === 1) events.dispatch(state(2));
      log.push(payload);
    });
    await events.whenIdle();
    expect(log).to.deep.equal(kind.nests ? [2, 1] : [1, 2]);
  });

  it('reports a failure and logs an abortion, and on returns all the same', async () => {
    const { events, errors } = create();
    const abortion = new AbortionException();
    await events.dispatchAsync(state(1));
    const handles = ['boom', abortion].map((error) => events.on(state, throwing(error)));
    expect([errors, takeLogged()[0][1], handles.map(({ closed }) => closed)]).to.deep.equal([
      ['boom'],
      abortion,
      [false, false],
    ]);
  });

  it('belongs to one provider, and close forgets it', async () => {
    const { events, store } = create();
    await events.dispatchAsync(state(1));
    expect(replayed(create({}, store).events)).to.deep.equal([]);
    events.close();
    expect(replayed(events)).to.deep.equal(['|']);
  });
});
