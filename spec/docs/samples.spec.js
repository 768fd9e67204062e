import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { root } from '../../scripts/packing.js';
import { diagnose } from '../support/typescript.js';
import { captures, expectToPrint, pages, samples, stepsOf } from './samples.js';

const anchorsOf = (file) =>
  captures(readFileSync(file, 'utf8'), /^#+ (.*)/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

describe('the documentation', () => {
  it('has samples that compile against the built package', () => {
    for (const { file, source } of samples) writeFileSync(`${file}.ts`, source);
    const files = samples.map(({ file }) => `${file}.ts`);
    expect(files).not.to.be.empty;
    expect(diagnose(files, { types: ['node'] })).to.equal('');
  }).timeout(90000);

  for (const sample of samples.filter(({ needsServer }) => !needsServer)) {
    it(`prints what it says in ${sample.title}`, () => expectToPrint(sample));
  }

  it('shows in the Angular guide the very files that are built and tested', () => {
    const folder = join(root, 'examples/angular/books');
    const shown = stepsOf('angular.md').filter(({ file }) => file);
    const files = ['api.ts', ...readdirSync(join(folder, 'app')).map((name) => `app/${name}`)];
    expect(shown).to.have.deep.members(
      files.map((file) => ({ file: `src/${file}`, code: readFileSync(join(folder, file), 'utf8') })),
    );
  });

  it("has at most 24,000 words on its users' pages", () => {
    const forUsers = pages.filter(({ path }) => !/jeve|internals|operating|upgrading/.test(path));
    expect(forUsers.flatMap(({ text }) => text.match(/\S+/g))).to.have.length.of.at.most(24_000);
  });

  it('links only to headings that exist, in files that the package ships', () => {
    const shipped = ['README.md', 'LICENSE', 'docs/'].map((path) => join(root, path));
    const broken = pages.flatMap(({ path, text }) =>
      captures(text, /\]\((?!http)([^)]+)/g).filter((link) => {
        const [target, anchor] = link.split('#');
        const file = target ? join(root, dirname(path), target) : join(root, path);
        return (
          !shipped.some((path) => file.startsWith(path)) ||
          !existsSync(file) ||
          (anchor && !anchorsOf(file).includes(anchor))
        );
      }),
    );
    expect(broken).to.deep.equal([]);
  });
});
