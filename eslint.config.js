import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const forbidImports = (folder, patterns) => ({
  files: [`${folder}/**/*.ts`],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});
const upwards = (...folders) => ({
  group: folders.map((folder) => `**/${folder}/**`),
  message: 'Imports go one way: server, then jobs, then renderer.',
});

export default defineConfig(
  { ignores: ['dist', '.tap', 'data', 'out'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['server/page/*.js'], languageOptions: { globals: globals.browser } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommended],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/consistent-type-imports': 'error',
    },
  },
  { rules: { eqeqeq: 'error', 'prefer-const': 'error' } },
  forbidImports('renderer', [
    upwards('jobs', 'server'),
    {
      group: ['node:http', 'node:https', 'node:net', 'node:dns', 'fastify', 'bullmq', 'ioredis'],
      message: 'The renderer knows no HTTP, queue or network.',
    },
  ]),
  forbidImports('jobs', [upwards('server')]),
);
