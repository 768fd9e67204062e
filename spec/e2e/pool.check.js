import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { poolScenariosFor, workerLogsOf } from '../support/bridge/pool-runner.js';
import { launch, launchFirefox, serve } from './browser.js';
import { installRuntime } from './runtimes.js';
import { buildSite } from './site.js';

const TIMEOUT_MS = 40_000;
/** What the workers throw on purpose, which a browser logs. */
const THROWN = /broken script|stray timer/;

describe('a pool of workers', function () {
  this.timeout(TIMEOUT_MS + 5000);
  let folder;
  before(() => (folder = buildSite('pool', 'pool-worker')));

  for (const [runtime, ...args] of [['Bun'], ['Deno', 'run', '--allow-read']]) {
    describe(`in ${runtime}`, () => {
      let program;
      before(function () {
        this.timeout(600_000);
        program = installRuntime(runtime.toLowerCase());
      });

      // Each has a process of its own, which has to end by itself.
      for (const title of poolScenariosFor(runtime)) {
        it(title, async () => {
          const env = { ...process.env, DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1', NO_COLOR: '1' };
          const options = { cwd: folder, env, timeout: TIMEOUT_MS };
          const { stdout } = await promisify(execFile)(program, [...args, 'pool.js', title], options);
          expect(stdout).to.equal('passed\n');
        });
      }
    });
  }

  for (const [runtime, start] of Object.entries({
    Chromium: () => launch({ channel: 'chromium' }),
    Firefox: launchFirefox,
  })) {
    describe(`in ${runtime}`, () => {
      const complaints = [];
      let browser, page, site;
      before(async () => {
        site = await serve(folder);
        browser = await start();
        page = await browser.newPage();
        page.on('console', (message) => /^(error|warn)/.test(message.type()) && complaints.push(message.text()));
      });
      after(async () => {
        await browser?.close();
        site?.close();
      });

      for (const title of poolScenariosFor(runtime)) {
        it(title, async () => {
          await page.goto(site.url);
          await page.evaluate((each) => globalThis.runPoolScenario(each), title);
          const expected = workerLogsOf(title);
          const logged = complaints.splice(0).filter((text) => !THROWN.test(text));
          const parts = logged.map((text) => expected.find((part) => text.includes(part)) ?? text);
          expect(parts, 'the console').to.deep.equal(expected);
        });
      }
    });
  }
});
