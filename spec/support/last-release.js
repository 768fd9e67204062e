import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { root, run } from '../../scripts/packing.js';

const LAST_RELEASE = '619c558';

/** Builds the last release from the repository's history, and returns the exports of its core, bridge and NATS entries. */
export function importLastRelease() {
  const folder = join(root, '.cache', LAST_RELEASE);
  const outfile = join(folder, 'release.mjs');
  mkdirSync(folder, { recursive: true });
  run(root, 'git', 'archive', `--output=${folder}/source.tar`, LAST_RELEASE, 'lib');
  run(folder, 'tar', '-xf', 'source.tar');
  const contents = ['', 'bridge/', 'nats/'].map((entry) => `export * from './lib/${entry}index.ts';`).join('');
  const options = { bundle: true, format: 'esm', target: 'es2022', packages: 'external', tsconfigRaw: {} };
  buildSync({ stdin: { contents, resolveDir: folder }, outfile, ...options });
  return import(pathToFileURL(outfile));
}
