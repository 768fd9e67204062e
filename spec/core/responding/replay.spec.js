import { expect } from 'chai';
import { dispatchSettled, eventType, respond } from 'rx-jeve';
import { create } from '../../support/bus.js';
import { payloadOf, ping, pong, record, summaryOf, throwing } from '../../support/fixtures.js';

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

describe('a responder of a replay type', () => {
  it("answers once when another provider's listener adds it", () => {
    const user = eventType('user', { replay: true });
    const [{ events }, other] = [create(), create().events];
    const answers = record(events.observe(pong), payloadOf);
    events.dispatch(user('a'));
    other.on(ping, () => void respond(events, user, ({ payload }) => pong(payload)));
    other.dispatch(ping());
    expect(answers).to.deep.equal(['a']);
  });
});
