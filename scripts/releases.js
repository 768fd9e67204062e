import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { rollup } from 'rollup';
import ts from 'typescript';
import { root, run } from './packing.js';

/** The commits of the releases that have a bridge, oldest first. */
export const RELEASES = ['619c558', '46e4176', 'bd6806f'];

const ENTRIES = ['angular', 'devtools', 'bridge', 'nats'];

/** Compiles the source in `lib`, whose entries import the core and the bridge by the package's name. */
const fromSource = (lib) => ({
  name: 'from-source',
  resolveId(id, importer) {
    if (!importer) return null;
    const path = join(importer, '..', id);
    const names = { [join(lib, 'index.js')]: 'rx-jeve', [join(lib, 'bridge/index.js')]: 'rx-jeve/bridge' };
    const name = id.startsWith('.') ? names[path] : id;
    return name ? { id: name, external: true } : path.replace(/\.js$/, '.ts');
  },
  transform: (code) => ts.transpile(code, { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 }),
});

/** Writes the entries of a release and its `package.json` to `folder`, and returns their names, with that one last. */
async function compile(commit, folder) {
  run(root, 'git', 'archive', `--output=${folder}/source.tar`, commit, 'lib');
  run(folder, 'tar', '-xf', 'source.tar');
  const exports = {};
  for (const entry of ['.', ...ENTRIES.map((name) => `./${name}`)]) {
    exports[entry] = `${entry === '.' ? './index' : entry}.js`;
    const lib = join(folder, 'lib');
    const built = await rollup({ input: join(lib, entry, 'index.ts'), plugins: [fromSource(lib)], onwarn() {} });
    await built.write({ file: join(folder, exports[entry]) });
  }
  writeFileSync(join(folder, 'package.json'), JSON.stringify({ name: 'rx-jeve', type: 'module', exports }));
  return [...Object.values(exports), 'package.json'];
}

/** Builds a release from the repository's history, and returns its folder. Inside that, `rx-jeve` is that release. */
export async function buildRelease(commit) {
  const folder = join(root, '.cache/releases', commit);
  if (existsSync(join(folder, 'package.json'))) return folder;
  mkdirSync(folder, { recursive: true });
  // Other processes may build or read this release meanwhile. A rename never shows them half a file.
  const draft = mkdtempSync(`${folder}-`);
  try {
    for (const name of await compile(commit, draft)) renameSync(join(draft, name), join(folder, name));
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

/** The exports of all the entries of a release but Angular's. */
export async function importRelease(commit) {
  const folder = await buildRelease(commit);
  const load = (name) => import(pathToFileURL(join(folder, `${name}.js`)));
  return Object.assign({}, ...(await Promise.all(['index', 'devtools', 'bridge', 'nats'].map(load))));
}
