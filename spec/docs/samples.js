import { spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { root } from '../../scripts/packing.js';
import { transpile } from '../support/typescript.js';

const folder = join(root, '.cache/samples');
mkdirSync(folder, { recursive: true });

export const pages = [
  'README.md',
  ...readdirSync(join(root, 'docs'), { recursive: true }).map((name) => `docs/${name}`),
]
  .filter((path) => path.endsWith('.md'))
  .map((path) => ({ path, text: readFileSync(join(root, path), 'utf8') }));

export const captures = (text, pattern) => [...text.matchAll(pattern)].map(([, capture]) => capture);

/** The samples that stand alone. Those of a guide belong together. */
export const samples = pages
  .filter(({ path }) => !path.includes('guides'))
  .flatMap(({ path, text }) =>
    captures(text, /^```ts\n([^]*?)^```/gm).map((source, index) => ({
      title: `sample ${index + 1} of ${path}`,
      file: join(folder, `${path.replace(/\W/g, '-')}-${index + 1}`),
      source,
      needsServer: source.includes('await connect('),
    })),
  );

/** What a framework's own tools would have set up, by the import that needs it. */
const PRELOADS = {
  // Angular's own packages need its compiler when no build has linked them.
  '@angular/': '@angular/compiler',
  '@angular/core/testing': './spec/docs/test-bed.js',
  'react-dom': './spec/docs/dom.js',
};

/** Writes a sample as JavaScript, and returns that file. */
export function compile({ file, source }) {
  writeFileSync(`${file}.js`, transpile(source));
  return `${file}.js`;
}

/** Runs a sample, which must print the lines that its `// >` comments give, and nothing else. */
export function expectToPrint({ file, source }, env) {
  const flags = Object.entries(PRELOADS).flatMap(([name, preload]) =>
    source.includes(name) ? `--import=${preload}` : [],
  );
  const options = {
    cwd: root,
    encoding: 'utf8',
    timeout: 60_000,
    env: { ...process.env, NODE_V8_COVERAGE: '', ...env },
  };
  const { status, stdout, stderr } = spawnSync(process.execPath, [...flags, compile({ file, source })], options);
  expect({ status, stdout, stderr }).to.deep.equal({
    status: 0,
    stdout: captures(source, /\/\/ > (.*\n)/g).join(''),
    stderr: '',
  });
}

/** The code blocks of a guide, in order. One whose first line names a file has that `file`, and the rest as its `code`. */
export const stepsOf = (guide) =>
  [...readFileSync(join(root, 'docs/guides', guide), 'utf8').matchAll(/^```\w+\n(?:\/\/ (\S+)\n)?([^]*?)^```/gm)].map(
    ([, file, code]) => ({ file, code }),
  );
