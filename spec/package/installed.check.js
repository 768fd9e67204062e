import { copyFileSync, cpSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { pack, root, run, scratch } from '../../scripts/packing.js';

/** A new project outside the checkout, with these packages installed. */
function project(...packages) {
  const folder = scratch();
  cpSync(join(root, 'spec/package/consumer'), folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  run(folder, 'npm', 'install', ...packages);
  return folder;
}

describe('the package', () => {
  let tarball;
  before(() => (tarball = pack()));

  it('passes publint', () => expect(run(root, 'npx', 'publint', 'run', '--strict', tarball)).to.include('All good'));

  it('passes arethetypeswrong', () => expect(run(root, 'npx', 'attw', tarball)).to.include('No problems found'));

  it('runs from the tarball, without Angular', () => {
    const folder = project(tarball);
    expect(run(folder, process.execPath, 'smoke.cjs')).to.include('works');
    expect(existsSync(join(folder, 'node_modules/@angular'))).to.equal(false);
  });

  it('runs from a git URL, as committed', () => {
    expect(run(project(`git+${pathToFileURL(root)}`), process.execPath, 'smoke.cjs')).to.include('works');
  });

  it('runs on the oldest RxJS that it allows', () => {
    expect(run(project(tarball, 'rxjs@7.8.0'), process.execPath, 'smoke.cjs')).to.include('works');
  });

  for (const major of [22, 24]) {
    it(`runs on Node ${major}`, () => {
      const folder = project(tarball, `node@${major}`);
      expect(run(folder, join(folder, 'node_modules/node/bin/node'), 'smoke.cjs')).to.include(
        `works on Node ${major}.`,
      );
    });
  }

  for (const [typings, lib, types] of [
    ['the DOM’s', ['ES2022', 'DOM'], []],
    ['Node’s', ['ES2022'], ['node']],
  ]) {
    it(`compiles for a strict TypeScript 5.9 user with only ${typings} typings`, () => {
      const folder = project(tarball, 'typescript@5.9', ...types.map((name) => `@types/${name}@20`));
      const files = ['user', 'exports'].flatMap((name) => [`${name}.mts`, `${name}.cts`]);
      for (const file of files) copyFileSync(join(folder, file.replace(/\.\w+$/, '.ts')), join(folder, file));
      const compilerOptions = {
        strict: true,
        target: 'ES2022',
        module: 'NodeNext',
        lib,
        types,
        skipLibCheck: false,
        declaration: true,
        outDir: 'out',
      };
      writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
      expect(run(folder, 'npx', 'tsc')).to.equal('');
    });
  }
});
