// An ESLint rule: a module may import only from its own layer and those below it. Type and dynamic imports count too.
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** From the bottom up. docs/architecture.md says what each is for. A module belongs to the longest path that holds it. */
export const LAYERS = [
  'renderer/math',
  'renderer/problems',
  'renderer/document',
  'renderer/files',
  'renderer/cache',
  'renderer/scene',
  'renderer/codecs',
  'renderer/render-types',
  'renderer/load-context',
  'renderer/gpu',
  'renderer/expressions',
  'renderer/import',
  'renderer/evaluate/pose',
  'renderer/evaluate/animation',
  'renderer/evaluate/traits',
  'renderer/evaluate/particles',
  'renderer/evaluate/place',
  'renderer/evaluate/framing',
  'renderer/evaluate',
  'renderer/validate',
  'renderer/inspect',
  'renderer/view',
  'renderer/lens',
  'renderer/atlas',
  'renderer/textures',
  'renderer/shading',
  'renderer/raster',
  'renderer/gpu-scene',
  'renderer/rays',
  'renderer/film',
  'renderer/transparency',
  'renderer/lights',
  'renderer/shadows',
  'renderer/world',
  'renderer/probes',
  'renderer/volumes',
  'renderer/indirect',
  'renderer/aov',
  'renderer/datasets',
  'renderer/frame',
  'renderer/renderer',
  'jobs',
  'server',
];

/** @param {string} file */
function layerOf(file) {
  const name = path
    .relative(root, file)
    .replaceAll(path.sep, '/')
    .replace(/\.[jt]s$/, '');
  const holders = LAYERS.filter((layer) => name === layer || name.startsWith(`${layer}/`));
  return holders.sort((a, b) => b.length - a.length).at(0);
}

/** @type {import('eslint').Rule.RuleModule} */
export const layers = {
  meta: {
    type: 'problem',
    messages: {
      upward: '{{from}} may not import from {{to}}, which is above it.',
      unlisted: 'This module is in no layer. Add its folder to scripts/lint/layers.js.',
    },
  },
  create(context) {
    const from = layerOf(context.filename);
    if (!from) return { Program: (node) => context.report({ node, messageId: 'unlisted' }) };

    /** @param {any} node */
    const check = (node) => {
      const target = node.source?.value;
      if (typeof target !== 'string' || !/^[.#]/.test(target)) return;
      const to = layerOf(
        target.startsWith('#') ? path.join(root, target.slice(1)) : path.join(path.dirname(context.filename), target),
      );
      if (to && LAYERS.indexOf(to) > LAYERS.indexOf(from)) {
        context.report({ node, messageId: 'upward', data: { from, to } });
      }
    };
    return { 'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration, TSImportType': check };
  },
};
