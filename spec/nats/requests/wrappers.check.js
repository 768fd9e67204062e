import { expect } from 'chai';
import { overNatsReplies } from 'rx-jeve/nats';
import { throwing } from '../../support/fixtures.js';
import { priced, servePrices, SERVING } from '../../support/nats/pricing.js';
import { errorOf, pricingOf } from '../../support/nats/pricing-world.js';
import { useWorld } from '../../support/nats/world.js';

describe("overNatsReplies in a user's wrapper", () => {
  const world = useWorld({ jetStream: false });
  const pricing = pricingOf(world);

  async function pair(connect) {
    const inner = overNatsReplies(world.connection, { prefix: 'pricing' });
    const instance = world.join({ connect: (endpoint) => connect(inner, endpoint) }, SERVING);
    servePrices(instance.events);
    await instance.crossing.whenOpen();
    return [await pricing.caller(), instance];
  }

  it('gives it envelopes of plain data', async () => {
    const [caller] = await pair((inner, endpoint) =>
      inner.connect({ ...endpoint, receive: (envelope) => endpoint.receive(JSON.parse(JSON.stringify(envelope))) }),
    );
    expect(await caller.request('echo', 1)).to.equal(1);
  });

  it('fails each question at which that throws, and says so', async () => {
    const [caller, instance] = await pair((inner, endpoint) =>
      inner.connect({ ...endpoint, receive: throwing(new Error('no log')) }),
    );
    const settlements = await Promise.all([caller.settle('echo', 1), caller.settle('echo', 2)]);
    for (const each of settlements) expect(errorOf(each).message).to.include('no log');
    expect(instance.errors).to.have.length(2);
  });

  it('works if that forwards only the public members', async () => {
    const [caller, instance] = await pair((inner, endpoint) => {
      const connection = inner.connect(endpoint);
      const names = ['pack', 'send', 'stopReceiving', 'close'];
      return Object.fromEntries(names.map((name) => [name, connection[name].bind(connection)]));
    });
    instance.events.dispatch(priced(new Map()));
    expect(await caller.request('count', 2)).to.equal(2);
    expect(caller.progress).to.deep.equal([0, 1]);
    expect(instance.failures).to.deep.equal([]);
    expect(instance.errors).to.have.length(1);
  });
});
