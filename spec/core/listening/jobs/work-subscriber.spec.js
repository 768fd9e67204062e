// How an Observable's work ends: cancelled while it emits, with a teardown that throws, or never begun.
import { expect } from 'chai';
import { dispatchSettled } from 'rx-jeve';
import { concat, defer, EMPTY, finalize, from, ignoreElements, map, of, Subject, tap, timer } from 'rxjs';
import { until } from '../../../support/bridge/contract.js';
import { payloadOf, ping, pong, range, record, throwing } from '../../../support/fixtures.js';
import { takeLogged } from '../../../support/hooks.js';
import { onEveryProvider } from '../../../support/providers.js';
import { REGISTER } from '../../../support/work.js';

for (const [name, register] of Object.entries(REGISTER)) {
  onEveryProvider(`the Observable of ${name}`, (create) => {
    it('is stopped while it is still emitting inside subscribe', async () => {
      const [{ events, log }, controller] = [create(), new AbortController()];
      const check = from(range(1000)).pipe(tap((number) => (log.push(number), number === 3 && controller.abort())));
      register(events, () =>
        concat(
          check,
          defer(() => log.push('charge') && EMPTY),
        ).pipe(ignoreElements()),
      );
      const { outcome } = await dispatchSettled(events, ping(), { signal: controller.signal });
      expect(outcome).to.equal('cancelled');
      expect(log).to.deep.equal([0, 1, 2, 3]);
    });

    for (const [when, source] of Object.entries({ 'at once': EMPTY, later: timer(1) })) {
      it(`fails if a finalize throws as it completes ${when}`, async () => {
        const [{ events, errors }, boom] = [create(), new Error('boom')];
        register(events, () => source.pipe(ignoreElements(), finalize(throwing(boom))));
        expect((await dispatchSettled(events, ping())).ok).to.equal(false);
        expect(errors).to.deep.equal([boom]);
      });
    }

    it('fails with its own error if a finalize then throws too, which is logged', async () => {
      const { events, errors } = create();
      register(events, () => timer(1).pipe(map(throwing('first')), finalize(throwing('second'))));
      await dispatchSettled(events, ping());
      expect(errors).to.deep.equal(['first']);
      expect(takeLogged()).to.have.length(1);
    });
  });
}

onEveryProvider(
  "an answer that is queued behind the next question of a 'switch' responder",
  (create) => {
    for (const ends of [false, true]) {
      it(`is not heard, although its work ${ends ? 'has completed' : 'gave it in time'}`, async () => {
        const [{ events }, results] = [create(), new Subject()];
        const heard = record(events.observe([ping, pong]), payloadOf);
        REGISTER.respond(events, ({ payload }) => (payload === 'old' ? results : pong('fresh')));
        const old = dispatchSettled(events, ping('old'));
        await until(() => results.observed);
        events.dispatch(ping('new'));
        results.next(pong('stale'));
        if (ends) results.complete();
        await events.whenIdle();
        expect(heard).to.deep.equal(['old', 'new', 'fresh']);
        expect((await old).ok).to.equal(false);
      });
    }

    it('is heard if it was given at once, as in switchMap', async () => {
      const { events } = create();
      const heard = record(events.observe(pong), payloadOf);
      REGISTER.respond(events, ({ payload }) => of(pong(payload)));
      for (const number of [1, 2]) events.dispatch(ping(number));
      await events.whenIdle();
      expect(heard).to.deep.equal([1, 2]);
    });
  },
  (kind) => !kind.immediate,
);
