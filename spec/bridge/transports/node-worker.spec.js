import { execFileSync } from 'node:child_process';
import { Worker } from 'node:worker_threads';
import { expect } from 'chai';
import { overPort } from 'rx-jeve/bridge';
import { root } from '../../../scripts/packing.js';
import { nearSide, until } from '../../support/bridge/contract.js';
import { reply } from '../../support/bridge/far-side.js';
import { codesOf, connect } from '../../support/bridge/ports.js';
import { range, sleep } from '../../support/fixtures.js';
import { closeAfter } from '../../support/hooks.js';

describe('overPort, to a worker thread', () => {
  function start(workerData) {
    const worker = new Worker(new URL('../../support/bridge/node-worker.js', import.meta.url), {
      workerData,
      execArgv: [],
    });
    closeAfter({ close: () => worker.terminate() });
    return worker;
  }

  for (const [late, delay, ownDelay] of [
    ['the worker, after a top-level await,', 200, 0],
    ['the parent', 0, 600],
  ]) {
    it(`connects when ${late} is late`, async () => {
      const worker = start({ delay });
      await sleep(ownDelay);
      expect(await connect(worker).heard()).to.deep.equal([]);
    });
  }

  for (const [action, reported] of [
    ['exit', [undefined]],
    ['crash', ['SyntaxError']],
  ]) {
    it(`fails what is unanswered when the worker ends by ${action}`, async () => {
      const { ask, failures, errors, crossing } = connect(start());
      await Promise.all([ask('hang'), ask(action)]);
      expect([codesOf(failures), crossing.closed]).to.deep.equal([['disconnected', 'disconnected'], true]);
      expect(errors.map(({ cause }) => cause?.name)).to.deep.equal(reported);
    });
  }

  it('is closed at once if the worker has ended before', async () => {
    const worker = start();
    await worker.terminate();
    const { statuses, errors } = connect(worker);
    expect(statuses).to.deep.equal(['closed']);
    await until(() => errors.length > 0);
    expect(codesOf(errors)).to.deep.equal(['disconnected']);
  });

  it('is heard while it works without a pause', async () => {
    const { ask, events } = connect(start());
    const steps = new Int32Array(new SharedArrayBuffer(4));
    events.on(reply, () => void (Atomics.add(steps, 0, 1), Atomics.notify(steps, 0)));
    await ask('work', steps);
    expect(steps[0]).to.equal(12);
  });

  for (const length of [1, 300]) {
    it(`loses none of the ${length} events that it dispatches before process.exit`, async () => {
      const { ask, replies } = connect(start());
      await ask('exit', length);
      expect(replies).to.deep.equal(range(length));
    });
  }

  it('lets the process exit if the bridge closes before the worker has started', () => {
    const program = `
      import { Worker } from 'node:worker_threads';
      import { overPort } from 'rx-jeve/bridge';
      import { nearSide } from './spec/support/bridge/contract.js';
      const worker = new Worker('./spec/support/bridge/node-worker.js', { execArgv: [] });
      nearSide(overPort(worker)).crossing.unsubscribe();
      worker.on('exit', (code) => console.log('worker', code));`;
    const output = execFileSync(process.execPath, ['--input-type=module', '-e', program], {
      cwd: root,
      timeout: 15000,
    });
    expect(String(output)).to.equal('worker 0\n');
  });

  it('serves a bridge that has replaced such a one', async () => {
    const worker = start();
    connect(worker).crossing.unsubscribe();
    expect(await connect(worker).heard()).to.deep.equal([]);
  });

  it('lets the process exit once its bridges are closed', () => {
    const program = `
      import { Worker } from 'node:worker_threads';
      import { overChannel, overPort } from 'rx-jeve/bridge';
      import { nearSide } from './spec/support/bridge/contract.js';
      const worker = new Worker('./spec/support/bridge/node-worker.js', { execArgv: [] });
      const sides = [overPort(worker), overPort(new MessageChannel().port1), overChannel('exit')].map((each) => nearSide(each));
      await sides[0].heard();
      for (const { crossing } of sides) crossing.unsubscribe();
      worker.on('exit', (code) => console.log('worker', code));`;
    const output = execFileSync(process.execPath, ['--input-type=module', '-e', program], {
      cwd: root,
      timeout: 15000,
    });
    expect(String(output)).to.equal('worker 0\n');
  });
});

describe('a Node worker that throws', () => {
  it('has its last events delivered, although this thread was busy', async () => {
    const worker = new Worker(new URL('../../support/bridge/node-worker.js', import.meta.url), { execArgv: [] });
    const { events, ask, heard, replies, errors } = nearSide(overPort(worker));
    closeAfter(events);
    await heard();
    const asking = ask('throwAfter', 3);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
    await asking;
    expect([replies, errors[0].cause.message]).to.deep.equal([range(3), 'fatal']);
  });
});
