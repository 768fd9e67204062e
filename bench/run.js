// Usage: run.js [--suite core|bridge|nats] [--rounds N] [--only PATTERN] [--no-peers] [--last-release] [--write]. With --write, updates the suite's page.
import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { buildRelease, RELEASES } from '../scripts/releases.js';
import { drawChart } from './chart.js';
import { GROWTH_CASES } from './growth-cases.js';
import { reportGrowth, reportMemory, reportTimes } from './report.js';
import { BRIDGE_SCENARIOS, NATS_SCENARIOS, SCENARIOS } from './scenarios.js';

const SUITES = {
  core: { cases: SCENARIOS, page: 'internals/measurements.md' },
  bridge: { cases: BRIDGE_SCENARIOS, page: 'internals/bridge-speed.md' },
  nats: { cases: NATS_SCENARIOS, page: 'internals/nats-speed.md' },
};

const { values: options } = parseArgs({
  options: {
    suite: { type: 'string', default: 'core' },
    rounds: { type: 'string', default: '7' },
    only: { type: 'string', default: '' },
    'no-peers': { type: 'boolean' },
    'last-release': { type: 'boolean' },
    write: { type: 'boolean' },
  },
});
const suite = SUITES[options.suite];
if (!suite) throw new Error(`--suite must be one of ${Object.keys(SUITES).join(', ')}`);
const rounds = Number(options.rounds);
if (!(Number.isInteger(rounds) && rounds > 0)) throw new Error('--rounds must be a positive integer');
if (options.write && (options.only || options['no-peers'])) throw new Error('--write needs a full run');
if (options.write && options['last-release']) throw new Error('the published tables compare only with peers');

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));
const inProcess = (flags, script, ...args) =>
  JSON.parse(execFileSync(process.execPath, [...flags, path(script), ...args]));
const chosen = (cases) => cases.filter(({ title }) => title.match(options.only));

// A copy of this folder inside the last release measures that release, as the first of our contenders.
process.env.BROWSER_MODULE = path('../spec/e2e/browser.js');
const LAST_RELEASE = 'last release';
const oldBench = options['last-release'] && join(await buildRelease(RELEASES.at(-1)), 'bench');
if (oldBench) {
  cpSync(path('.'), oldBench, { recursive: true });
  cpSync(path('../scripts/nats-server.js'), join(oldBench, '../scripts/nats-server.js'));
}
function withLastRelease(scenario) {
  const peers = options['no-peers'] ? [] : scenario.peers;
  const ours = options['no-peers'] ? scenario.ours.slice(0, 1) : scenario.ours;
  return { ...scenario, ours, peers: oldBench && !scenario.isUnreleased ? [LAST_RELEASE, ...peers] : peers, times: {} };
}

// Contenders take turns, round after round, so that a slow spell of the machine cannot fall on one of them alone.
const scenarios = chosen(suite.cases).map(withLastRelease);
for (let round = 1; round <= rounds; round++) {
  console.error(`round ${round} of ${rounds}`);
  for (const { title, script = 'time-dispatch.js', ours, peers, times } of scenarios) {
    for (const name of [...ours, ...peers]) {
      const args = name === LAST_RELEASE ? [join(oldBench, script), title, ours[0]] : [script, title, name];
      times[name] = Math.min(times[name] ?? Infinity, inProcess([], ...args));
    }
  }
}
const parts = [reportTimes(scenarios, rounds)];
if (suite === SUITES.core && !options['no-peers']) {
  const timed = (each) => ({ ...each, times: inProcess(['--expose-gc'], 'time-growth.js', each.title) });
  parts.push(reportGrowth(chosen(GROWTH_CASES).map(timed)));
  parts.push(reportMemory(inProcess(['--expose-gc', '--min-semi-space-size=128'], 'weigh.js')));
}

const report = parts.join('\n\n');
console.log(report);
if (options.write) {
  const page = path(`../docs/${suite.page}`);
  const results = /(?<=<!-- results -->\n)[^]*(?=<!-- \/results -->)/;
  writeFileSync(
    page,
    readFileSync(page, 'utf8').replace(results, () => `\n${report}\n\n`),
  );
  if (suite === SUITES.core) writeFileSync(path('../docs/internals/measurements.svg'), drawChart(scenarios));
}
