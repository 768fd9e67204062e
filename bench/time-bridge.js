// Usage: time-bridge.js <scenario title> <contender>. Prints the nanoseconds for one event that a worker thread hears.
import { equal } from 'node:assert/strict';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { BRIDGE_SCENARIOS } from './scenarios.js';
import { THREAD_CONTENDERS } from './thread-contenders.js';
import { timeOf } from './timing.js';

async function time(title, contender) {
  const { isBurst } = BRIDGE_SCENARIOS.find((candidate) => candidate.title === title);
  const sum = new Float64Array(new SharedArrayBuffer(8));
  const worker = new Worker(new URL(import.meta.url), { workerData: { contender, sum } });
  const { one, all } = THREAD_CONTENDERS[contender].connect(worker);
  const length = isBurst ? 1000 : 200;
  const items = Array.from({ length }, (_, x) => ({ x, y: 1, label: 'pointer', isLast: !isBurst || x === length - 1 }));
  let sent = 0;

  const nanoseconds = await timeOf(async () => {
    sent += length;
    if (isBurst) await all(items);
    else for (const item of items) await one(item);
  }, 1500);
  equal(sum[0], sent);
  worker.removeAllListeners().unref();
  return nanoseconds / length;
}

if (isMainThread) console.log(await time(...process.argv.slice(2)));
else THREAD_CONTENDERS[workerData.contender].serve(parentPort, ({ y }) => void (workerData.sum[0] += y));
