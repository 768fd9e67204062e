import { expect } from 'chai';
import { NEVER, Subject } from 'rxjs';
import { delivered, payloadOf, ping } from '../../../support/fixtures.js';
import { onEveryProvider } from '../../../support/providers.js';

onEveryProvider('key', (create) => {
  for (const [concurrency, started, running] of [
    ['concat', ['a1', 'b1'], ['a1', 'b1']],
    ['exhaust', ['a1', 'b1'], ['a1', 'b1']],
    ['switch', ['a1', 'b1', 'a2'], ['b1', 'a2']],
  ]) {
    it(`gives each key its own '${concurrency}'`, async () => {
      const { events, log } = create();
      const gates = { a1: new Subject(), b1: new Subject(), a2: new Subject() };
      events.on(ping, ({ payload }) => (log.push(payload), gates[payload]), { concurrency, key: (e) => e.payload[0] });
      for (const name in gates) events.dispatch(ping(name));
      await delivered(events);
      expect([log, Object.keys(gates).filter((name) => gates[name].observed)]).to.deep.equal([started, running]);
      gates.a1.complete();
      expect(gates.a2.observed).to.equal(concurrency !== 'exhaust');
    });
  }

  it('is compared as in a Map, and fails its listener if it throws', async () => {
    const { events, log, errors } = create();
    events.on(ping, ({ payload }) => (log.push(payload.id), NEVER), {
      concurrency: 'exhaust',
      key: (e) => e.payload.id,
    });
    for (const id of [NaN, NaN, 1, '1', undefined, undefined]) events.dispatch(ping({ id }));
    events.dispatch(ping(null));
    await delivered(events);
    expect([log, errors.map(({ name }) => name)]).to.deep.equal([[NaN, 1, '1', undefined], ['TypeError']]);
  });

  it('shares maxPending among the keys, counting only what waits', async () => {
    const { events, errors } = create({ maxPending: 2 });
    events.on(ping, () => NEVER, { concurrency: 'concat', key: payloadOf, background: true });
    for (const key of 'abcab') await events.dispatchAsync(ping(key));
    expect(errors).to.deep.equal([]);
    await events.dispatchAsync(ping('c'));
    expect(errors)
      .to.have.length(1)
      .and.match(/maxPending \(2\) for a 'concat' handler/);
  });
});
