// Renders every model under a folder with no options but a size, and lays the pictures out on one labelled sheet.
//   node scripts/contact-sheet.js MODELS OUT [--size 256] [--columns 7] [--only REGEX] [--background '#808080']
// OUT is a folder, which gets sheet.png and each picture. The exit code is 1 if any model failed.
import fs from 'node:fs/promises';
import path from 'node:path';
import { parseArgs } from 'node:util';
import sharp from 'sharp';
import { isModelName } from '#renderer/files/model-formats.js';
import { parseJob } from '#renderer/validate/parse-job.js';
import { diskFiles } from '#renderer/files/sources.js';
import { JobError } from '#renderer/problems.js';
import { createRenderer } from '#renderer/renderer.js';

const LABEL_HEIGHT = 20;

/** @type {(fallback: string) => { type: 'string', default: string }} */
const text = (fallback) => ({ type: 'string', default: fallback });
const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { size: text('256'), columns: text('7'), only: text(''), background: text('#808080') },
});
if (positionals.length !== 2) {
  console.error('Usage: contact-sheet.js MODELS OUT [--size N] [--columns N] [--only REGEX] [--background COLOUR]');
  process.exit(2);
}
const [folder, out] = positionals;
const size = Number(options.size);

/** A model alone in its folder goes by the folder's name, since the file is often just "scene.gltf". */
function labelOf(model, all) {
  const parent = path.dirname(model);
  const isAlone = parent !== '.' && all.filter((other) => path.dirname(other) === parent).length === 1;
  return (isAlone ? parent : model).replaceAll(path.sep, ' ');
}

async function renderModel(renderer, model, label) {
  const started = performance.now();
  let picture;
  try {
    const job = await parseJob({ model, width: size, height: size });
    const { warnings } = await renderer.render(job, diskFiles(folder), {
      output: ({ bytes }) => void (picture ??= bytes),
    });
    console.log(`${label}: ${Math.round(performance.now() - started)} ms`);
    for (const { code, message } of warnings) console.log(`  ${code}: ${message}`);
    if (picture) await fs.writeFile(path.join(out, `${label}.png`), picture);
  } catch (error) {
    console.log(`${label}: FAILED: ${error instanceof JobError ? error.message : /** @type {Error} */ (error).stack}`);
    process.exitCode = 1;
  }
  return picture;
}

function labelImage(label) {
  const escaped = label.replace(/[<>&]/g, (character) => `&#${character.charCodeAt(0)};`);
  const line = `<text x="50%" y="14" font-family="sans-serif" font-size="12" text-anchor="middle">${escaped}</text>`;
  const box = `<rect width="100%" height="100%" fill="#eee"/>`;
  return Buffer.from(`<svg width="${size}" height="${LABEL_HEIGHT}">${box}${line}</svg>`);
}

async function writeSheet(cells) {
  const columns = Math.min(Number(options.columns), cells.length);
  const layers = cells.flatMap(({ label, picture }, index) => {
    const [left, top] = [(index % columns) * size, Math.floor(index / columns) * (size + LABEL_HEIGHT)];
    const caption = { input: labelImage(picture ? label : `${label} (failed)`), left, top: top + size };
    return picture ? [{ input: picture, left, top }, caption] : [caption];
  });
  const height = Math.ceil(cells.length / columns) * (size + LABEL_HEIGHT);
  /** @type {import('sharp').Create} */
  const create = { width: columns * size, height, channels: 3, background: options.background };
  await sharp({ create }).composite(layers).toFile(path.join(out, 'sheet.png'));
}

const all = (await fs.readdir(folder, { recursive: true })).filter(isModelName).sort();
const chosen = all.filter((model) => new RegExp(options.only).test(model));
if (chosen.length === 0) {
  console.error(`No models were found in ${folder}.`);
  process.exit(1);
}
await fs.mkdir(out, { recursive: true });
const renderer = await createRenderer({});
const cells = [];
for (const model of chosen) {
  const label = labelOf(model, all);
  cells.push({ label, picture: await renderModel(renderer, model, label) });
}
await renderer.destroy();
await writeSheet(cells);
