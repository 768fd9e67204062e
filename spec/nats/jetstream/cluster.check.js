import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { eventType } from 'rx-jeve';
import { deadLetters, overJetStream } from 'rx-jeve/nats';
import { until } from '../../support/bridge/contract.js';
import { range } from '../../support/fixtures.js';
import { clusterOfThree } from '../../support/nats/topologies.js';
import { useWorld } from '../../support/nats/world.js';

const order = eventType('order');
const MINUTE = 60_000;

/** The first truthy answer to `request`, which goes unanswered while a stream or a consumer elects its leader. */
async function patiently(request) {
  let answer;
  await until(async () => (answer = await request().catch(() => false)), MINUTE);
  return answer;
}

describe('a cluster of three', function () {
  this.timeout(3 * MINUTE);
  const world = useWorld(null);
  let nodes;
  const nodeNamed = (name) => nodes[name.at(-1)];
  const connectBeside = (doomed) => world.connect({ servers: nodes.find((node) => node !== doomed).servers });
  const stream = (connection, options) => overJetStream(connection, { stream: 'shop', ...options });

  beforeEach(async () => {
    const [first, ...others] = await clusterOfThree();
    await world.start(first);
    nodes = [world.server, ...(await Promise.all(others.map(world.add)))];
  });

  async function addShop(num_replicas) {
    await patiently(() => world.manager.streams.add({ name: 'shop', subjects: ['shop.>'], num_replicas }));
    return nodeNamed((await world.manager.streams.info('shop')).cluster.leader);
  }

  it("stores a numbered flow once and delivers all of it, through the death of the stream's leader", async () => {
    const leader = await addShop(3);
    const mailer = world.joinListening(stream(await world.connect(), { group: 'mailer', maxInFlight: 8 }), {
      receive: order,
    });
    const shop = world.join(stream(await world.connect()), { send: order });
    await Promise.all([mailer, shop].map(({ crossing }) => crossing.whenOpen()));
    for (const number of range(1500)) {
      shop.events.dispatch(order(number));
      if (number % 10 === 0) await sleep(10);
      if (number === 700) await leader.kill();
    }
    await shop.events.whenIdle();
    await until(() => new Set(mailer.heard).size === 1500, 2 * MINUTE);
    expect(shop.failures).to.deep.equal([]);
    const { state } = await patiently(() => world.manager.streams.info('shop'));
    expect(state.messages).to.equal(1500);
  });

  it("makes no dead letter of an event that succeeds while its consumer's leader dies", async () => {
    await addShop(3);
    const options = { stream: 'shop', group: 'mailer', maxAttempts: 1 };
    const first = world.join(stream(world.connection, options), { receive: order });
    await first.crossing.whenOpen();
    await first.crossing.drain();
    const leader = nodeNamed((await world.manager.consumers.info('shop', 'mailer__order')).cluster.leader);
    const connection = await connectBeside(leader);
    const work = ({ payload }) => payload === 0 && sleep(300).then(leader.kill);
    const mailer = world.joinListening(stream(connection, options), { receive: order }, work);
    const { events } = world.join(stream(connection), { send: order });
    await Promise.all([0, 1].map((number) => events.dispatchAsync(order(number))));
    await until(() => mailer.heard.length === 2, MINUTE);
    await patiently(() => world.isDone('shop', 'mailer__order'));
    const letters = await patiently(() => deadLetters(connection, options));
    expect([mailer.heard, letters]).to.deep.equal([[0, 1], []]);
  });

  it('waits at the start for a stream that is offline', async () => {
    const owner = await addShop(1);
    const connection = await connectBeside(owner);
    await owner.kill();
    const both = world.joinListening(stream(connection, { group: 'mailer', receiveOwn: true }), {
      send: order,
      receive: order,
    });
    both.events.dispatch(order(1));
    await until(() => both.errors.length > 0, MINUTE);
    await sleep(8000);
    expect(both.crossing.closed, both.errors.at(-1).message).to.equal(false);
    await owner.restart();
    await until(() => both.heard.length === 1, MINUTE);
  });
});
