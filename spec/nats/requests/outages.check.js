import { expect } from 'chai';
import { drain, respond } from 'rx-jeve';
import { Subject } from 'rxjs';
import { until } from '../../support/bridge/contract.js';
import { payloadOf, range, sleep } from '../../support/fixtures.js';
import { priced, progressed, wanted } from '../../support/nats/pricing.js';
import { errorOf, pricingOf } from '../../support/nats/pricing-world.js';
import { proxyTo } from '../../support/nats/proxy.js';
import { clusterOfThree } from '../../support/nats/topologies.js';
import { useWorld } from '../../support/nats/world.js';

const turns = (side, status) => until(() => side.statuses.at(-1) === status);

describe('a request over NATS', () => {
  const world = useWorld({ jetStream: false });
  const pricing = pricingOf(world);

  it('fails if the server restarts in mid-answer, is cancelled, and holds up no later request', async () => {
    const [caller, instance] = [await pricing.caller(), await pricing.instance()];
    const settling = caller.settle('count', 1000);
    await until(() => caller.progress.length > 1);
    await world.server.kill();
    expect(errorOf(await settling).code).to.equal('disconnected');
    const { length } = caller.progress;
    await world.server.restart();
    await until(() => instance.aborted.length > 0);
    await turns(caller, 'open');
    expect(await caller.request('echo', 1)).to.equal(1);
    expect(caller.progress).to.deep.equal(range(length));
  });

  it("waits through its caller's outage if it is not sent yet", async () => {
    const proxy = await proxyTo(world.server);
    const [caller] = [await pricing.caller({ client: { servers: proxy.servers } }), await pricing.instance()];
    proxy.cut();
    await turns(caller, 'connecting');
    const answer = caller.request('echo', 1);
    proxy.mend();
    expect(await answer).to.equal(1);
  });

  describe('whose instance alone has an outage', () => {
    let proxy, caller, instance, answers, settling;

    beforeEach(async () => {
      proxy = await proxyTo(world.server);
      [caller, instance] = [await pricing.caller(), await pricing.instance({ client: { servers: proxy.servers } })];
      answers = new Subject();
      instance.responder.unsubscribe();
      respond(instance.events, wanted, () => answers);
      settling = caller.settle();
      await until(() => answers.observed);
      answers.next(progressed(0));
      await until(() => caller.progress.length > 0);
    });

    const cut = () => (proxy.cut(), turns(instance, 'connecting'));
    const mend = () => (proxy.mend(), turns(instance, 'open'));

    async function lose(send) {
      proxy.swallow();
      send();
      await sleep(30);
      await cut();
      await mend();
    }

    it('ends behind the answers that were held back, for which drain waits', async () => {
      await cut();
      answers.next(priced(1));
      answers.complete();
      const drained = drain(instance.events).then(() => instance.connection.close());
      await sleep(50);
      proxy.mend();
      const settlement = await settling;
      expect(settlement.ok).to.equal(true);
      expect(settlement.answers.map(payloadOf)).to.deep.equal([0, 1]);
      await drained;
    });

    it('gets an acknowledgement that was held back, for which drain waits', async () => {
      await cut();
      answers.complete();
      const drained = instance.crossing.drain().then(() => instance.connection.close());
      await sleep(50);
      proxy.mend();
      expect((await settling).ok).to.equal(true);
      await drained;
    });

    it('fails if an answer is lost, delivers no later one, and cancels the work', async () => {
      await lose(() => answers.next(progressed(1)));
      answers.next(progressed(2));
      expect(errorOf(await settling))
        .to.include({ code: 'disconnected' })
        .and.property('message')
        .includes('answer was lost');
      await until(() => !answers.observed);
      expect(caller.progress).to.deep.equal([0]);
    });

    it('fails if its last answer is lost', async () => {
      await lose(() => answers.next(priced(1)));
      answers.complete();
      expect(errorOf(await settling).message).to.include('answer was lost');
    });

    it('fails if its acknowledgement is lost', async () => {
      await lose(() => answers.complete());
      expect(errorOf(await settling))
        .to.include({ code: 'disconnected' })
        .and.property('message')
        .includes('no longer has it');
    });
  });

  it('keeps no idle instance from draining while the server is down', async () => {
    const instance = await pricing.instance();
    await world.server.kill();
    await turns(instance, 'connecting');
    await drain(instance.events, { signal: AbortSignal.timeout(5000) });
    expect(instance.crossing.closed).to.equal(true);
  });

  it('fails, as do later ones, if its connection is closed under it', async () => {
    const [caller] = [await pricing.caller(), await pricing.instance()];
    const settling = caller.settle('hang');
    await caller.connection.close();
    expect(errorOf(await settling).code).to.equal('disconnected');
    expect(errorOf(await caller.settle('echo')).code).to.equal('disconnected');
  });
});

describe('requests over a cluster of three', () => {
  const world = useWorld(null);
  const pricing = pricingOf(world);

  it('neither fail nor run twice while two instances restart in turn under load', async () => {
    const [first, ...others] = (await clusterOfThree()).map((node) => ({ ...node, jetStream: false }));
    await world.start(first);
    const nodes = await Promise.all(others.map(world.add));
    const caller = await pricing.caller();
    const instances = await Promise.all(nodes.map(({ servers }) => pricing.spawn({ servers })));
    // The routes are up when the caller's node knows of both.
    await until(
      async () => (await caller.settle('echo', 'probe'), instances.every(({ started }) => started.length > 0)),
    );
    caller.failures.length = 0;

    let [asked, isLoaded] = [0, true];
    async function load() {
      while (isLoaded) await caller.settle(asked % 4 ? 'echo' : 'pause', asked++);
    }
    const loads = range(20).map(load);
    for (const [index, { servers }] of nodes.entries()) {
      instances[index].tell('drain');
      expect(await instances[index].exited).to.equal(0);
      const successor = await pricing.spawn({ servers });
      instances.push(successor);
      await until(() => successor.started.length > 100);
    }
    isLoaded = false;
    await Promise.all(loads);
    for (const each of instances.slice(2)) await (each.tell('drain'), each.exited);

    expect(caller.failures).to.deep.equal([]);
    const ran = instances.flatMap(({ started }) => started).filter((value) => value !== 'probe');
    expect(ran.sort((one, other) => one - other)).to.deep.equal(range(asked));
  });
});
