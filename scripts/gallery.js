// npm run gallery [-- NAME...]
// Renders examples/*.json into docs/gallery/ as WebP files, and writes docs/gallery.md.
import fs from 'node:fs';
import path from 'node:path';
import sharp from 'sharp';
import { parseJob } from '#renderer/validate/parse-job.js';
import { parseJsonText } from '#renderer/document/text.js';
import { render } from '#server/library.js';
import { root } from './setup/commands.js';

const STILL_PIXELS = 1600;
const ANIMATION_PIXELS = 480;
const MOST_FRAMES = 48;
const MOST_PANELS = 9;
const COLUMNS = 3;
/** These open the page, at its full width. */
const LARGE = ['living-room', 'glass-still-life', 'product'];
/** Passes that hold numbers and show nothing. */
const IDS = ['objectId', 'cryptomatte'];
const WEBP = { quality: 92, effort: 6, smartSubsample: true };

const examples = path.join(root, 'examples');
const traitsFolder = path.join(examples, 'traits');
const gallery = path.join(root, 'docs', 'gallery');
const shrink = (bytes, side) => sharp(bytes).resize(side, side, { fit: 'inside', withoutEnlargement: true });

/** Views, layers and passes, side by side. */
async function contactSheet(outputs) {
  const columns = outputs.length === 4 ? 2 : Math.min(outputs.length, COLUMNS);
  const side = outputs.length === 1 ? STILL_PIXELS : Math.round(STILL_PIXELS / columns);
  const panels = await Promise.all(
    outputs.map(({ bytes }) => shrink(bytes, side).toColourspace('srgb').png().toBuffer({ resolveWithObject: true })),
  );
  const [width, height] = ['width', 'height'].map((key) => Math.max(...panels.map(({ info }) => info[key])));
  const size = { width: width * columns, height: height * Math.ceil(panels.length / columns) };
  const placed = panels.map(({ data }, i) => ({
    input: data,
    left: width * (i % columns),
    top: height * Math.floor(i / columns),
  }));
  return sharp({ create: { ...size, channels: 4, background: '#0000' } })
    .composite(placed)
    .webp(WEBP);
}

/** The first view and layer of a sequence, thinned if it is long. */
async function animation(outputs, fps) {
  const [{ view, layer }] = outputs;
  const all = outputs.filter((output) => output.kind === 'color' && output.view === view && output.layer === layer);
  const step = Math.ceil(all.length / MOST_FRAMES);
  const kept = all.filter((_, i) => i % step === 0);
  // Alpha is either lossless, which triples the size, or banded.
  const frames = await Promise.all(
    kept.map(({ bytes }) => shrink(bytes, ANIMATION_PIXELS).flatten({ background: '#fff' }).png().toBuffer()),
  );
  const delay = frames.map(() => Math.round((1000 * step) / fps));
  return sharp(frames, { join: { animated: true } }).webp({ quality: 82, delay, loop: 0 });
}

async function renderExample(name) {
  const file = path.join(examples, `${name}.json`);
  const job = await parseJob(parseJsonText(fs.readFileSync(file), file), { traitsFolder });
  const { outputs, warnings } = await render({ ...job, format: 'png' }, { folder: examples, traitsFolder });
  const isSequence = new Set(outputs.map(({ frame }) => frame)).size > 1;
  const picture = await (isSequence
    ? animation(outputs, job.frames?.fps ?? 24)
    : contactSheet(outputs.filter(({ kind }) => !IDS.includes(kind)).slice(0, MOST_PANELS)));
  const { size } = await picture.toFile(path.join(gallery, `${name}.webp`));
  console.log(
    [`${name}: ${Math.ceil(size / 1000)} kB`, ...warnings.map(({ message }) => `  warning: ${message}`)].join('\n'),
  );
}

function galleryPage(names) {
  const cell = (name) => `![${name}](gallery/${name}.webp)<br>[${name}.json](../examples/${name}.json)`;
  const others = names.filter((name) => !LARGE.includes(name));
  const row = (cells) => `| ${Array.from({ length: COLUMNS }, (_, i) => cells[i] ?? '').join(' | ')} |`;
  const rows = others.flatMap((_, i) => (i % COLUMNS === 0 ? row(others.slice(i, i + COLUMNS).map(cell)) : []));
  return [
    '# Gallery',
    '',
    'Each picture is a job in `examples/`. Render one with `firstlight render examples/NAME.json -o out`.',
    '`npm run gallery` makes this page and its pictures again.',
    '',
    ...LARGE.flatMap((name) => [cell(name), '']),
    row([]),
    row(Array(COLUMNS).fill('---')),
    ...rows,
    '',
  ].join('\n');
}

const namesIn = (folder, extension) =>
  fs.readdirSync(folder).flatMap((file) => (file.endsWith(extension) ? path.basename(file, extension) : []));

fs.mkdirSync(gallery, { recursive: true });
const names = namesIn(examples, '.json').sort();
for (const name of process.argv.length > 2 ? process.argv.slice(2) : names) {
  await renderExample(name).catch((error) => {
    console.error(`${name}: ${error.message}`);
    process.exitCode = 1;
  });
}
for (const name of namesIn(gallery, '.webp')) if (!names.includes(name)) fs.rmSync(path.join(gallery, `${name}.webp`));
const pictured = names.filter((name) => namesIn(gallery, '.webp').includes(name));
fs.writeFileSync(path.join(root, 'docs', 'gallery.md'), galleryPage(pictured));
