import { expect } from 'chai';
import { DispatchLimitError, eventType, link, request, RequestError, respond } from 'rx-jeve';
import { asapScheduler, asyncScheduler, lastValueFrom, map, NEVER, of, timeout, timer } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { create } from '../../support/bus.js';
import { ping, pong, rejectionOf, sleep, throwing } from '../../support/fixtures.js';
import { onEveryProvider } from '../../support/providers.js';

const refused = eventType('refused');

onEveryProvider('request', (create) => {
  const ask = (events, payload) => lastValueFrom(request(events, ping(payload), pong));

  it('gives each caller the first reply to its own dispatch, when the work has ended', async () => {
    const { events, log } = create();
    respond(events, ping, ({ payload }) => timer(payload).pipe(map(() => [refused(), pong(payload), pong('second')])));
    events.on(ping, () => sleep(30).then(() => log.push('done')));
    expect(await Promise.all([ask(events, 20), ask(events, 1)])).to.deep.equal([20, 1]);
    expect(log).to.have.length(2);
  });

  it('errors without a reply, with the settlement and the first failure, which the callback also gets', async () => {
    const { events, errors } = create();
    respond(events, ping, () => refused());
    respond(events, ping, throwing('boom'));
    const error = await rejectionOf(ask(events));
    expect(error).to.be.instanceOf(RequestError).and.include({ name: 'RequestError', cause: 'boom' });
    expect(error.settlement.answers).to.deep.equal([refused()]);
    expect(error.message).to.include('no answer of pong, only of refused.');
    expect(errors).to.deep.equal(['boom']);
  });

  it('gives a reply from a linked provider, although another listener has failed', async () => {
    const [{ events }, child] = [create(), create().events];
    link(child, events, { inherit: ping });
    events.on(ping, throwing('boom'));
    respond(child, ping, async () => pong('below'));
    expect(await ask(events)).to.equal('below');
  });

  it('errors with no cause if nobody listens, or the provider is or gets closed', async () => {
    const { events } = create();
    const errors = [await rejectionOf(ask(events))];
    respond(events, ping, () => NEVER);
    const waiting = rejectionOf(ask(events));
    events.close();
    errors.push(await waiting, await rejectionOf(ask(events)));
    for (const error of errors) expect(error).to.be.instanceOf(RequestError).and.not.have.property('cause');
  });
});

describe('request', () => {
  it('dispatches for each subscription, cancels the work at a timeout, and stays on virtual time', () => {
    new TestScheduler((actual, expected) => expect(actual).to.deep.equal(expected)).run((helpers) => {
      const { cold, expectObservable, expectSubscriptions } = helpers;
      const [{ events }, work] = [create({}, asyncScheduler), cold('----(a|)', { a: pong('a') })];
      respond(events, ping, () => work);
      const reply$ = request(events, ping(), pong);
      expectObservable(reply$).toBe('----(a|)');
      expectObservable(reply$.pipe(timeout({ first: 2, with: () => of('t') }))).toBe('--(t|)');
      expectSubscriptions(work.subscriptions).toBe(['^---!', '^-!']);
    });
  });

  it('has a refusal of its dispatch as the cause', async () => {
    const { events } = create({ maxPending: 1 }, asapScheduler);
    events.dispatch(ping());
    expect((await rejectionOf(lastValueFrom(request(events, ping(), pong)))).cause).to.be.instanceOf(
      DispatchLimitError,
    );
  });

  it('is refused with bad arguments at the call', () => {
    const { events } = create();
    for (const args of [
      [{}, ping(), pong],
      [events, ping, pong],
      [events, ping(), [pong]],
      [events, ping()],
    ]) {
      expect(() => request(...args)).to.throw(TypeError);
    }
  });
});
