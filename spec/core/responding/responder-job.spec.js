import { expect } from 'chai';
import { AbortionException, dispatchSettled, eventType, respond } from 'rx-jeve';
import { asapScheduler, Subject } from 'rxjs';
import { create } from '../../support/bus.js';
import { ping, pong, record, throwing, UserAdded } from '../../support/fixtures.js';
import { takeLogged } from '../../support/hooks.js';

const other = eventType('other');

describe('a responder', () => {
  it('drops the answers that it holds when its question is cancelled', () => {
    const { events } = create();
    const [heard, stop] = [record(events.observe(pong)), new Subject()];
    const work = new Subject();
    respond(events, ping, () => work);
    respond(events, ping, () => (work.next(pong()), stop.next()));
    const subscription = stop.subscribe(() => waiting.unsubscribe());
    const published = record(events.events$);
    const gate = new Subject();
    events.on(ping, () => gate, { concurrency: 'merge' });
    const waiting = events.dispatch$(ping()).subscribe();
    gate.complete();
    subscription.unsubscribe();
    expect([heard, published, work.observed]).to.deep.equal([[], [], false]);
  });

  it('fails if an answer that it has held cannot choose its target', async () => {
    const { events, errors } = create();
    respond(events, ping, () => pong());
    respond(events, ping, () => Object.assign(new UserAdded(), { defaultDispatch: throwing('boom') }));
    const { notifications } = await dispatchSettled(events, ping());
    expect([notifications.map(({ outcome }) => outcome), errors]).to.deep.equal([['ok', 'failed'], ['boom']]);
  });

  for (const [what, end, logged] of [
    ['has the abortion of its answer logged', (events) => events.on(pong, throwing(new AbortionException())), 1],
    ['has nothing logged for an answer that a close drops', (events) => events.on(other, () => events.close()), 0],
  ]) {
    it(`that was cancelled meanwhile ${what}`, async () => {
      const { events } = create({}, asapScheduler);
      const handle = respond(events, ping, () => (events.dispatch(other()), pong()));
      events.on(other, () => handle.unsubscribe());
      end(events);
      events.dispatch(ping());
      await events.whenIdle();
      expect(takeLogged()).to.have.length(logged);
    });
  }
});
