// What a pool that owns its workers must do. The cases run in Node and in a browser.
import { expect } from 'chai';
import { dispatchSettled } from 'rx-jeve';
import { overPool } from 'rx-jeve/bridge';
import { nearSide, until } from './contract.js';
import { request } from './far-side.js';

const settle = (events, action, value) => dispatchSettled(events, request({ do: action, value }));
const oks = async (settling) => (await Promise.all(settling)).map(({ ok }) => ok);

/** Each is given `start(options, workerOptions)`, which gives a near side and a count of `started` and `live` workers. */
export const OWNED_POOL = {
  async 'replaces workers that die, and fails only their own events'(start) {
    const { events, crossing, errors, count } = start({ size: 2 });
    const actions = ['exit', 'exit', 'echo', 'exit', 'echo', 'echo'];
    expect(await oks(actions.map((action) => settle(events, action)))).to.deep.equal(
      actions.map((each) => each === 'echo'),
    );
    await until(() => count.started === 5);
    expect([errors.length, count.live, crossing.closed]).to.deep.equal([3, 2, false]);
  },
  async 'replaces a worker that drains, and loses no event'(start) {
    const { events, errors, count } = start({ size: 1 });
    const actions = ['drain', 'echo', 'drain', 'echo', 'echo'];
    expect(await oks(actions.map((action) => settle(events, action)))).to.deep.equal(Array(5).fill(true));
    expect([errors, count]).to.deep.equal([[], { started: 3, live: 1 }]);
  },
  async 'terminates a worker that spins past maxDuration, and does not count its start or the wait'(start) {
    const { events, failures, count } = start({ size: 1, maxDuration: 500 }, { delay: 600 });
    const settling = [250, 1e9, 0].map((milliseconds) => settle(events, 'spin', milliseconds));
    expect([await oks(settling), count]).to.deep.equal([[true, false, true], { started: 2, live: 1 }]);
    expect(failures[0].message).to.match(/request.*maxDuration \(500 ms\)/);
  },
  async 'closes with the error of workers that keep dying before their handshake'(start) {
    const { events, crossing, errors, count } = start({ size: 2 }, { isBroken: true });
    const { ok, notifications } = await settle(events, 'echo');
    expect([ok, crossing.closed, count.live]).to.deep.equal([false, true, 0]);
    for (const { message } of [notifications[0].error, errors.at(-1)]) expect(message).to.include('broken script');
    expect(count.started).to.be.within(3, 6);
  },
  async 'lets its workers finish at a drain, and then terminates them'(start) {
    const { events, crossing, count } = start({ size: 2 });
    const settling = [30, 30, 30].map((milliseconds) => settle(events, 'slow', milliseconds));
    await crossing.drain();
    expect([await oks(settling), count]).to.deep.equal([[true, true, true], { started: 2, live: 0 }]);
  },
  async 'terminates its workers when it closes, also while they start'(start) {
    const { events, count } = start({ size: 3 });
    const settling = settle(events, 'echo');
    events.close();
    expect([await oks([settling]), count]).to.deep.equal([[false], { started: 3, live: 0 }]);
  },
};

/** Runs one case, on the workers that `createWorker(workerOptions)` starts. */
export async function runOwnedPool(title, createWorker) {
  let near;
  function start(options, workerOptions = {}) {
    const count = { started: 0, live: 0 };
    function create() {
      const worker = createWorker(workerOptions);
      const terminate = worker.terminate.bind(worker);
      count.started++;
      count.live++;
      return Object.assign(worker, { terminate: () => (count.live--, terminate()) });
    }
    near = nearSide(overPool(create, options));
    return { ...near, count };
  }
  try {
    await OWNED_POOL[title](start);
  } finally {
    near?.events.close();
  }
}
