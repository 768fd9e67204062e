// Usage: time-dispatch.js <scenario title> <contender>. Prints the median nanoseconds for one dispatch.
import { measure } from 'mitata';
import { CONTENDERS } from './contenders.js';
import { SCENARIOS } from './scenarios.js';
import { BATCH, checkArrivals, createListener, NAMES } from './workload.js';

const [title, contender] = process.argv.slice(2);
const scenario = SCENARIOS.find((candidate) => candidate.title === title);

function each(path, register) {
  for (const index of NAMES.keys()) {
    for (let count = 0; count < scenario.listeners; count++)
      register(index, createListener(path, scenario.asynchronous));
  }
}
const send = CONTENDERS[contender](each, scenario);
let batches = 0;

function sendBatch() {
  batches++;
  for (let value = 0; value < BATCH; value++) send(value);
}

const BATCHES = {
  async asap() {
    sendBatch();
    // The flush is the microtask before this one.
    await undefined;
  },
  async awaited() {
    batches++;
    for (let value = 0; value < BATCH; value++) await send(value);
  },
};

/** Runs for some time. Calls are counted each time, so none is left to arrive after the clock has stopped. */
async function run(milliseconds) {
  const options = { min_cpu_time: milliseconds * 1e6, min_samples: 5, batch_threshold: 0, gc: false };
  const { p50 } = await measure(BATCHES[scenario.timing] ?? sendBatch, options);
  checkArrivals(batches, scenario.listeners);
  batches = 0;
  return p50 / BATCH;
}

await run(150);
console.log(await run(250));
