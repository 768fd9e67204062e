import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** The folders of `lib/`. Each may import only from those after it. */
const LAYERS = ['angular', 'builder', 'providers', 'delivery', 'stores', 'events', 'support'];

const forbidImports = (layer, layers, others = []) => ({
  files: [`lib/${layer}/**`],
  rules: { 'no-restricted-imports': ['error', { patterns: [...layers.map((name) => `../${name}/*`), ...others] }] },
});

export default defineConfig(
  globalIgnores(['**/dist', '**/.angular', '.cache', 'coverage']),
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
      // Argument checks look at methods without calling them.
      '@typescript-eslint/unbound-method': 'off',
    },
  },
  {
    files: ['**/*.ts'],
    rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', varsIgnorePattern: '^_' }] },
  },
  forbidImports('angular', LAYERS),
  LAYERS.slice(1).map((layer, index) =>
    forbidImports(layer, LAYERS.slice(0, index + 1), ['@angular/*', '../index.js']),
  ),
);
