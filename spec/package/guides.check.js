import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { startServer } from '../../scripts/nats-server.js';
import { pack, scratch } from '../../scripts/packing.js';
import { captures, stepsOf } from '../docs/samples.js';

describe('a reader in an empty folder, with the packed package', () => {
  let tarball, server;
  before(async () => ([tarball, server] = [pack(), await startServer()]));
  after(() => server?.stop());

  for (const guide of ['first-steps.md', 'jest-and-jasmine.md', 'pipeline.md', 'worker-and-service.md']) {
    it(`gets what ${guide} says`, () => {
      const cwd = scratch();
      const options = {
        cwd,
        encoding: 'utf8',
        stdio: 'pipe',
        timeout: 200_000,
        env: { ...process.env, NATS_URL: server.servers },
      };
      let compared = 0;
      for (const { file, code } of stepsOf(guide)) {
        if (file) {
          writeFileSync(join(cwd, file), code);
          continue;
        }
        const printed = execFileSync('bash', ['-ec', code.replace('install rx-jeve', `install ${tarball}`)], options);
        const expected = captures(code, /^# > (.*\n)/gm).join('');
        if (expected) expect(printed, `step ${++compared}`).to.equal(expected);
      }
      expect(compared).to.be.above(1);
    });
  }
});
