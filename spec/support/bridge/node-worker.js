// A worker thread that serves on its parentPort, or on the channel that workerData names. It runs the built package.
import { parentPort, threadId, workerData } from 'node:worker_threads';
import { overChannel, overPort } from 'rx-jeve/bridge';
import { reply, serve, sleep } from './far-side.js';

const { channel, delay = 0 } = workerData ?? {};
await sleep(delay);
const { events } = serve(channel ? overChannel(channel) : overPort(parentPort), {
  exit({ payload: { value: length = 0 } }) {
    for (let index = 0; index < length; index++) events.dispatch(reply(index));
    process.exit(1);
  },
  /** Takes each step only when the parent has heard of the one before. */
  work({ payload: { value: steps } }) {
    for (let step = 0; step < 12; step++) {
      events.dispatch(reply(step));
      if (Atomics.wait(steps, 0, step, 2000) === 'timed-out') process.exit(2);
      Atomics.wait(steps, 0, step + 1, 5);
    }
  },
  name: ({ payload }) => sleep(payload.value).then(() => events.dispatch(reply(threadId))),
  throwAfter: ({ payload: { value: length } }) =>
    new Promise(() =>
      setTimeout(() => {
        for (let index = 0; index < length; index++) events.dispatch(reply(index));
        throw new Error('fatal');
      }, 20),
    ),
  crash: () => new Promise(() => setTimeout(() => JSON.parse('{'))),
});
if (channel) parentPort.postMessage('ready');
