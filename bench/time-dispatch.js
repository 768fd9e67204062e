// Usage: time-dispatch.js <scenario title> <contender>. Prints the nanoseconds for one dispatch.
import { CONTENDERS } from './contenders.js';
import { SCENARIOS } from './scenarios.js';
import { timeOf } from './timing.js';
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

const nanoseconds = await timeOf(BATCHES[scenario.timing] ?? sendBatch);
checkArrivals(batches, scenario.listeners);
console.log(nanoseconds / BATCH);
