import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { root } from '../../scripts/packing.js';
import { diagnose, transpile } from '../support/typescript.js';

const folder = join(root, '.cache/samples');
const pages = ['README.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)]
  .filter((path) => path.endsWith('.md'))
  .map((path) => ({ path, text: readFileSync(join(root, path), 'utf8') }));

const captures = (text, pattern) => [...text.matchAll(pattern)].map(([, capture]) => capture);

const samples = pages.flatMap(({ path, text }) =>
  captures(text, /^```ts\n([^]*?)^```/gm).map((source, index) => ({
    title: `sample ${index + 1} of ${path}`,
    file: join(folder, `${path.replace(/\W/g, '-')}-${index + 1}`),
    source,
  })),
);

describe('the documentation', () => {
  before(() => mkdirSync(folder, { recursive: true }));

  it('has samples that compile against the built package', () => {
    for (const { file, source } of samples) writeFileSync(`${file}.ts`, source);
    expect(samples).not.to.be.empty;
    expect(
      diagnose(
        samples.map(({ file }) => `${file}.ts`),
        { types: ['node'] },
      ),
    ).to.equal('');
  }).timeout(60000);

  for (const { title, file, source } of samples) {
    it(`prints what it says in ${title}`, () => {
      // Angular's own packages need its compiler when no build has linked them.
      const flags = source.includes('@angular') ? ['--import=@angular/compiler'] : [];
      writeFileSync(`${file}.js`, transpile(source));
      const { status, stdout, stderr } = spawnSync(process.execPath, [...flags, `${file}.js`], {
        cwd: root,
        encoding: 'utf8',
      });
      expect({ status, stdout, stderr }).to.deep.equal({
        status: 0,
        stdout: captures(source, /\/\/ > (.*\n)/g).join(''),
        stderr: '',
      });
    });
  }

  it('links only to files that exist', () => {
    const links = pages.flatMap(({ path, text }) =>
      captures(text, /\]\((?!http)([^)#]+)/g).map((link) => join(root, dirname(path), link)),
    );
    expect(links.filter((link) => !existsSync(link))).to.deep.equal([]);
  });
});
