// Bundles the built package as an application would, minifies and gzips it, and fails past a budget.
import { gzipSync } from 'node:zlib';
import { fileURLToPath } from 'node:url';
import { rollup } from 'rollup';
import { minify } from 'terser';

const BUDGETS = [
  { imports: '{ SynchronousEventProvider, DefaultListenerStore, eventType }', bytes: 4 * 1024 },
  { imports: '*', bytes: 8 * 1024 },
];

const built = fileURLToPath(new URL('../dist/index.js', import.meta.url));

async function sizeOf(imports) {
  const entry = {
    resolveId: (id) => (id === 'entry' ? id : null),
    load: (id) => (id === 'entry' ? `export ${imports} from ${JSON.stringify(built)};` : null),
  };
  const bundle = await rollup({ input: 'entry', external: ['rxjs'], plugins: [entry] });
  const { output } = await bundle.generate({ format: 'es' });
  const { code } = await minify(output[0].code, { module: true, compress: { passes: 3 } });
  return gzipSync(code, { level: 9 }).length;
}

for (const { imports, bytes } of BUDGETS) {
  const size = await sizeOf(imports);
  console.log(`${size <= bytes ? 'ok' : 'TOO BIG'}: ${size} of ${bytes} bytes for ${imports}`);
  if (size > bytes) process.exitCode = 1;
}
