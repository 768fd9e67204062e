import { expect } from 'chai';
import { dispatchSettled } from 'rx-jeve';
import { until } from '../../support/bridge/contract.js';
import { create, join } from '../../support/bridge/pair.js';
import { ping, range } from '../../support/fixtures.js';

describe('a bridge whose far side has died', () => {
  it('makes way for a new bridge', async () => {
    const [near, dead, fresh] = range(3).map(create);
    const first = join(near, dead, { send: ping });
    for (const each of first) each.errors$.subscribe();
    await first[0].whenOpen();
    first.port1.close();
    await until(() => first[0].closed);
    expect((await dispatchSettled(near, ping())).ok).to.equal(false);
    fresh.on(ping, () => {});
    join(near, fresh, { send: ping });
    expect([(await dispatchSettled(near, ping())).ok, near.listenerCount(ping)]).to.deep.equal([true, 1]);
  });
});
