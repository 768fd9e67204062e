import { expect } from 'chai';
import { dispatchSettled, EventProvider, pipeEvents, respond } from 'rx-jeve';
import { ignoreElements, pipe, tap } from 'rxjs';
import { ping } from '../../support/fixtures.js';
import { closeAfter } from '../../support/hooks.js';

function piped() {}

describe('the name of a listener', () => {
  let events;
  beforeEach(() => (events = closeAfter(EventProvider.createDefault())));
  const nameOfFirst = async () => (await dispatchSettled(events, ping())).notifications[0].name;

  for (const [kind, add] of Object.entries({
    'a plain listener': () => events.on(ping, piped),
    'work that runs once': () => events.on(ping, piped, { concurrency: 'concat', once: true }),
    'a responder': () => respond(events, ping, piped),
  })) {
    it(`may be piped for ${kind}`, async () => {
      add();
      expect(await nameOfFirst()).to.equal('piped');
    });
  }

  it('is pipeline for the result of RxJS’s pipe', async () => {
    pipeEvents(events, ping, pipe(tap(piped), ignoreElements()));
    expect(await nameOfFirst()).to.equal('pipeline');
  });
});
