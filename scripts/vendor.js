// Packages that are built into dist/vendor/ and not installed with the product.
import fs from 'node:fs';
import path from 'node:path';

/** hdrify declares that it needs Node 26, so installing it warns on Node 20. The modules used here run on both. */
const HDRIFY_MODULES = [
  'color/matrixConversion',
  ...['Rle', 'Piz', 'Pxr24', 'B44', 'Dwa'].map((codec) => `exr/decompress${codec}`),
];

/** The licences of the packages that went into a bundle, as a comment. */
function licencesOf(root, inputs) {
  const folders = new Set(
    Object.keys(inputs).flatMap((file) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []),
  );
  const texts = [...folders].sort().map((folder) => {
    const name = fs.readdirSync(path.join(root, folder)).find((file) => /^licen[cs]e/i.test(file));
    if (!name) throw new Error(`${folder} has no licence file to pass on with its code.`);
    return `${path.basename(folder)}\n\n${fs.readFileSync(path.join(root, folder, name), 'utf8').trim()}`;
  });
  return `/*\n${texts.join('\n\n\n').replaceAll('*/', '* /')}\n*/\n`;
}

/** One file that holds a module with all that it imports, and their licences. */
export async function bundleWhole(root, entry, options = {}) {
  const { build } = await import('esbuild');
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: [entry],
    bundle: true,
    minify: true,
    format: 'esm',
    metafile: true,
    write: false,
    logLevel: 'silent',
    ...options,
  });
  return licencesOf(root, metafile.inputs) + outputFiles[0].text;
}

/** Yields `[name in dist/vendor/, code]`. */
export async function* vendoredFiles(root) {
  for (const name of HDRIFY_MODULES) yield [`hdrify/${name}.js`, await bundleWhole(root, `hdrify/dist/${name}.js`)];
  // TypeBox ships as hundreds of modules, which take 0.4 s to import in each process and thread. One file takes 15 ms.
  yield ['typebox.cjs', await bundleWhole(root, 'typebox', { format: 'cjs' })];
  yield ['typebox.js', await bundleWhole(root, 'typebox')];
}

/** Points the imports of a built file at dist/vendor/. */
export function importingVendored(code, target, vendor) {
  const folder = path.relative(path.dirname(target), vendor).replaceAll(path.sep, '/');
  return code
    .replaceAll('from "typebox";', `from "${folder}/typebox.js";`)
    .replaceAll('"hdrify/dist/', `"${folder}/hdrify/`);
}
