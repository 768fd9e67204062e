import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { overChannel, overPool, overPort } from 'rx-jeve/bridge';
import { casesFor, runCase } from '../../support/bridge/contract.js';
import { serve } from '../../support/bridge/far-side.js';

const startWorker = (workerData) =>
  new Worker(new URL('../../support/bridge/node-worker.js', import.meta.url), { workerData, execArgv: [] });

let channels = 0;

const WITH_ANSWERS = { answers: true, order: true, concurrency: true, deaths: true };

const TRANSPORTS = {
  'overPort, to a worker thread': {
    traits: WITH_ANSWERS,
    start() {
      const worker = startWorker();
      return { transport: overPort(worker), kill: () => worker.terminate() };
    },
  },
  'overPort, on a MessagePort': {
    traits: { ...WITH_ANSWERS, outlives: true },
    start() {
      const { port1, port2 } = new MessageChannel();
      const { events: far } = serve(overPort(port2));
      return { transport: overPort(port1), kill: () => port2.close(), far };
    },
  },
  'overPool, of one worker thread': {
    traits: { ...WITH_ANSWERS, isPool: true },
    start() {
      const worker = startWorker();
      return { transport: overPool([worker], { maxInFlight: 1000 }), kill: () => worker.terminate() };
    },
  },
  'overChannel, to a worker thread': {
    traits: { order: true, concurrency: true },
    async start() {
      const channel = `contract ${channels++}`;
      const worker = startWorker({ channel });
      await once(worker, 'message');
      return { transport: overChannel(channel), kill: () => worker.terminate() };
    },
  },
};

for (const [name, { start, traits }] of Object.entries(TRANSPORTS)) {
  describe(name, () => {
    for (const each of casesFor(traits)) it(each.title, () => runCase(each, start, traits));
  });
}
