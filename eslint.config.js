import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** The folders of the core. Each may import values only from those after it. */
const LAYERS = [
  'responding',
  'providers',
  'linking',
  'listening',
  'engines',
  'delivery',
  'cascades',
  'stores',
  'events',
];

/** The other entries, each of which is bundled on its own. */
const ENTRIES = ['nats', 'bridge', 'devtools', 'angular'];

/** Matches an import of one of these paths, or of anything below it, from any depth. */
const paths = (...names) => ({ regex: `^(\\.\\./)+(${names.join('|')})(/|\\.js$)` });
const packages = (...group) => ({ group });
const butTypes = (pattern) => ({ ...pattern, allowTypeImports: true });

/** In its single file an entry would get a second copy of these large parts, so it may import only their types. */
const CORE_ONLY = [...LAYERS.slice(0, LAYERS.indexOf('delivery')), 'delivery/delivery', 'delivery/engine'];

const forbidImports = (folder, ...patterns) => ({
  files: [`lib/${folder}/**`],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

const OUTSIDE_THE_CORE = [paths(...ENTRIES, 'index'), packages('@angular/*', '@nats-io/*', 'node:*')];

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
  forbidImports('support', ...OUTSIDE_THE_CORE, butTypes(paths('core'))),
  LAYERS.map((layer, index) =>
    forbidImports(
      `core/${layer}`,
      ...OUTSIDE_THE_CORE,
      ...(index > 0 ? [butTypes(paths(...LAYERS.slice(0, index)))] : []),
    ),
  ),
  ['bridge', 'devtools', 'angular'].map((entry) =>
    forbidImports(
      entry,
      paths(...ENTRIES.filter((each) => each !== entry)),
      packages('@nats-io/*', 'node:*', ...(entry === 'angular' ? [] : ['@angular/*'])),
      butTypes(paths(...CORE_ONLY.map((path) => `core/${path}`))),
    ),
  ),
  forbidImports(
    'nats',
    paths('core', 'devtools', 'angular', 'bridge/(?!index\\.js$)[^/.]+'),
    packages('@angular/*', 'node:*'),
  ),
);
