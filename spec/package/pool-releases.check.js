import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { expect } from 'chai';
import * as core from 'rx-jeve';
import * as bridging from 'rx-jeve/bridge';
import sinon from 'sinon';
import { root } from '../../scripts/packing.js';
import { buildRelease, importRelease } from '../../scripts/releases.js';
import { payloadOf, record } from '../support/fixtures.js';

/** It is of whichever release its folder is. */
const WORKER = `
  import { parentPort } from 'node:worker_threads';
  import { createEventBus, eventType, respond } from 'rx-jeve';
  import { bridge, overPort } from 'rx-jeve/bridge';
  const [job, done, events] = [eventType('job'), eventType('done'), createEventBus()];
  respond(events, job, ({ payload }) => done(payload));
  bridge(events, overPort(parentPort), { receive: job, send: done });`;

describe('a pool that starts its workers, under drain', () => {
  afterEach(() => sinon.restore());

  for (const [title, loadPool, findFolder] of [
    ['is served by a worker of 1.0.0', () => ({ ...core, ...bridging }), () => buildRelease('bd6806f')],
    ['of 1.0.0 is served by a worker of this release', () => importRelease('bd6806f'), () => join(root, '.cache')],
  ]) {
    it(`${title}, with no warning`, async () => {
      const { bridge, createEventBus, drain, eventType, overPool } = await loadPool();
      const [file, warned] = [join(await findFolder(), 'pool-worker.js'), sinon.stub(console, 'warn')];
      writeFileSync(file, WORKER);
      const [job, done, events] = [eventType('job'), eventType('done'), createEventBus()];
      const heard = record(events.observe(done), payloadOf);
      const { errors$ } = bridge(
        events,
        overPool(() => new Worker(file), { size: 1 }),
        { send: job, receive: done },
      );
      const errors = record(errors$);
      for (const number of [1, 2, 3]) events.dispatch(job(number));
      await drain(events);
      expect(heard).to.deep.equal([1, 2, 3, '|']);
      expect(errors).to.deep.equal(['|']);
      expect(warned.args).to.deep.equal([]);
    });
  }
});
