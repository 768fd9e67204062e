import { expect } from 'chai';
import { request } from 'rx-jeve';
import { until } from '../../support/bridge/contract.js';
import { range, sleep } from '../../support/fixtures.js';
import { ask, priced } from '../../support/nats/pricing.js';
import { errorOf, pricingOf } from '../../support/nats/pricing-world.js';
import { useWorld } from '../../support/nats/world.js';

const IMPATIENT = { transport: { maxSilence: 2000 } };

/** What `promise` resolves with, or 'too late'. */
const within = (milliseconds, promise) => Promise.race([promise, sleep(milliseconds).then(() => 'too late')]);

describe('a request over NATS whose instance or caller', () => {
  const world = useWorld({ jetStream: false });
  const pricing = pricingOf(world);

  it('crashes in a listener fails within four seconds, as do its other requests', async () => {
    const [caller] = await Promise.all([pricing.caller(), pricing.spawn()]);
    const hanging = caller.settle('hang');
    await until(() => caller.progress.length > 0);
    const settlements = await within(4000, Promise.all([hanging, caller.settle('crash')]));
    expect(settlements).to.be.an('array');
    for (const error of settlements.map(errorOf)) {
      expect(error.code).to.equal('disconnected');
      expect(error.cause).to.equal(undefined);
    }
    expect(caller.crossing.closed).to.equal(false);
  });

  it('is killed before it has read the question fails within four seconds, and promises nothing', async () => {
    const [caller, instance] = await Promise.all([pricing.caller(), pricing.spawn()]);
    instance.signal('SIGSTOP');
    const settling = caller.settle('hang');
    await caller.connection.flush();
    await instance.kill();
    const settlement = await within(4000, settling);
    expect(settlement).to.be.an('object');
    expect(errorOf(settlement).code).to.equal('disconnected');
    expect(errorOf(settlement).cause).to.equal(undefined);
  });

  it('is frozen fails after maxSilence, is cancelled at the thaw, and delivers no later answer', async () => {
    const [caller, instance] = await Promise.all([pricing.caller(IMPATIENT), pricing.spawn()]);
    const taken = caller.settle('count', 1000);
    await until(() => caller.progress.length > 0);
    instance.signal('SIGSTOP');
    await sleep(50);
    const untaken = caller.settle('hang', 'untaken');
    for (const error of (await Promise.all([taken, untaken])).map(errorOf)) {
      expect(error.code).to.equal('disconnected');
      expect(error.message).to.include('maxSilence (2000 ms)');
    }
    const { length } = caller.progress;
    instance.signal('SIGCONT');
    await until(() => instance.aborted.includes(1000));
    await caller.request('echo', 'last');
    await until(() => instance.started.includes('last'));
    expect(instance.started).to.deep.equal([1000, 'last']);
    expect(caller.progress).to.have.length(length);
  });

  it('is only slow or blocked, as the caller, outlasts maxSilence', async () => {
    const [caller] = await Promise.all([pricing.caller(IMPATIENT), pricing.spawn()]);
    const answers = [caller.request('wait', 100), caller.request('wait', 3200)];
    await Promise.resolve();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2600);
    expect(await Promise.all(answers)).to.deep.equal([100, 3200]);
  });

  it('blocks is not run if it was cancelled while it waited behind that work', async () => {
    const [caller, instance] = await Promise.all([pricing.caller(), pricing.spawn()]);
    const first = caller.request('block', 400);
    for (const each of range(3)) request(caller.events, ask('block', each), priced).subscribe().unsubscribe();
    await first;
    await caller.request('echo', 'last');
    await until(() => instance.started.includes('last'));
    expect(instance.started).to.deep.equal([400, 'last']);
  });

  it('is killed, as the caller, is cancelled within three seconds, unlike a plain dispatch', async () => {
    const [caller, instance] = await Promise.all([pricing.spawn({ isCaller: true }), pricing.instance()]);
    caller.tell('request', 'hang', 'awaited');
    caller.tell('dispatch', 'wait', 1300);
    await until(() => instance.started.length === 2);
    await caller.kill();
    await until(() => instance.aborted.length > 0, 3000);
    await instance.crossing.drain();
    expect(instance.aborted).to.deep.equal(['awaited']);
    expect(instance.errors).to.deep.equal([]);
  });
});
