import { expect } from 'chai';
import { eventType } from 'rx-jeve';
import { of, tap } from 'rxjs';
import sinon from 'sinon';
import { ping, pong, range } from '../../../support/fixtures.js';
import { takeWarned } from '../../../support/hooks.js';
import { onEveryProvider } from '../../../support/providers.js';
import { expectSlipWarnings } from '../../../support/warnings.js';

onEveryProvider('a likely mistake', (create) => {
  for (const [what, handler, options, expected] of [
    ['returning an event', () => pong(), undefined, 'use respond'],
    ['resolving to events', async () => [pong()], undefined, 'use respond'],
    ['emitting an event', () => of(pong()), { concurrency: 'merge' }, 'use respond'],
    ['resolving to an Observable', async () => of(1), undefined, 'nobody subscribes'],
    ['resolving to an Observable with concurrency', async () => of(1), { concurrency: 'switch' }, 'nobody subscribes'],
  ]) {
    it(`draws one warning: ${what}`, async () => {
      const { events } = create();
      const type = eventType('fresh');
      events.on(type, handler, options);
      await Promise.all(range(2).map(() => events.dispatchAsync(type())));
      expectSlipWarnings(new RegExp(expected));
    });
  }

  it('is not seen in an event that was dispatched', async () => {
    const { events } = create();
    const type = eventType('fresh');
    events.on(type, () => of(pong()).pipe(tap((event) => events.dispatch(event))), { concurrency: 'merge' });
    events.on(type, () => events.dispatchAsync(pong()));
    events.on(type, (event) => event);
    await events.dispatchAsync(type());
    expect(takeWarned()).to.deep.equal([]);
  });

  it('is retried by an interceptor, though the handler was for once', async () => {
    const retry = async ({ notifyListener }) => Promise.resolve().then(notifyListener).catch(notifyListener);
    const { events, errors } = create({ interceptor: retry });
    const handlers = [undefined, 'merge'].map((concurrency) => {
      const handler = sinon.stub().throws();
      events.on(ping, handler, { once: true, concurrency });
      return handler;
    });
    for (const event of [ping(), ping()]) await events.dispatchAsync(event);
    expect([handlers.map(({ callCount }) => callCount), errors.length]).to.deep.equal([[2, 2], 2]);
  });
});
