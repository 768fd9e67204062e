import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { dts } from 'rollup-plugin-dts';

/** TypeScript compiles the source once, to this folder, and every output is made from that. */
const COMPILED = '.cache/compiled';
const ENTRIES = ['index', 'angular', 'devtools', 'bridge', 'nats'];
const external = [/^rxjs$/, /^@angular\//, /^@nats-io\//];

rmSync(COMPILED, { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const emitting = ['--noEmit', 'false', '--declaration', '--sourceMap', '--outDir', COMPILED];
execFileSync(process.execPath, [tsc, ...emitting], { stdio: 'inherit' });

const moduleOf = (entry) => `${COMPILED}/${entry === 'index' ? '' : `${entry}/`}index`;

/** Reads the compiled modules with their source maps, and sets `DEV`. */
const compiled = (isProduction) => ({
  name: 'compiled',
  load(id) {
    const code = readFileSync(id, 'utf8').replace('export const DEV = true', `export const DEV = ${!isProduction}`);
    return { code, map: readFileSync(`${id}.map`, 'utf8') };
  },
});

/**
 * As single files, the other entries import the core by the package's name, as any user does. What else they take from
 * its folders is bundled, and keeps any state in `shared`.
 */
const byName = (entry) => ({
  name: 'entries-by-name',
  resolveId(id, importer) {
    if (!importer || !id.startsWith('.')) return null;
    const path = resolve(importer, '..', id);
    const imported = ENTRIES.find((each) => each !== entry && path === resolve(`${moduleOf(each)}.js`));
    return imported ? { id: imported === 'index' ? 'rx-jeve' : `rx-jeve/${imported}`, external: true } : null;
  },
});

/** One file for each entry, which Node loads fastest, and one for each module, which bundlers trim best. */
function codeIn(folder, isProduction) {
  const common = { external, treeshake: { moduleSideEffects: false } };
  const maps = { sourcemap: true, sourcemapExcludeSources: true };
  return [
    ...ENTRIES.map((entry) => ({
      ...common,
      input: `${moduleOf(entry)}.js`,
      plugins: [byName(entry), compiled(isProduction)],
      output: [
        { ...maps, file: `${folder}/${entry}.js`, format: 'es' },
        { ...maps, file: `${folder}/${entry}.cjs`, format: 'cjs' },
      ],
    })),
    {
      ...common,
      input: ENTRIES.map((entry) => `${moduleOf(entry)}.js`),
      plugins: [compiled(isProduction)],
      output: { ...maps, dir: `${folder}/modules`, preserveModules: true, preserveModulesRoot: COMPILED },
    },
  ];
}

// Handles and providers are disposable, which a user on ES2022 has no typings for.
const banner = '/// <reference lib="esnext.disposable" />';
const declarationsOf = (entry) => ({
  input: `${moduleOf(entry)}.d.ts`,
  external,
  plugins: [byName(entry), dts()],
  output: ['d.ts', 'd.cts'].map((extension) => ({ file: `dist/${entry}.${extension}`, banner })),
});

export default [...codeIn('dist', false), ...codeIn('dist/production', true), ...ENTRIES.map(declarationsOf)];
