import { buildSync } from 'esbuild';
import { root } from './packing.js';

/** Bundles a module that imports the built package, for a browser and without RxJS unless `options` say otherwise. */
export const bundle = (contents, options) =>
  buildSync({
    stdin: { contents, resolveDir: root },
    bundle: true,
    format: 'esm',
    target: 'es2022',
    external: ['rxjs'],
    // The project's own settings would map the package's name to its source.
    tsconfigRaw: {},
    write: false,
    ...options,
  }).outputFiles[0].text;
