// Usage: time-payload.js <scenario title> <contender>. Prints the nanoseconds for which one large event blocks its sender.
import { equal } from 'node:assert/strict';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import { THREAD_CONTENDERS } from './thread-contenders.js';

const SAMPLES = 60;

async function time(contender) {
  const sum = new Float64Array(new SharedArrayBuffer(8));
  const worker = new Worker(new URL(import.meta.url), { workerData: { contender, sum } });
  const { one } = THREAD_CONTENDERS[contender].connect(worker);
  const rows = Array.from({ length: 20_000 }, (_, id) => ({ id, label: `row ${id}`, price: id / 4 }));
  const times = [];
  await one({ rows: [], isLast: true });
  while (times.length < SAMPLES) {
    const start = performance.now();
    const heard = one({ rows, isLast: true });
    await Promise.resolve();
    times.push(performance.now() - start);
    await heard;
  }
  equal(sum[0], SAMPLES * rows.length);
  worker.removeAllListeners().unref();
  return Math.min(...times) * 1e6;
}

if (isMainThread) console.log(await time(process.argv[3]));
else THREAD_CONTENDERS[workerData.contender].serve(parentPort, ({ rows }) => void (workerData.sum[0] += rows.length));
