// Usage: time-nats.js <scenario title> <contender>. Prints the nanoseconds for one event, on a server of its own.
import { equal } from 'node:assert/strict';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { startServer } from '../scripts/nats-server.js';
import { NATS_CONTENDERS } from './nats-contenders.js';
import { NATS_SCENARIOS } from './scenarios.js';
import { timeOf } from './timing.js';

const BURST = 1000;
const [title, name] = process.argv.slice(2);
const scenario = NATS_SCENARIOS.find((candidate) => candidate.title === title);
const contender = NATS_CONTENDERS[name];
const orders = Array.from({ length: BURST }, (_, id) => ({ id, customer: 'first@example.com', items: 1, total: 40 }));

const server = await startServer();
const [near, far] = await Promise.all([1, 2].map(() => connect({ servers: server.servers })));

let [heard, wanted, arrived] = [0, 0];
const hear = ({ items }) => void ((heard += items) === wanted && arrived());
const whenHeard = (count) => new Promise((resolve) => ([wanted, arrived] = [wanted + count, resolve]));

const WORKS = {
  async broadcast() {
    await contender.subscribe(far, hear);
    const send = await contender.publish(near);
    return (await timeOf(() => Promise.all([whenHeard(BURST), send(orders)]), 1500)) / BURST;
  },

  async store() {
    const send = await contender.store(near);
    const nanoseconds = await timeOf(() => ((wanted += BURST), send(orders)), 1500);
    equal((await (await jetstreamManager(far)).streams.info('shop')).state.messages, wanted);
    return nanoseconds / BURST;
  },

  async request() {
    await contender.serve(far, ({ id, total }) => ({ id, total }));
    const ask = await contender.call(near);
    const asked = orders.slice(0, scenario.atOnce);
    async function askAll() {
      equal((await Promise.all(asked.map(ask))).at(-1).id, asked.length - 1);
    }
    return (await timeOf(askAll, 3000)) / asked.length;
  },

  /** Each sample is a new group that reads the whole stream, and then stops. */
  async consume() {
    const send = await contender.store(near);
    const bursts = scenario.maxInFlight === 1 && !scenario.prefetch ? 2 : 10;
    for (let burst = 0; burst < bursts; burst++) await send(orders);
    async function read() {
      const [, stop] = await Promise.all([
        whenHeard(bursts * BURST),
        contender.consume(far, `group${wanted}`, scenario.maxInFlight, hear, scenario.prefetch),
      ]);
      stop();
    }
    return (await timeOf(read)) / (bursts * BURST);
  },
};

console.log(await WORKS[scenario.work]());
await Promise.all([near.close(), far.close()]);
await server.stop();
