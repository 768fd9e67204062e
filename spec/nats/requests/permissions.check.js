import { expect } from 'chai';
import { overNatsReplies, overNatsRequests } from 'rx-jeve/nats';
import { until } from '../../support/bridge/contract.js';
import { CALLING, SERVING } from '../../support/nats/pricing.js';
import { errorOf, pricingOf } from '../../support/nats/pricing-world.js';
import { allowing, useWorld } from '../../support/nats/world.js';

const APP = { user: 'app', pass: 'test' };

describe('requests over NATS, for a user with few permissions', () => {
  const world = useWorld(null);
  const pricing = pricingOf(world);
  const start = (permissions) => world.start({ ...allowing(permissions), jetStream: false });

  async function streamAndCancel(caller, instance) {
    expect(await caller.request('count', 3)).to.equal(3);
    const controller = new AbortController();
    void caller.settle('hang', 1, controller.signal);
    await until(() => caller.progress.includes('started'));
    void caller.settle('hang', 'not yet taken', controller.signal);
    controller.abort();
    await caller.crossing.drain();
    expect(instance.aborted).to.include(1);
    expect([...caller.errors, ...instance.errors]).to.deep.equal([]);
  }

  it('work for a caller that has only the prefix and its own inboxes', async () => {
    await start({ publish: 'pricing.>', subscribe: 'mine.>' });
    await streamAndCancel(await pricing.caller({ client: { ...APP, inboxPrefix: 'mine' } }), await pricing.instance());
  });

  for (const [what, permissions] of Object.entries({
    'may publish to inboxes': { publish: '_INBOX.>' },
    'has allow_responses with max: -1': { allow_responses: { max: -1, expires: '1m' } },
  })) {
    it(`work for an instance that ${what}`, async () => {
      await start({ subscribe: 'pricing.>', ...permissions });
      await streamAndCancel(await pricing.caller(), await pricing.instance({ client: APP }));
    });
  }

  it('fail as unsendable if their subject is denied, and the bridge stays open', async () => {
    await start({ publish: { deny: 'pricing.wanted' } });
    const caller = await pricing.caller({ client: APP });
    for (const error of (await Promise.all([caller.settle('echo'), caller.settle('echo')])).map(errorOf)) {
      expect(error.code).to.equal('unsendable');
      expect(error.message).to.include('permission to publish to pricing.wanted');
    }
    expect(caller.crossing.closed).to.equal(false);
  });

  it('report a cancellation that is denied', async () => {
    await start({ publish: 'pricing.wanted' });
    const [caller] = [await pricing.caller({ client: APP }), await pricing.instance()];
    await caller.settle('hang', 1, AbortSignal.timeout(20));
    await until(() => caller.errors.length > 0);
    expect(caller.errors[0].message).to.include('publish to pricing.>');
  });

  it('fail if the instance may reply only once, which it reports', async () => {
    await start({ subscribe: 'pricing.>', allow_responses: true });
    const [caller, instance] = [await pricing.caller(), await pricing.instance({ client: APP })];
    expect(errorOf(await caller.settle('echo', 1)).code).to.equal('disconnected');
    expect(instance.errors).to.have.length(1);
    expect(instance.errors[0].message).to.include('max: -1');
  });

  for (const [over, crossing] of [
    [overNatsRequests, CALLING],
    [overNatsReplies, SERVING],
  ]) {
    it(`close a bridge ${over.name} that may not subscribe`, async () => {
      await start({ subscribe: 'pricing.wanted' });
      const side = world.join(over(await world.connect(APP), { prefix: 'pricing' }), crossing);
      await until(() => side.crossing.closed);
      expect(side.errors[0].message).to.include('permission to subscribe');
    });
  }
});
