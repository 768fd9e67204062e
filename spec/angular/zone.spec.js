import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';

const path = (relative) => fileURLToPath(new URL(relative, import.meta.url));

describe('the Angular bus with zone.js', () => {
  it('passes its suite, in a process of its own because zone.js patches the globals', () => {
    const mocha = [
      path('../../node_modules/mocha/bin/mocha.js'),
      '--no-config',
      '--reporter=json',
      path('zone.suite.js'),
    ];
    const { stdout, stderr } = spawnSync(process.execPath, [...process.execArgv, ...mocha], { encoding: 'utf8' });
    expect(stderr).to.equal('');
    const { failures, passes } = JSON.parse(stdout);
    expect(failures.map(({ fullTitle, err }) => `${fullTitle}: ${err.message}`)).to.deep.equal([]);
    expect(passes).to.have.length.above(0);
  }).timeout(60000);
});
