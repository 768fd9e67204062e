import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** The folders of the core. Each may import values only from those after it. */
const LAYERS = [
  'builder',
  'pipelines',
  'responding',
  'providers',
  'linking',
  'listening',
  'jobs',
  'scheduling',
  'tracking',
  'delivery',
  'failures',
  'calling',
  'replay',
  'cascades',
  'stores',
  'events',
  'support',
];

/** The other entries, each of which is bundled on its own. */
const ENTRIES = ['nats', 'bridge', 'devtools', 'angular'];

/** In its single file an entry would get a second copy of these large parts, so it may import only their types. */
const CORE_ONLY = [
  ...['builder', 'pipelines', 'responding', 'providers', 'linking', 'listening', 'jobs', 'scheduling'].map(
    (layer) => `../${layer}/*`,
  ),
  ...['delivery', 'engine'].map((file) => `../delivery/${file}.js`),
];

const folders = (names) => names.map((name) => `../${name}/*`);

/** The same patterns, also as a subfolder would write them. */
const atAnyDepth = ({ group, ...rest }) => ({
  group: [...new Set(group.flatMap((pattern) => [pattern, pattern.replace('../', '../../')]))],
  ...rest,
});

const forbidImports = (folder, ...patterns) => ({
  files: [`lib/${folder}/**`],
  rules: { 'no-restricted-imports': ['error', { patterns: patterns.map(atAnyDepth) }] },
});

export default defineConfig(
  globalIgnores(['**/dist', '**/.angular', '.cache', 'api', 'coverage']),
  js.configs.recommended,
  { files: ['**/*.{js,mjs,cjs}'], languageOptions: { globals: globals.node } },
  { files: ['spec/**/*.js'], languageOptions: { globals: globals.mocha } },
  { files: ['spec/e2e/**'], languageOptions: { globals: globals.browser } },
  { files: ['**/*.ts'], extends: [ts.configs.recommended] },
  {
    files: ['lib/**'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      'no-eval': 'error',
      'no-new-func': 'error',
      // Listeners may throw any value, and it is passed on as it is.
      '@typescript-eslint/only-throw-error': 'off',
      '@typescript-eslint/prefer-promise-reject-errors': 'off',
      // Argument checks look at methods without calling them.
      '@typescript-eslint/unbound-method': 'off',
    },
  },
  {
    files: ['**/*.ts'],
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', varsIgnorePattern: '^_' }] },
  },
  LAYERS.map((layer, index) =>
    forbidImports(
      layer,
      { group: [...folders(ENTRIES), '@angular/*', '@nats-io/*', 'node:*', '../index.js'] },
      ...(index > 0 ? [{ group: folders(LAYERS.slice(0, index)), allowTypeImports: true }] : []),
    ),
  ),
  ['bridge', 'devtools', 'angular'].map((entry) =>
    forbidImports(
      entry,
      { group: [...folders(ENTRIES), '@nats-io/*', 'node:*', ...(entry === 'angular' ? [] : ['@angular/*'])] },
      { group: CORE_ONLY, allowTypeImports: true },
    ),
  ),
  forbidImports('nats', {
    group: [...folders([...LAYERS, ...ENTRIES]), '!../support/*', '!../bridge/index.js', '@angular/*', 'node:*'],
  }),
);
