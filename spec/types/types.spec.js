import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { root } from '../../scripts/packing.js';
import { diagnose, transpile } from '../support/typescript.js';

const folder = `${root}spec/types/`;
const files = readdirSync(folder).filter((name) => name.endsWith('.types.ts'));

// A line that must not compile is marked `@ts-expect-error`, which is itself an error once the line compiles.
for (const experimentalDecorators of [false, true]) {
  describe(`the declarations, with ${experimentalDecorators ? 'experimental' : 'standard'} decorators`, () => {
    it('accept what is right and refuse what is wrong', () => {
      expect(files).not.to.be.empty;
      const paths = files.map((name) => folder + name);
      expect(diagnose(paths, { experimentalDecorators, exactOptionalPropertyTypes: experimentalDecorators })).to.equal(
        '',
      );
    }).timeout(60000);

    it('give a decorator and a using that work when run', async () => {
      const compiled = `${root}.cache/decorated-${experimentalDecorators}.js`;
      mkdirSync(`${root}.cache`, { recursive: true });
      writeFileSync(
        compiled,
        transpile(readFileSync(`${folder}decorated.types.ts`, 'utf8'), { experimentalDecorators }),
      );
      expect((await import(pathToFileURL(compiled))).log).to.deep.equal(['+Greeter', 'hello', '-Greeter']);
    });
  });
}

describe('the declarations', () => {
  it('hold no any', () => {
    for (const name of readdirSync(`${root}dist`).filter((file) => file.endsWith('.d.ts'))) {
      const code = readFileSync(`${root}dist/${name}`, 'utf8').replace(/\/\*[^]*?\*\//g, '');
      expect(code)
        .to.include('export {')
        .and.not.match(/\bany\b/);
    }
  });
});
