// A process or thread that imports its modules one by one spends longer finding them than running them. So each entry
// point in dist/ is one file, beside the modules that tests, the library and the other commands import.
import fs from 'node:fs';
import path from 'node:path';
import { bundleWhole } from './vendor.js';

const PAGE = 'server/page/main.ts';
export const ENTRY_POINTS = [
  PAGE,
  'server/cli/main.ts',
  'jobs/render/process-main.ts',
  'jobs/render/job-thread.ts',
  'jobs/inspect/inspect-process.ts',
];

/** Of the commands, only `render` is over so soon that its start matters. */
const OTHER_COMMANDS = /^\.\/(serve|inspect|doctor|batch\/batch)\.js$/;
/** These cannot be required. Any other package is, so that it loads only when the module that imports it does. */
const ES_MODULE_PACKAGES = /^(wgpu-matrix|hdrify|color-name)\b/;
const PRELUDE = `import { createRequire as requireFrom } from 'node:module';
const require = requireFrom(import.meta.url);`;

function plugin(root, entry) {
  const fromEntry = (file) =>
    `./${path.relative(path.dirname(path.join(root, entry)), file).replaceAll(path.sep, '/')}`;
  return {
    name: 'firstlight',
    setup(build) {
      // Shaders and scripts are found from a module's own place in dist/.
      build.onLoad({ filter: /\.ts$/ }, ({ path: file }) => {
        const url = `new URL(${JSON.stringify(fromEntry(file).replace(/\.ts$/, '.js'))}, import.meta.url).href`;
        return { loader: 'ts', contents: fs.readFileSync(file, 'utf8').replaceAll('import.meta.url', url) };
      });
      build.onResolve({ filter: OTHER_COMMANDS }, ({ kind }) =>
        kind === 'dynamic-import' ? { external: true } : null,
      );
      build.onResolve({ filter: /./, namespace: 'required' }, () => ({ external: true }));
      build.onResolve({ filter: /^[^.]/ }, ({ path: name, kind }) => {
        if (kind === 'entry-point') return null;
        const imported = kind === 'dynamic-import' || ES_MODULE_PACKAGES.test(name);
        return imported ? { external: true } : { path: name, namespace: 'required' };
      });
      build.onLoad({ filter: /./, namespace: 'required' }, ({ path: name }) => {
        const target = name === 'typebox' ? fromEntry(path.join(root, 'vendor', 'typebox.cjs')) : name;
        return { contents: `module.exports = require(${JSON.stringify(target)});` };
      });
    },
  };
}

export async function bundleEntryPoint(root, entry) {
  if (entry === PAGE)
    return bundleWhole(root, entry, { platform: 'browser', target: 'es2022', mainFields: ['module', 'main'] });
  const { build } = await import('esbuild');
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: [entry],
    banner: { js: PRELUDE },
    bundle: true,
    platform: 'node',
    target: 'node20',
    format: 'esm',
    write: false,
    logLevel: 'silent',
    plugins: [plugin(root, entry)],
  });
  return outputFiles[0].text;
}
