import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { layers } from './scripts/lint/layers.js';

const NETWORK = {
  group: ['node:http', 'node:https', 'node:net', 'node:dns', 'fastify', 'bullmq', 'ioredis'],
  message: 'The renderer knows no HTTP, queue or network.',
};

export default defineConfig(
  { ignores: ['dist', '.tap', 'data', 'out'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['server/page/*.ts'], languageOptions: { globals: globals.browser } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommended],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/consistent-type-imports': 'error',
    },
  },
  // Kernels are AssemblyScript, which has no `import type`.
  { files: ['renderer/**/kernel/*.ts'], rules: { '@typescript-eslint/consistent-type-imports': 'off' } },
  { rules: { eqeqeq: 'error', 'prefer-const': 'error' } },
  {
    files: ['{renderer,jobs,server}/**/*.ts'],
    plugins: { firstlight: { rules: { layers } } },
    rules: { 'firstlight/layers': 'error' },
  },
  { files: ['renderer/**/*.ts'], rules: { 'no-restricted-imports': ['error', { patterns: [NETWORK] }] } },
);
