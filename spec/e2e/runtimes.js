import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, run } from '../../scripts/packing.js';

const VERSIONS = { bun: '1.5.0', deno: '2.9.6' };

/**
 * Installs Bun or Deno in `.cache`, and returns the program's path. They are no development dependencies, because an
 * install of this package from a git URL would then download both.
 */
export function installRuntime(name) {
  const folder = join(root, '.cache/runtimes', name);
  // Its install script puts the program in place.
  const manifest = { private: true, dependencies: { [name]: VERSIONS[name] }, allowScripts: { [name]: true } };
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
  run(folder, 'npm', 'install', '--no-audit', '--no-fund');
  return join(folder, 'node_modules/.bin', name);
}
