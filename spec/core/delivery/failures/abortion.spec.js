import { expect } from 'chai';
import { AbortionException } from 'rx-jeve';
import { payloadOf, ping, pong, record, rejectionOf, throwing, thrownBy } from '../../../support/fixtures.js';
import { takeLogged } from '../../../support/hooks.js';
import { onEveryProvider } from '../../../support/providers.js';

const loggedErrors = () => takeLogged().map(([, error]) => error);

onEveryProvider('AbortionException', (create, kind) => {
  const abortion = new AbortionException('stop');

  for (const from of ['listener', 'callback']) {
    it(`from a ${from} ends that event only, and ${kind.immediate ? 'reaches the caller' : 'is logged'}`, async () => {
      const { events, errors, log } = create(from === 'callback' ? { exceptionCallback: throwing(abortion) } : {});
      const delivered = record(events.events$, payloadOf);
      events.on(ping, ({ payload }) => {
        if (payload !== 1) return;
        events.dispatch(ping(2));
        throw from === 'listener' ? abortion : 'boom';
      });
      events.on(ping, ({ payload }) => log.push(payload));
      if (kind.immediate) expect(thrownBy(() => events.dispatch(ping(1)))).to.equal(abortion);
      else events.dispatch(ping(1));
      await events.whenIdle();
      expect([log, delivered, errors, loggedErrors()]).to.deep.equal([[2], [2], [], kind.immediate ? [] : [abortion]]);
    });
  }

  it(`in a nested event ${kind.nests ? 'reaches the listener that dispatched it' : 'is logged'}`, async () => {
    const { events, log } = create();
    events.on(pong, throwing(abortion));
    events.on(ping, () => {
      try {
        events.dispatch(pong());
      } catch (error) {
        log.push(error);
      }
    });
    events.dispatch(ping());
    await events.whenIdle();
    expect([log, loggedErrors()]).to.deep.equal(kind.nests ? [[abortion], []] : [[], [abortion]]);
  });

  it('as a rejection that nobody waits for is logged', async () => {
    const { events, errors } = create();
    events.on(ping, () => Promise.reject(abortion));
    events.dispatch(ping());
    await events.whenIdle();
    expect([errors, loggedErrors()]).to.deep.equal([[], [abortion]]);
  });

  it('errors an awaited dispatch, whether thrown or rejected', async () => {
    const { events } = create();
    const delivered = record(events.events$);
    events.on(ping, throwing(abortion));
    events.on(pong, () => Promise.reject(abortion));
    for (const type of [ping, pong]) expect(await rejectionOf(events.dispatchAsync(type()))).to.equal(abortion);
    await events.whenIdle();
    expect(delivered).to.deep.equal([]);
  });
});
