// Runs the scenarios of `pool-scenarios.js`. It uses nothing of Node or the DOM, so every runtime can load it.
import { expect } from 'chai';
import { overPool, overPort } from 'rx-jeve/bridge';
import { nearSide } from './contract.js';
import { POOL_SCENARIOS } from './pool-scenarios.js';

const scenarioOf = (title) => POOL_SCENARIOS.find((each) => each.title === title);

/** The titles of the scenarios for `'Node'`, `'Bun'`, `'Deno'`, `'Chromium'` or `'Firefox'`. */
export const poolScenariosFor = (runtime) =>
  POOL_SCENARIOS.filter(({ only }) => only?.includes(runtime) ?? true).map(({ title }) => title);

/** A part of each warning or error that the workers of a scenario must write to their own console, in order. */
export const workerLogsOf = (title) => scenarioOf(title).workerLogs ?? [];

/** Runs one scenario. `createWorker(json)` starts `pool-worker.js` with the given options. */
export async function runPoolScenario(title, createWorker) {
  const [sides, live, warnings, count] = [[], new Set(), [], { started: 0, live: 0 }];

  function startWorker(options = {}) {
    const worker = createWorker(JSON.stringify(typeof options === 'function' ? options(count.started) : options));
    const terminate = worker.terminate.bind(worker);
    count.started++;
    count.live = live.add(worker).size;
    worker.terminate = () => {
      count.live--;
      live.delete(worker);
      return terminate();
    };
    return worker;
  }

  function connect(transport) {
    sides.push(nearSide(transport));
    return { ...sides.at(-1), count };
  }

  const { warn } = console;
  console.warn = (...parts) => warnings.push(parts.at(-1));
  try {
    await scenarioOf(title).run({
      startPool: (options, workerOptions) => connect(overPool(() => startWorker(workerOptions), options)),
      startList: (length, options) =>
        connect(
          overPool(
            Array.from({ length }, () => startWorker()),
            options,
          ),
        ),
      startOne: (workerOptions) => connect(overPort(startWorker(workerOptions))),
      warnings,
    });
    expect(warnings, `unexpected warnings: ${warnings.join('; ')}`).to.deep.equal([]);
  } finally {
    console.warn = warn;
    for (const { events } of sides) events.close();
    for (const worker of live) worker.terminate();
  }
}
