// The near side in the browser. The checks drive it through `globalThis.spec`.
import * as core from 'rx-jeve';
import * as bridging from 'rx-jeve/bridge';
import * as devtools from 'rx-jeve/devtools';
import * as contract from '../../support/bridge/contract.js';
import * as farSide from '../../support/bridge/far-side.js';

const { overChannel, overPool, overPort, overWindow } = bridging;
let started = 0;

/** Adds an iframe that serves over its parent, or over the port that it is sent. */
function addFrame(origin, query) {
  const frame = document.createElement('iframe');
  frame.src = `${origin}/far.html?${new URLSearchParams({ parent: location.origin, ...query })}`;
  document.body.append(frame);
  return frame;
}

/** Each sets up a far side. `other` is a second origin. */
const STARTS = {
  worker(_, query = '') {
    const worker = new Worker(`/far.js?${query}`, { type: 'module' });
    return { transport: overPort(worker), kill: () => worker.terminate() };
  },
  pool() {
    const worker = new Worker('/far.js', { type: 'module' });
    return { transport: overPool([worker], { maxInFlight: 1000 }), kill: () => worker.terminate() };
  },
  sharedWorker() {
    const { port } = new SharedWorker('/far.js', { type: 'module', name: `shared ${started++}` });
    return { transport: overPort(port), kill: () => port.postMessage('die') };
  },
  iframe(other, query) {
    const frame = addFrame(other, query);
    return { transport: overWindow(frame.contentWindow, { origin: other }), kill: () => frame.remove(), frame };
  },
  popup(other) {
    const popup = open(`${other}/far.html?parent=${location.origin}`);
    return { transport: overWindow(popup, { origin: other }), kill: () => popup.close() };
  },
  async tab() {
    const channel = `channel ${started++}`;
    const ready = new BroadcastChannel(`${channel} ready`);
    const tab = open(`/far.html?channel=${channel}`);
    await new Promise((resolve) => (ready.onmessage = resolve));
    ready.close();
    return { transport: overChannel(channel), kill: () => tab.close() };
  },
};

globalThis.spec = {
  ...core,
  ...bridging,
  ...devtools,
  ...contract,
  ...farSide,
  STARTS,
  addFrame,
  leak(events) {
    for (let count = 0; count < 2; count++) events.observe(farSide.reply).subscribe();
  },
  runContract: (name, other, traits, title) =>
    contract.runCase(
      contract.CONTRACT.find((each) => each.title === title),
      () => STARTS[name](other),
      traits,
    ),
};
