import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import importSort from 'eslint-plugin-simple-import-sort';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default defineConfig(
  { ignores: ['dist/', '.python-tools/'] },
  { languageOptions: { globals: globals.node } },
  js.configs.recommended,
  typescript.configs.strict,
  {
    plugins: { imports: importSort },
    rules: {
      'imports/imports': 'error',
      // The parsers here work on bytes.
      'no-control-regex': 'off',
      '@typescript-eslint/no-unused-vars': [
        'error',
        { ignoreRestSiblings: true, ignoreUsingDeclarations: true },
      ],
    },
  },
  {
    files: ['src/**/*.{ts,tsx}'],
    extends: [typescript.configs.strictTypeCheckedOnly],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
    },
  },
  {
    files: ['src/**/*.ts'],
    ignores: ['src/collections/abort.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector:
            "CallExpression[callee.property.name='addEventListener'][arguments.0.value='abort']",
          message: 'Use listenForAbort, so that a signal with many listeners prints no warning.',
        },
      ],
    },
  },
  // It keeps exporting the names of earlier releases.
  { files: ['src/index.ts'], rules: { '@typescript-eslint/no-deprecated': 'off' } },
  {
    files: ['src/**/*.{ts,tsx}'],
    ignores: ['src/runtime/docker/**'],
    rules: { 'no-restricted-imports': ['error', 'dockerode'] },
  },
);
