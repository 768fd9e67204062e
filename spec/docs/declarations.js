// Reads what the built package declares, in the form in which docs/api.md lists it.
import ts from 'typescript';
import { root } from '../../scripts/packing.js';

const ENTRIES = ['index', 'angular', 'devtools', 'bridge', 'nats'];
const files = ENTRIES.map((entry) => `${root}dist/${entry}.d.ts`);
const program = ts.createProgram(files, {
  strict: true,
  module: ts.ModuleKind.NodeNext,
  skipLibCheck: true,
  types: [],
});
const checker = program.getTypeChecker();

/** Those of a promise or an Observable stay. */
const TYPE_ARGUMENTS = /(?<!Promise|Observable)<[^<>]*(<[^<>]*>[^<>]*)*>/g;

const resolve = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const membersOf = (type) => (type.isUnion() ? type.types : [type]);

/** As in `on(selection, handler, options?): ListenerSubscription`. */
function signatureOf(name, { declaration }) {
  const parameters = declaration.parameters
    .filter((each) => each.name.getText() !== 'this')
    .map((each) => `${each.dotDotDotToken ? '...' : ''}${each.name.getText()}${each.questionToken ? '?' : ''}`);
  const call = `${name}(${parameters.join(', ')})`;
  // A decorator's own type would tell a reader nothing.
  if (ts.isFunctionTypeNode(declaration.type)) return call;
  return `${call}: ${declaration.type.getText().replace(TYPE_ARGUMENTS, '')}`;
}

/** The names in the type of the parameter `options`, of any of the signatures. */
function optionsOf(signatures) {
  const names = signatures
    .flatMap(({ parameters }) => parameters.filter(({ name }) => name === 'options'))
    .map((parameter) => checker.getTypeOfSymbol(parameter))
    .flatMap((type) => membersOf(checker.getBaseConstraintOfType(type) ?? type))
    .filter((type) => type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))
    .flatMap((type) => checker.getPropertiesOfType(type).map(({ name }) => name));
  return [...new Set(names)].filter((name) => /^\w+$/.test(name));
}

function describe(name, type) {
  const calls = type.getCallSignatures();
  return { name, signatures: calls.map((each) => signatureOf(name, each)), options: optionsOf(calls) };
}

/** Each value that an entry exports. */
export const exported = files.flatMap((file) =>
  checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
    .filter((symbol) => resolve(symbol).flags & ts.SymbolFlags.Value)
    .map((symbol) => ({ ...describe(symbol.name, checker.getTypeOfSymbol(resolve(symbol))), symbol: resolve(symbol) })),
);

/** Each member of what the function `name` returns, but those that `Object` or RxJS's `Subscription` give it. */
export function membersOfResult(name, prefix) {
  const [signature] = checker.getTypeOfSymbol(exported.find((each) => each.name === name).symbol).getCallSignatures();
  return checker
    .getPropertiesOfType(signature.getReturnType())
    .filter(
      ({ name, declarations }) =>
        !name.startsWith('__') && !declarations[0].getSourceFile().fileName.includes('node_modules'),
    )
    .map((member) => describe(`${prefix}.${member.name}`, checker.getTypeOfSymbol(member)));
}
