import { Worker } from 'node:worker_threads';
import { expect } from 'chai';
import { EventProvider } from 'rx-jeve';
import { bridge, overPool } from 'rx-jeve/bridge';
import { poolScenariosFor, runPoolScenario } from '../support/bridge/pool-runner.js';
import { ping } from '../support/fixtures.js';
import { closeAfter } from '../support/hooks.js';

const startWorker = (workerData) =>
  new Worker(new URL('../support/bridge/pool-worker.js', import.meta.url), {
    workerData,
    execArgv: [],
    resourceLimits: { maxOldGenerationSizeMb: 64 },
  });

describe('a pool that owns its worker threads', function () {
  this.timeout(30000);
  for (const title of poolScenariosFor('Node')) it(title, () => runPoolScenario(title, startWorker));

  it('refuses bad options, and a function that starts no worker, at the call', () => {
    for (const size of [undefined, 0, 1.5, Infinity])
      expect(() => overPool(startWorker, { size })).to.throw(TypeError, 'size');
    for (const maxDuration of [0, NaN, '5', 2 ** 31])
      expect(() => overPool(startWorker, { size: 1, maxDuration })).to.throw(TypeError, 'maxDuration');
    const events = closeAfter(EventProvider.createDefault());
    expect(() =>
      bridge(
        events,
        overPool(() => ({}), { size: 1 }),
        { send: ping },
      ),
    ).to.throw(TypeError, 'overPool');
    expect(events.listenerCount(ping)).to.equal(0);
  });
});
