import typescript from '@rollup/plugin-typescript';
import { dts } from 'rollup-plugin-dts';
import { shortenInternals } from './scripts/shorten-internals.js';

/** The Angular entry imports the core by the package's name, as any user does, so there is one copy of it. */
const coreByName = {
  name: 'core-by-name',
  resolveId: (id) => (id === '../index.js' ? { id: 'rx-jeve', external: true } : null),
};

const compile = () => typescript({ noEmitOnError: true, compilerOptions: { noEmit: false } });

/** The configurations that build one entry: its code, then its declarations, each as ESM and CommonJS. */
function entry(name, input, plugins = []) {
  const external = ['rxjs', '@angular/core'];
  // Handles and providers are disposable, which a user on ES2022 has no typings for.
  const banner = '/// <reference lib="esnext.disposable" />';
  return [
    {
      input,
      external,
      plugins: [coreByName, compile(), ...plugins],
      output: [
        { file: `dist/${name}.js`, format: 'es', sourcemap: true },
        { file: `dist/${name}.cjs`, format: 'cjs', sourcemap: true },
      ],
    },
    {
      input,
      external,
      plugins: [coreByName, dts()],
      output: ['d.ts', 'd.cts'].map((extension) => ({ file: `dist/${name}.${extension}`, banner })),
    },
  ];
}

export default [...entry('index', 'lib/index.ts', [shortenInternals()]), ...entry('angular', 'lib/angular/index.ts')];
