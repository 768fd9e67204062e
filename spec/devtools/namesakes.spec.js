import { expect } from 'chai';
import { EventProvider, eventType } from 'rx-jeve';
import { inspect } from 'rx-jeve/devtools';
import { ping, pong } from '../support/fixtures.js';
import { takeWarned } from '../support/hooks.js';

describe('inspect', () => {
  it('warns once of an unheard type that has the name of one with listeners', () => {
    const events = EventProvider.createDefault();
    const inspection = inspect(events, { console: false });
    const twin = eventType('ping');
    events.on(ping, () => {});
    for (const event of [ping(), pong(), twin(), twin()]) events.dispatch(event);
    inspection.unsubscribe();
    expect(takeWarned())
      .to.have.length(1)
      .and.match(/nobody hears ping, but another type of that name has listeners/);
  });
});
