import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import '@angular/compiler';
import { expect } from 'chai';
import ts from 'typescript';
import { root } from '../../scripts/packing.js';
import { diagnose } from '../support/typescript.js';

const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const ENTRIES = Object.entries(exports)
  .filter(([, conditions]) => conditions.import)
  .map(([path, conditions]) => ({ name: `rx-jeve${path.slice(1)}`, conditions }));

/** The names that a declaration file exports with one of the compiler's `flags`. */
function namesIn(file, flags) {
  const path = join(root, file);
  const program = ts.createProgram([path], { noLib: true, noResolve: true, types: [] });
  const checker = program.getTypeChecker();
  return checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)))
    .filter((symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol).flags & flags)
    .map(({ name }) => name);
}

const filesOf = (target) => (typeof target === 'string' ? [target] : Object.values(target).flatMap(filesOf));

describe('the declarations', () => {
  for (const { conditions } of ENTRIES) {
    for (const { types, ...builds } of Object.values(conditions)) {
      for (const file of filesOf(builds)) {
        it(`in ${types} export the same values as ${file}`, async () => {
          const path = join(root, file);
          const loaded = file.endsWith('.cjs') ? createRequire(import.meta.url)(path) : await import(path);
          expect(namesIn(types, ts.SymbolFlags.Value)).to.have.members(Object.keys(loaded));
        });
      }
    }
  }

  it('let a module export a wrapper of each function', () => {
    const wrappers = ENTRIES.flatMap(({ name, conditions }) =>
      namesIn(conditions.import.types, ts.SymbolFlags.Function).map(
        (each) => `import { ${each} } from '${name}'; export const ${each}Wrapper = wrap(${each});`,
      ),
    );
    expect(wrappers).not.to.be.empty;
    const wrap =
      'declare function wrap<F extends (...args: never) => unknown>(f: F): (...args: Parameters<F>) => ReturnType<F>;';
    const file = join(root, '.cache/wrappers.ts');
    mkdirSync(join(root, '.cache'), { recursive: true });
    writeFileSync(file, [wrap, ...wrappers].join('\n'));
    expect(diagnose([file], { declaration: true })).to.equal('');
  }).timeout(60000);
});
