import { text } from 'node:stream/consumers';
import { Worker } from 'node:worker_threads';
import { expect } from 'chai';
import { drain, EventProvider } from 'rx-jeve';
import { bridge, overPool } from 'rx-jeve/bridge';
import { request } from '../../support/bridge/far-side.js';
import { poolScenariosFor, runPoolScenario } from '../../support/bridge/pool-runner.js';
import { ping } from '../../support/fixtures.js';
import { closeAfter } from '../../support/hooks.js';

const startWorker = (workerData, options) =>
  new Worker(new URL('../../support/bridge/pool-worker.js', import.meta.url), {
    workerData,
    execArgv: [],
    ...options,
    resourceLimits: { maxOldGenerationSizeMb: 64 },
  });

describe('a pool that owns its worker threads', function () {
  this.timeout(30000);
  for (const title of poolScenariosFor('Node')) it(title, () => runPoolScenario(title, startWorker));

  it('has all that a worker has logged when drain resolves', async () => {
    const [events, outputs] = [closeAfter(EventProvider.createDefault()), []];
    const startHeard = () => {
      const worker = startWorker('{}', { stdout: true, stderr: true });
      outputs.push(text(worker.stdout), text(worker.stderr));
      return worker;
    };
    bridge(events, overPool(startHeard, { size: 1, gracePeriod: 20_000 }), { send: request });
    events.dispatch(request({ do: 'log', value: 5000 }));
    await drain(events);
    expect((await Promise.all(outputs)).join('').match(/^line/gm)).to.have.length(5000);
  });

  it('refuses bad options, and a function that starts no worker, at the call', () => {
    for (const size of [undefined, 0, 1.5, Infinity])
      expect(() => overPool(startWorker, { size })).to.throw(TypeError, 'size');
    for (const option of ['maxDuration', 'gracePeriod']) {
      for (const value of [0, NaN, '5', 2 ** 31])
        expect(() => overPool(startWorker, { size: 1, [option]: value })).to.throw(TypeError, option);
    }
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
