// Whose turn it is among the jobs of one handler, after others have ended or been withdrawn.
import { expect } from 'chai';
import { dispatchSettled } from 'rx-jeve';
import { NEVER, Subject } from 'rxjs';
import { create } from '../../../support/bus.js';
import { deferred, ping, pong, range } from '../../../support/fixtures.js';
import { takeWarned } from '../../../support/hooks.js';

/** A handler of `ping(index)` whose job lasts until `gates[index]` completes. */
function gated(options) {
  const { events } = create();
  const [started, gates] = [[], range(4).map(() => new Subject())];
  events.on(ping, ({ payload }) => (started.push(payload), gates[payload]), options);
  return { events, started, gates };
}

describe("a 'concat' handler", () => {
  it('has a new event wait for a job that has waited itself', () => {
    const { events, started, gates } = gated({ concurrency: 'concat' });
    for (const index of [0, 1]) events.dispatch(ping(index));
    gates[0].complete();
    events.dispatch(ping(2));
    expect(started).to.deep.equal([0, 1]);
    gates[1].complete();
    expect(started).to.deep.equal([0, 1, 2]);
  });

  it('gives nobody a turn when a waiting job is withdrawn', () => {
    const { events, started, gates } = gated({ concurrency: 'concat' });
    events.dispatch(ping(0));
    const withdrawn = events.dispatch$(ping(1)).subscribe();
    events.dispatch(ping(2));
    withdrawn.unsubscribe();
    expect([started, gates[0].observed]).to.deep.equal([[0], true]);
    gates[0].complete();
    expect(started).to.deep.equal([0, 2]);
  });

  it('finishes a job that has waited and started, although its dispatch$ is unsubscribed', () => {
    const { events, gates } = gated({ concurrency: 'concat' });
    events.dispatch(ping(0));
    const caller = events.dispatch$(ping(1)).subscribe();
    gates[0].complete();
    caller.unsubscribe();
    expect(gates[1].observed).to.equal(true);
  });

  it('in the background may await its own event, and keeps a job whose caller has left', async () => {
    const { events } = create();
    const [started, gate] = [[], new Subject()];
    const handler = ({ payload }) => {
      started.push(payload);
      if (payload === 'first') void events.dispatchAsync(ping('own'));
      return gate;
    };
    events.on(ping, handler, { concurrency: 'concat', background: true });
    events.dispatch(ping('first'));
    events.on(ping, () => deferred().promise);
    events.dispatch$(ping('left')).subscribe().unsubscribe();
    gate.complete();
    expect([started, takeWarned()]).to.deep.equal([['first', 'own', 'left'], []]);
  });

  for (const [who, type] of [
    ['a later listener of the same event', ping],
    ['a listener of an event that it dispatches', pong],
  ]) {
    it(`is not suspected of a deadlock when ${who} awaits a dispatch`, () => {
      const { events } = create();
      events.on(ping, () => (events.dispatch(pong()), NEVER), { concurrency: 'concat' });
      events.on(type, () => void events.dispatch$(ping()).subscribe(), { once: true });
      events.dispatch(ping());
      expect(takeWarned()).to.deep.equal([]);
    });
  }
});

describe("an 'exhaust' handler", () => {
  it('stays taken when the dispatch of a job that has ended is withdrawn', async () => {
    const { events, started, gates } = gated({ concurrency: 'exhaust' });
    const withdrawal = new AbortController();
    events.on(ping, () => deferred().promise);
    const settled = dispatchSettled(events, ping(0), { signal: withdrawal.signal });
    gates[0].complete();
    events.dispatch(ping(1));
    withdrawal.abort();
    events.dispatch(ping(2));
    await settled;
    expect(started).to.deep.equal([0, 1]);
  });

  it('stays taken when the promise of a withdrawn job resolves', async () => {
    const { events } = create();
    const [started, works, withdrawal] = [[], range(3).map(deferred), new AbortController()];
    events.on(ping, ({ payload }) => (started.push(payload), works[payload].promise), { concurrency: 'exhaust' });
    const settled = dispatchSettled(events, ping(0), { signal: withdrawal.signal });
    withdrawal.abort();
    events.dispatch(ping(1));
    works[0].resolve();
    await settled;
    events.dispatch(ping(2));
    expect(started).to.deep.equal([0, 1]);
  });
});
