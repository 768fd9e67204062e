import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { copyCheckout, root, run } from '../../scripts/packing.js';

const ANGULAR = ['common', 'compiler', 'core', 'platform-browser', 'platform-server', 'router'];
const angular = (version) => ANGULAR.map((name) => `@angular/${name}@${version}`);
const specsOf = (...folders) => folders.map((folder) => `spec/${folder}/**/*.spec.js`);

describe('the specs, with other versions of the peers', () => {
  for (const { peer, version, packages, specs, node = process.execPath } of [
    {
      peer: 'rxjs',
      version: '7.8.2',
      packages: ['rxjs@7.8.2'],
      specs: [...specsOf('core'), '--ignore=**/runaway.spec.js'],
    },
    { peer: '@angular/core', version: '20.0', packages: angular('20.0'), specs: specsOf('angular') },
    { peer: '@angular/core', version: '20.3', packages: angular('20.3'), specs: specsOf('angular') },
    {
      peer: '@angular/core',
      version: '22',
      packages: [...angular('22'), 'node@24'],
      specs: specsOf('angular'),
      node: 'node_modules/node/bin/node',
    },
  ]) {
    it(`pass on ${peer} ${version}`, () => {
      const folder = copyCheckout();
      for (const name of ['node_modules', 'dist']) {
        cpSync(join(root, name), join(folder, name), { recursive: true, verbatimSymlinks: true });
      }
      run(folder, 'npm', 'install', '--no-save', '--force', ...packages);
      const installed = JSON.parse(readFileSync(join(folder, 'node_modules', peer, 'package.json'))).version;
      expect(`${installed}.`).to.satisfy((text) => text.startsWith(`${version}.`));

      const mocha = ['node_modules/mocha/bin/mocha.js', '--no-config', '--require=spec/support/hooks.js'];
      const output = run(
        folder,
        node,
        ...mocha,
        '--timeout=20000',
        '--reporter=dot',
        '--parallel',
        '--jobs=2',
        ...specs,
      );
      expect(output).to.match(/\d{3} passing/);
    });
  }
});
