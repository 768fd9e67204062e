// Usage: time-pool.js <scenario title> <contender>. Prints the nanoseconds for one job in a pool of two worker threads.
import { equal } from 'node:assert/strict';
import { Worker } from 'node:worker_threads';
import Piscina from 'piscina';
import { EventProvider, eventType } from 'rx-jeve';
import { bridge, overPool } from 'rx-jeve/bridge';
import Tinypool from 'tinypool';
import { BRIDGE_SCENARIOS } from './scenarios.js';
import { timeOf } from './timing.js';

const [title, contender] = process.argv.slice(2);
const { milliseconds } = BRIDGE_SCENARIOS.find((each) => each.title === title);
const url = new URL('pool-job.js', import.meta.url);

function withOurPool(options) {
  const [events, job] = [EventProvider.createDefault(), eventType('job')];
  const workers = [1, 2].map(() => new Worker(url, { workerData: { servesBridge: true } }));
  bridge(events, overPool(workers, options), { send: job });
  return (item) => events.dispatchAsync(job(item));
}

function withPeer(Pool) {
  const pool = new Pool({ filename: url.href, minThreads: 2, maxThreads: 2 });
  return (item) => pool.run(item);
}

const run = {
  'rx-jeve': () => withOurPool(),
  'rx-jeve, maxInFlight 8': () => withOurPool({ maxInFlight: 8 }),
  piscina: () => withPeer(Piscina),
  tinypool: () => withPeer(Tinypool),
}[contender]();

const counter = new Int32Array(new SharedArrayBuffer(4));
let sent = 0;
const runAll = (length, item) => ((sent += length), Promise.all(Array.from({ length }, () => run(item))));

// Long enough for both workers to have started and to have got the counter.
await runAll(200, { milliseconds: 10, counter });
const length = milliseconds > 0 ? 100 : 1000;
const nanoseconds = await timeOf(() => runAll(length, { milliseconds }), 1500);
equal(counter[0], sent);
console.log(nanoseconds / length);
process.exit();
