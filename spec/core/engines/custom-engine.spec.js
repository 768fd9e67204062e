import { expect } from 'chai';
import { AbortionException, AbstractEventProvider, DefaultListenerStore } from 'rx-jeve';
import { trace } from 'rx-jeve/devtools';
import { payloadOf, ping, record, throwing, thrownBy } from '../../support/fixtures.js';

function create(schedule, options) {
  class Custom extends AbstractEventProvider {
    schedule = schedule;
  }
  const events = new Custom(new DefaultListenerStore(), options);
  return { events, seen: record(events.observe(ping), payloadOf) };
}

describe('AbstractEventProvider', () => {
  it('delivers in the order that the subclass chooses, and each event once', () => {
    const held = new Map();
    const { events, seen } = create((deliver, event) => held.set(event.payload, deliver));
    const states = record(events.busy$);
    [1, 2].forEach((payload) => events.dispatch(ping(payload)));
    [2, 2, 1].forEach((payload) => held.get(payload)());
    expect([seen, states]).to.deep.equal([
      [2, 1],
      [false, true, false],
    ]);
  });

  it('ignores a second deliver, even from a listener, and stays busy for the events that it still holds', () => {
    const held = [];
    const { events } = create((deliver) => held.push(deliver));
    const log = [];
    events.on(ping, () => (held[0](), log.push('first')));
    events.on(ping, () => log.push('second'));
    [1, 2].forEach((payload) => events.dispatch(ping(payload)));
    held[0]();
    expect([log, record(events.busy$)]).to.deep.equal([['first', 'second'], [true]]);
  });

  it('refuses the dispatch, and stays idle, when schedule throws', async () => {
    const { events, seen } = create(throwing('full'));
    const outcomes = record(trace(events), ({ outcome }) => outcome);
    expect(thrownBy(() => events.dispatch(ping()))).to.equal('full');
    expect([seen, record(events.busy$)]).to.deep.equal([[], [false]]);
    await events.whenIdle();
    expect(outcomes).to.deep.equal(['refused']);
  });

  it('limits the depth, and throws abortions at the caller, when the subclass delivers at once', () => {
    const errors = [];
    const { events, seen } = create((deliver) => deliver(), {
      maxCascadeDepth: 2,
      exceptionCallback: (error) => errors.push(error),
    });
    events.on(ping, ({ payload }) =>
      payload ? events.dispatch(ping(payload + 1)) : throwing(new AbortionException())(),
    );
    events.dispatch(ping(1));
    expect([seen, errors.map(({ name }) => name)]).to.deep.equal([[1, 2, 3], ['DispatchLimitError']]);
    expect(() => events.dispatch(ping(0))).to.throw(AbortionException);
  });
});
