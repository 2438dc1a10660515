// Builds dist/ file by file: TypeScript is transpiled, WebAssembly is compiled, and everything else (WGSL, the
// web page) is copied. Entry points are bundled.
// Only changed files are touched, so a build with nothing to do takes a few milliseconds.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { compileKernel, isKernelSource, kernelInputs } from './kernels.js';
import { bundleEntryPoint, ENTRY_POINTS } from './bundle.js';
import { importingVendored, vendoredFiles } from './vendor.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = path.join(root, 'dist');
const vendor = path.join(dist, 'vendor');

const filesUnder = (folder) =>
  fs.existsSync(folder)
    ? fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
        const file = path.join(folder, entry.name);
        return entry.isDirectory() ? filesUnder(file) : [file];
      })
    : [];
const modifiedAt = (file) => fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

async function transpile(source, target) {
  const { transform } = await import('esbuild');
  /** @type {import('esbuild').TransformOptions} */
  const options = { loader: 'ts', target: 'node20', format: 'esm', sourcefile: path.relative(root, source) };
  const { code } = await transform(fs.readFileSync(source, 'utf8'), options);
  return importingVendored(code, target, vendor);
}

function write(target, content) {
  fs.mkdirSync(path.dirname(target), { recursive: true });
  // A running service may be reading dist/, so a file appears whole or not at all.
  const temporary = path.join(dist, `.${process.pid}-${path.basename(target)}`);
  fs.writeFileSync(temporary, content, { mode: content.toString().startsWith('#!') ? 0o755 : 0o644 });
  fs.renameSync(temporary, target);
}

async function assemble(source) {
  const wabt = await (await import('wabt')).default();
  const module = wabt.parseWat(path.relative(root, source), fs.readFileSync(source, 'utf8'));
  module.validate();
  return module.toBinary({}).buffer;
}

async function buildFile(source, target) {
  const convert = { '.ts': transpile, '.wat': assemble }[path.extname(source)];
  write(target, convert ? await convert(source, target) : fs.readFileSync(source));
}

const scriptChangedAt = Math.max(
  ...['build.js', 'bundle.js', 'vendor.js'].map((name) => modifiedAt(path.join(root, 'scripts', name))),
);
const isFresh = (target, source) => modifiedAt(target) > Math.max(modifiedAt(source), scriptChangedAt);

if (!isFresh(path.join(vendor, 'typebox.js'), path.join(root, 'package-lock.json'))) {
  for await (const [name, code] of vendoredFiles(root)) write(path.join(vendor, name), code);
}

function report(error) {
  console.error(error.message);
  process.exitCode = 1;
}

const FOLDERS = ['renderer', 'jobs', 'server'];
const targetOf = (source) =>
  path
    .join(dist, path.relative(root, source))
    .replace(/\.ts$/, '.js')
    .replace(/\.wat$/, '.wasm');
const bundles = ENTRY_POINTS.map((entry) => targetOf(path.join(root, entry)));

async function buildKernel(entry) {
  const target = targetOf(entry).replace(/\.js$/, '.wasm');
  // Compiling takes seconds, so a change to this script does not count.
  if (kernelInputs(entry).every((input) => modifiedAt(target) > modifiedAt(input))) return target;
  await compileKernel(entry).then((code) => write(target, code), report);
  return target;
}

for (const folder of FOLDERS) {
  const stale = new Set(filesUnder(path.join(dist, folder)));
  for (const source of filesUnder(path.join(root, folder)).filter((file) => !file.endsWith('.d.ts'))) {
    if (isKernelSource(source)) {
      if (path.basename(source) === 'index.ts') stale.delete(await buildKernel(source));
      continue;
    }
    const target = targetOf(source);
    stale.delete(target);
    if (bundles.includes(target) || isFresh(target, source)) continue;
    await buildFile(source, target).catch(report);
  }
  for (const file of stale) if (!file.endsWith('.d.ts')) fs.rmSync(file, { force: true });
}

const modules = FOLDERS.flatMap((folder) => filesUnder(path.join(root, folder))).filter((file) => file.endsWith('.ts'));
const newest = modules.reduce((a, b) => (modifiedAt(a) > modifiedAt(b) ? a : b));
for (const [index, target] of bundles.entries()) {
  if (process.exitCode || isFresh(target, newest)) continue;
  await bundleEntryPoint(root, ENTRY_POINTS[index]).then(
    (code) => write(target, importingVendored(code, target, vendor)),
    report,
  );
}

// What the renderer keeps on disk holds only for the code that made it.
const hashFile = path.join(dist, 'renderer.sha256');
const rendererSources = filesUnder(path.join(root, 'renderer')).sort();
if (!rendererSources.every((file) => isFresh(hashFile, file))) {
  write(
    hashFile,
    rendererSources.reduce((hash, file) => hash.update(fs.readFileSync(file)), createHash('sha256')).digest('hex'),
  );
}

const flagsFile = path.join(dist, 'shader-flags.json');
const rendererModules = rendererSources.filter((file) => /(?<!\.d)\.ts$/.test(file) && !isKernelSource(file));
if (!process.exitCode && !rendererModules.every((file) => isFresh(flagsFile, file))) {
  const { flagsDeclaredIn } = await import('./shader-flags.js');
  const flags = rendererModules.flatMap((file) => flagsDeclaredIn(fs.readFileSync(targetOf(file), 'utf8')));
  write(flagsFile, JSON.stringify([...new Set(flags)].sort()));
}

// The job's JSON Schema, for editors.
const schemaFile = path.join(dist, 'job.schema.json');
const declarations = filesUnder(path.join(dist, 'renderer', 'document'));
if (!process.exitCode && !declarations.every((file) => isFresh(schemaFile, file))) {
  const { jobSchemaText } = await import('#renderer/document/json-schema.js');
  write(schemaFile, jobSchemaText());
}
