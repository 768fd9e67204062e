import { expect } from 'chai';
import { createEventBus, dispatchSettled, drain, respond } from 'rx-jeve';
import { bridge, overPool, overPort } from 'rx-jeve/bridge';
import { overNats, overNatsRequests } from 'rx-jeve/nats';
import { ask, CALLING, noted, servePrices, SERVING, wanted } from '../../support/nats/pricing.js';
import { errorOf, pricingOf } from '../../support/nats/pricing-world.js';
import { useWorld } from '../../support/nats/world.js';

const BACK = { transport: { prefix: 'back' } };

describe('a request over NATS that an instance passes on', () => {
  const world = useWorld({ jetStream: false });
  const pricing = pricingOf(world);

  /** An instance that has another transport in the place of its responder. */
  async function gateway(transport = overNatsRequests(world.connection, BACK.transport), options) {
    const instance = await pricing.instance(options);
    instance.responder.unsubscribe();
    await bridge(instance.events, transport, CALLING).whenOpen();
    return instance;
  }

  /** Gives `events` a bridge to a port, and returns the other end. */
  function portTo(events) {
    const { port1, port2 } = new MessageChannel();
    bridge(events, overPort(world.closeAfter(port2)), SERVING);
    return port1;
  }

  function createWorker() {
    const [events, started] = [world.closeAfter(createEventBus()), []];
    servePrices(events, (_, value) => started.push(value));
    return { events, started };
  }

  async function askPlainly(act, value, source = 'script') {
    const event = { specversion: '1.0', type: 'wanted', id: '1', source, data: { act, value } };
    return (await world.connection.request('pricing.wanted', JSON.stringify(event))).json().data;
  }

  for (const how of ['idOf', 'another program']) {
    it(`runs again if ${how} repeats its id through another gateway`, async () => {
      const caller = await pricing.caller({ bridge: { idOf: () => 'job 1' } });
      const echo = (value) => (how === 'idOf' ? caller.request : askPlainly)('echo', value);
      const service = await pricing.instance(BACK);
      bridge(service.events, overNats(service.connection, { prefix: 'cache' }), { receive: noted });
      const first = await gateway();
      expect(await echo(1)).to.equal(1);
      await gateway();
      await drain(first.events);
      expect(await echo(2)).to.equal(2);
    });
  }

  it('runs again in a worker that two gateways share', async () => {
    const worker = createWorker();
    const first = await gateway(overPort(portTo(worker.events)));
    await askPlainly('echo', 1);
    await gateway(overPort(portTo(worker.events)));
    await drain(first.events);
    expect(await askPlainly('echo', 2)).to.equal(2);
  });

  it('runs once in a worker that it reaches by two ports', async () => {
    const worker = createWorker();
    const { events } = await gateway(overPort(portTo(worker.events)));
    await bridge(events, overPort(portTo(worker.events)), CALLING).whenOpen();
    await askPlainly('echo', 1);
    expect(worker.started).to.deep.equal([1]);
  });

  it('gets its own answer over two hops and a pool, although others have the same id', async () => {
    await gateway(overPool([portTo(createWorker().events)], { maxInFlight: 4 }), BACK);
    await gateway();
    const delays = [60, 1, 30];
    expect(await Promise.all(delays.map((each) => askPlainly('wait', each, `${each}`)))).to.deep.equal(delays);
  });

  it('fails if it comes back to a bus that it has passed', async () => {
    await gateway();
    await gateway(overNatsRequests(world.connection, { prefix: 'pricing' }), BACK);
    const error = errorOf(await (await pricing.caller()).settle('echo', 1));
    expect(error.code).to.equal('invalid');
    expect(error.message).to.include('has come back');
  });

  it("fails with the last instance's error as its cause", async () => {
    const [caller] = await Promise.all([pricing.caller(), gateway(), pricing.instance(BACK)]);
    const { code, cause } = errorOf(await caller.settle('fail', { statusCode: 404 }));
    expect(code).to.equal('remote');
    expect(cause).to.include({ name: 'RangeError', statusCode: 404 });
  });

  it('does not promise that nothing ran if the next prefix has no instance', async () => {
    const [caller] = await Promise.all([pricing.caller(), gateway()]);
    const { code, cause } = errorOf(await caller.settle('echo', 1));
    expect(code).to.equal('disconnected');
    expect(cause).to.equal(undefined);
  });

  it("is 'remote' if a responder throws the BridgeError of a request of its own", async () => {
    const [caller, instance, own] = await Promise.all([pricing.caller(), pricing.instance(), pricing.caller(BACK)]);
    respond(instance.events, wanted, async () => {
      throw errorOf(await dispatchSettled(own.events, ask('echo')));
    });
    const { notifications } = await caller.settle('nothing');
    expect(notifications[0].error.code).to.equal('remote');
  });
});
