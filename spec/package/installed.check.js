import { execFile } from 'node:child_process';
import { copyFileSync, cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { startServer } from '../../scripts/nats-server.js';
import { pack, root, run, scratch } from '../../scripts/packing.js';
import { transpile } from '../support/typescript.js';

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

  it('runs from the tarball, without Angular or NATS', () => {
    const folder = project(tarball);
    expect(run(folder, process.execPath, 'smoke.cjs')).to.include('works');
    expect(readdirSync(join(folder, 'node_modules')).filter((name) => name.startsWith('@'))).to.deep.equal([]);
  });

  it('runs the example on the full and on the production build, which differ only in advice', () => {
    const folder = project(tarball);
    writeFileSync(join(folder, 'orders.mjs'), transpile(readFileSync(join(root, 'examples/orders.ts'), 'utf8')));
    const mistake = "import('rx-jeve').then((api) => api.EventProvider.createDefault().on([])).catch(console.log)";
    const [full, production] = [[], ['--conditions=production']].map((flags) => ({
      output: run(folder, process.execPath, ...flags, 'orders.mjs'),
      message: run(folder, process.execPath, ...flags, '--eval', mistake),
      smoke: run(folder, process.execPath, ...flags, 'smoke.cjs'),
    }));
    expect(full.output).to.include('Accepted orders total 65 EUR');
    expect(production.output).to.equal(full.output);
    expect(production.smoke).to.include('works');
    expect(full.message).to.include('empty selection').and.include('Name at least one');
    expect(production.message).to.include('empty selection').and.not.include('Name at least one');
  });

  it('runs from a git URL, as committed', () => {
    expect(run(project(`git+${pathToFileURL(root)}`), process.execPath, 'smoke.cjs')).to.include('works');
  });

  it('runs on the oldest RxJS that it allows', () => {
    expect(run(project(tarball, 'rxjs@7.8.0'), process.execPath, 'smoke.cjs')).to.include('works');
  });

  for (const [runtime, major, program, ...args] of [
    ['node', 22, 'node/bin/node'],
    ['node', 24, 'node/bin/node'],
    ['bun', 1, '.bin/bun'],
    ['deno', 2, '.bin/deno', 'run', '--allow-read', '--allow-env'],
  ]) {
    it(`runs on ${runtime} ${major}`, () => {
      const folder = project(tarball, `${runtime}@${major}`);
      const output = run(folder, join(folder, 'node_modules', program), ...args, 'smoke.cjs');
      expect(output).to.include(`works on ${runtime} ${major}.`);
    });
  }

  it('carries an event over JetStream, through require and import, with the lowest client that it allows', async () => {
    const client = ['nats-core', 'jetstream', 'transport-node'].map((name) => `@nats-io/${name}@3.3.1`);
    const folder = project(tarball, ...client);
    const server = await startServer();
    const output = promisify(execFile)(process.execPath, ['machines.cjs', server.servers], { cwd: folder });
    expect((await output.finally(server.stop)).stdout).to.equal('heard tea\n');
  });

  for (const [typings, lib, types] of [
    ['the DOM’s', ['ES2022', 'DOM'], []],
    ['Node’s', ['ES2022'], ['node']],
  ]) {
    it(`compiles for a strict TypeScript 5.9 user with only ${typings} typings`, () => {
      const folder = project(tarball, 'typescript@5.9', ...types.map((name) => `@types/${name}@20`));
      const files = ['user', 'exports', 'threads'].flatMap((name) => [`${name}.mts`, `${name}.cts`]);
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
