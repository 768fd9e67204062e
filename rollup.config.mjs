import typescript from '@rollup/plugin-typescript';
import { dts } from 'rollup-plugin-dts';

/**
 * The other entries import the core by the package's name, as any user does, so that there is one copy of it. What
 * else they take from its folders holds no state that has to be shared, and is bundled.
 */
const byName = {
  name: 'entries-by-name',
  resolveId(id) {
    const name = { '../index.js': 'rx-jeve', '../bridge/index.js': 'rx-jeve/bridge' }[
      id.replace(/^\.\.\/(?=\.\.)/, '')
    ];
    return name ? { id: name, external: true } : null;
  },
};

/** The configurations that build one entry: its code, then its declarations, each as ESM and CommonJS. */
function entry(name, input) {
  const external = [/^rxjs$/, /^@angular\//, /^@nats-io\//];
  // Handles and providers are disposable, which a user on ES2022 has no typings for.
  const banner = '/// <reference lib="esnext.disposable" />';
  return [
    {
      input,
      external,
      treeshake: { moduleSideEffects: false },
      plugins: [byName, typescript({ noEmitOnError: true, compilerOptions: { noEmit: false } })],
      output: [
        { file: `dist/${name}.js`, format: 'es', sourcemap: true },
        { file: `dist/${name}.cjs`, format: 'cjs', sourcemap: true },
      ],
    },
    {
      input,
      external,
      plugins: [byName, dts()],
      output: ['d.ts', 'd.cts'].map((extension) => ({ file: `dist/${name}.${extension}`, banner })),
    },
  ];
}

export default [
  ...entry('index', 'lib/index.ts'),
  ...['angular', 'devtools', 'bridge', 'nats'].flatMap((name) => entry(name, `lib/${name}/index.ts`)),
];
