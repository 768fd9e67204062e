import { dispatchEach, eventType, link, pipeEvents, respond } from 'rx-jeve';
import { asapScheduler, ignoreElements, of, pipe, startWith } from 'rxjs';
import { create } from '../../support/bus.js';
import { ping } from '../../support/fixtures.js';
import { expectSlipWarnings, expectWarnings } from '../../support/warnings.js';

const state = eventType('state', { replay: true });

const WAYS = {
  'a pipeline emits through startWith': (events, type) =>
    pipeEvents(events, ping, pipe(ignoreElements(), startWith(type()))),
  'a responder answers to a replay': (events, type) => respond(events, state, () => type()),
  'a source gives at once': (events, type) => dispatchEach(events, of(1), type),
};

for (const [way, add] of Object.entries(WAYS)) {
  describe(`what ${way}`, () => {
    let events, loaded;
    beforeEach(() => {
      [{ events }, loaded] = [create(), eventType('loaded')];
      events.dispatch(state());
    });

    it('draws one warning if nobody hears it', () => {
      add(events, loaded);
      add(events, loaded);
      expectSlipWarnings(/nobody heard loaded.*Add its listeners before/);
    });

    const AUDIENCES = {
      'a listener': () => events.on(loaded, () => {}),
      events$: () => events.events$.subscribe(),
      'a link': () => link(events, create().events, { bubble: true }),
    };
    for (const [audience, addAudience] of Object.entries(AUDIENCES)) {
      it(`draws none if ${audience} gets it`, () => {
        addAudience();
        add(events, loaded);
        expectWarnings();
      });
    }

    it('draws none if a later listener can still get it', async () => {
      add(events, eventType('kept', { replay: true }));
      const scheduled = create({}, asapScheduler).events;
      await scheduled.dispatchAsync(state());
      add(scheduled, loaded);
      await scheduled.whenIdle();
      expectWarnings();
    });
  });
}

it('an unheard answer to a later event draws no warning', () => {
  const { events } = create();
  respond(events, ping, () => eventType('loaded')());
  events.dispatch(ping());
  expectWarnings();
});
