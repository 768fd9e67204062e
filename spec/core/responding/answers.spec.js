// Responders where they meet cancellation, limits and replay.
import { expect } from 'chai';
import { AbortionException, dispatchSettled, eventType, respond } from 'rx-jeve';
import { asapScheduler, queueScheduler, Subject } from 'rxjs';
import sinon from 'sinon';
import { create } from '../../support/bus.js';
import { ping, pong, record, summaryOf, throwing, UserAdded, UserEvent, worded } from '../../support/fixtures.js';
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

describe('an answer', () => {
  it('must be an event that knows its target', async () => {
    const { events, errors } = create();
    for (const answer of [new UserEvent(), { defaultDispatch() {} }, [undefined]]) respond(events, ping, () => answer);
    await dispatchSettled(events, ping());
    expect(errors.map(({ message }) => message.includes(worded('to ping must be an event')))).to.deep.equal([
      true,
      true,
      true,
    ]);
  });

  it('is not dispatched once the one before it has cancelled their work', () => {
    const { events } = create();
    const handle = respond(events, ping, () => [pong(), pong()]);
    const heard = sinon.spy(() => handle.unsubscribe());
    events.on(pong, heard);
    events.dispatch(ping());
    expect(heard.callCount).to.equal(1);
  });

  it('is not nested in its question once that is answered', async () => {
    const { events, errors } = create({ maxCascadeDepth: 1 });
    const gate = new Subject();
    respond(events, ping, () => pong());
    events.on(pong, ({ payload }) => (payload ? gate : events.dispatch(other())), { concurrency: 'concat' });
    events.on(other, () => {});
    events.dispatch(pong('first'));
    events.dispatch(ping());
    gate.complete();
    expect(errors).to.deep.equal([]);
  });

  it('that comes late in a cycle is refused just past the limit', async () => {
    const { events, errors } = create({ maxCascadeSize: 6 }, queueScheduler);
    const responder = sinon.spy(async () => ping());
    respond(events, ping, responder);
    events.dispatch(ping());
    await events.whenIdle();
    expect([responder.callCount, errors[0].message]).to.match(/^7,.*exceeds 6 rounds/);
  });

  it('that comes late in a cycle costs no timer at first', async () => {
    const [{ events }, clock] = [create(), sinon.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] })];
    respond(events, ping, async ({ payload }) => (payload > 0 ? ping(payload - 1) : undefined));
    events.dispatch(ping(5));
    await events.whenIdle();
    expect(clock.countTimers()).to.equal(0);
  });

  it('comes from a responder that is removed before it runs, with once', () => {
    const { events } = create();
    const counts = [];
    respond(events, ping, () => void counts.push(events.listenerCount(ping)), { once: true });
    events.dispatch(ping());
    expect(counts).to.deep.equal([0]);
  });

  it('comes too if somebody calls the listener in the store', () => {
    const { events } = create();
    const heard = record(events.observe(pong));
    respond(events, ping, () => pong());
    events
      .listeners()
      .get(ping)
      .subscribe((listener) => listener(ping()));
    expect(heard).to.have.length(1);
  });
});

describe('a responder to a replay type', () => {
  const [state, theme] = ['state', 'theme'].map((name) => eventType(name, { replay: true }));

  for (const [where, addLater] of Object.entries({
    'in a listener of another such type': (events, add) => events.on(theme, add),
    'in a subscriber of events$': (events, add) => events.events$.subscribe((event) => state.match(event) && add()),
    'in a listener on the fast path': (events, add) => events.on(ping, add),
  })) {
    it(`answers its replay inside the call ${where}`, () => {
      const [{ events }, log] = [create(), []];
      events.on(pong, () => void log.push('answer'));
      addLater(events, () => void (respond(events, state, () => pong()), log.push('added')));
      for (const event of [state(), theme(), ping()]) events.dispatch(event);
      expect(log).to.deep.equal(['answer', 'added']);
    });
  }

  it('answers inside a second dispatch of the same event', () => {
    const [{ events }, log, event] = [create(), [], state()];
    events.on(pong, () => void log.push('answer'));
    events.on(state, () => void (events.dispatch(event), log.push('back')), { once: true });
    respond(events, state, () => pong());
    events.dispatch(event);
    expect(log).to.deep.equal(['answer', 'back', 'answer']);
  });

  it('that is added during the delivery is no notification of it', async () => {
    const { events } = create();
    events.on(state, function add() {
      respond(events, state, throwing('boom'));
    });
    events.on(state, function next() {});
    expect(summaryOf(await dispatchSettled(events, state()))).to.equal('delivered: add ok, next ok');
  });
});
