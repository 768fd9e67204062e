// Builds for production as an application would, gzips the result, and fails past a ceiling.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import webpack from 'webpack';
import { bundle } from './bundle.js';
import { installPlayground, playground, root, run, scratch } from './packing.js';

const gzipped = (code) => gzipSync(code, { level: 9 }).length;

const byEsbuild = (source) =>
  gzipped(
    bundle(source, {
      minify: true,
      conditions: ['production'],
      external: ['rxjs', '@angular/*'],
      define: { ngDevMode: 'false' },
    }),
  );

async function byWebpack(source) {
  const [entry, path] = [join(root, '.cache/size.js'), scratch()];
  writeFileSync(entry, source);
  const stats = await promisify(webpack)({
    mode: 'production',
    entry,
    externals: ['rxjs'],
    // The project's own settings would map the package's name to its source.
    resolve: { tsconfig: false },
    experiments: { outputModule: true },
    output: { path, filename: 'out.js', library: { type: 'module' } },
  });
  if (stats.hasErrors()) throw new Error(stats.toString());
  return gzipped(readFileSync(join(path, 'out.js')));
}

function byAngular(main) {
  const path = scratch();
  const sources = [`--browser=size/${main}.ts`, '--ts-config=size/tsconfig.json'];
  run(playground, 'npx', 'ng', 'build', 'playground', ...sources, `--output-path=${path}`);
  const scripts = readdirSync(join(path, 'browser')).filter((name) => name.endsWith('.js'));
  return scripts.reduce((sum, name) => sum + gzipped(readFileSync(join(path, 'browser', name))), 0);
}

let withoutBus;

function growthOfApplication(main) {
  if (!withoutBus) installPlayground();
  withoutBus ??= byAngular('without-bus');
  return byAngular(main) - withoutBus;
}

const SMALLEST = "export { SynchronousEventProvider, DefaultListenerStore, eventType } from 'rx-jeve';";
const ANGULAR =
  "export { eventGroup, payload } from 'rx-jeve'; export { listen, EVENT_PROVIDER } from 'rx-jeve/angular';";
const README = "export { createEventBus, eventType, payload, respond } from 'rx-jeve';";
const CORE = "export * from 'rx-jeve';";
const addedToCore = (names) => byEsbuild(`${CORE} export ${names} from 'rx-jeve/bridge';`) - byEsbuild(CORE);
const isChosen = ([label]) => label.match(process.argv[2] ?? '');

for (const [label, ceiling, measure] of [
  ['the smallest use, by esbuild', 16_031, () => byEsbuild(SMALLEST)],
  ['the smallest use, by webpack', 16_000, () => byWebpack(SMALLEST)],
  ["the README's sample", 18_623, () => byEsbuild(README)],
  ['the whole core', 28_000, () => byEsbuild(CORE)],
  ['listen, EVENT_PROVIDER, eventGroup and payload', 18_426, () => byEsbuild(ANGULAR)],
  [
    'the same with provideEventBus',
    22_300,
    () => byEsbuild(`${ANGULAR} export { provideEventBus } from 'rx-jeve/angular';`),
  ],
  ['what bridge and overPort add to the core', 14_300, () => addedToCore('{ bridge, overPort }')],
  ['what all of rx-jeve/bridge adds to the core', 17_700, () => addedToCore('*')],
  ['the growth of an Angular application', 19_312, () => growthOfApplication('with-bus')],
  ['the same with respondTo', 20_648, () => growthOfApplication('with-effects')],
].filter(isChosen)) {
  const size = await measure();
  console.log(`${size <= ceiling ? 'ok' : 'TOO BIG'}: ${size} of ${ceiling} bytes for ${label}`);
  if (size > ceiling) process.exitCode = 1;
}

for (const [label, measure] of [
  ["the application's growth with NgRx's store and one effect", () => growthOfApplication('with-ngrx-store')],
  ["the application's growth with NgRx's signal store and its events", () => growthOfApplication('with-ngrx-events')],
  ['emittery 2.2.0, by esbuild', () => byEsbuild("export { default } from 'emittery-2';")],
].filter(isChosen)) {
  console.log(`peer: ${await measure()} bytes for ${label}`);
}
