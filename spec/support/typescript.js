import ts from 'typescript';
import { root } from '../../scripts/packing.js';

function check(files, overrides) {
  const settings = { strict: true, target: 'ES2022', module: 'NodeNext', types: [], skipLibCheck: true, noEmit: true };
  const { options } = ts.convertCompilerOptionsFromJson({ ...settings, ...overrides }, root);
  return ts.getPreEmitDiagnostics(ts.createProgram(files, options));
}

/** Type-checks files as a strict user of the built package would, and returns the compiler's complaints. */
export function diagnose(files, overrides) {
  const host = { getCanonicalFileName: String, getCurrentDirectory: () => root, getNewLine: () => '\n' };
  return ts.formatDiagnostics(check(files, overrides), host);
}

/** The same as a list: each complaint's line, counted from 0, the text that it underlines, and its message. */
export const findErrors = (files) =>
  check(files).map(({ file, start, length, messageText }) => ({
    line: file.getLineAndCharacterOfPosition(start).line,
    text: file.text.slice(start, start + length),
    message: ts.flattenDiagnosticMessageText(messageText, '\n'),
  }));

/** Compiles one TypeScript module to JavaScript that Node 20 runs. */
export const transpile = (source, overrides) =>
  ts.transpile(source, { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022, ...overrides });
