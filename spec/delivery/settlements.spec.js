// What a settled dispatch reports when its listeners end in different ways, or are added on its way.
import { expect } from 'chai';
import { dispatchSettled, eventType, respond } from 'rx-jeve';
import { create } from '../support/bus.js';
import { deferred, payloadOf, ping, pong, summaryOf, throwing } from '../support/fixtures.js';

const user = eventType('user', { replay: true });

describe('a settled dispatch', () => {
  it('is not ok if one listener among others fails', async () => {
    const { events } = create();
    events.on(ping, () => {});
    events.on(ping, throwing(new Error('one of two')));
    const { ok, outcome } = await dispatchSettled(events, ping());
    expect([ok, outcome]).to.deep.equal([false, 'delivered']);
  });

  it('is ok if nobody listens', async () => {
    expect((await dispatchSettled(create().events, ping())).ok).to.equal(true);
  });

  it('has the answer of a responder that a listener adds, and that gets the event as a replay', async () => {
    const { events, errors } = create();
    events.on(user, function adds() {
      respond(events, user, ({ payload }) => pong(payload));
    });
    const settlement = await dispatchSettled(events, user('a'));
    expect([summaryOf(settlement), settlement.answers.map(payloadOf), errors]).to.deep.equal([
      'delivered: adds ok',
      ['a'],
      [],
    ]);
  });

  it('does not wait for the promise of a listener that has closed the provider', async () => {
    const { events } = create();
    events.on(ping, function closes() {
      events.close();
      return deferred().promise;
    });
    expect(summaryOf(await dispatchSettled(events, ping()))).to.equal('delivered: closes cancelled');
  });
});
