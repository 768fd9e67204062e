import ts from 'typescript';
import { root } from '../../scripts/packing.js';

/** Type-checks files as a strict user of the built package would, and returns the compiler's complaints. */
export function diagnose(files, overrides) {
  const settings = { strict: true, target: 'ES2022', module: 'NodeNext', types: [], skipLibCheck: true, noEmit: true };
  const { options } = ts.convertCompilerOptionsFromJson({ ...settings, ...overrides }, root);
  const host = { getCanonicalFileName: String, getCurrentDirectory: () => root, getNewLine: () => '\n' };
  return ts.formatDiagnostics(ts.getPreEmitDiagnostics(ts.createProgram(files, options)), host);
}

/** Compiles one TypeScript module to JavaScript that Node 20 runs. */
export const transpile = (source, overrides) =>
  ts.transpile(source, { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022, ...overrides });
