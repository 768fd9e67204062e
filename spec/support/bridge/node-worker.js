// A worker thread that serves on its parentPort, or on the channel that workerData names. It runs the built package.
import { parentPort, workerData } from 'node:worker_threads';
import { overChannel, overPort } from 'rx-jeve/bridge';
import { serve, sleep } from './far-side.js';

const { channel, delay = 0 } = workerData ?? {};
await sleep(delay);
serve(channel ? overChannel(channel) : overPort(parentPort), {
  exit: () => process.exit(1),
  crash: () => new Promise(() => setTimeout(() => JSON.parse('{'))),
});
if (channel) parentPort.postMessage('ready');
