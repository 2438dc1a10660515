import fc from 'fast-check';
import t from 'tap';
import { DEFAULT_LIMITS } from '#renderer/document/limits.js';
import { JobError } from '#renderer/problems.js';
import { readPanorama } from '#renderer/world/sources/read-panorama.js';
import { needsOiio, oiiotool } from '../../../support/oiio.js';
import { paintPanorama, panoramaExr } from '../../../support/panoramas.js';

async function read(bytes, limits) {
  const warnings = [];
  const panorama = await readPanorama(bytes, 'sky', { ...DEFAULT_LIMITS, ...limits }, (code) => warnings.push(code));
  return { ...panorama, warnings };
}
const radiance = (size, body) => Buffer.concat([Buffer.from(`#?RADIANCE\n\n${size}\n`), Buffer.from(body)]);
const worstError = (a, b) => a.reduce((worst, value, i) => Math.max(worst, Math.abs(value / b[i] - 1)), 0);

const smooth = paintPanorama(84, ([x, y, z]) => [3 + x, 3 + y, 3 + z]);
const smoothExr = await panoramaExr(smooth);
const packedRow = [2, 2, 0, 8, 136, 128, 136, 64, 4, 32, 32, 32, 32, 132, 16, 136, 150];
const packedHdr = radiance('-Y 4 +X 8', Array(4).fill(packedRow).flat());

t.test('files written by OpenImageIO', needsOiio, async (t) => {
  const half = (compression) => [
    ['-d', 'half', '--compression', compression],
    /^(b44|dwa)/.test(compression) ? 0.03 : 0.001,
  ];
  const variants = {
    ...Object.fromEntries(
      ['none', 'rle', 'zips', 'zip', 'piz', 'pxr24', 'b44', 'b44a', 'dwaa', 'dwab'].map((name) => [
        `${name}.exr`,
        half(name),
      ]),
    ),
    'float-dwab.exr': [['-d', 'float', '--compression', 'dwab'], 0.03],
    'float-piz.exr': [['-d', 'float', '--compression', 'piz'], 0],
    'rgbe.hdr': [[], 0.02],
    'moved.exr': [['--origin', '-7+100', '--compression', 'zip'], 0],
    'layer.exr': [['--chnames', 'sky.R,sky.G,sky.B'], 0],
    'tiles.exr': [['--tile', '32', '16', '--compression', 'piz'], 0],
  };
  const args = Object.entries(variants).flatMap(([name, [options]]) => ['in.exr', ...options, '-o', name]);
  const files = oiiotool(
    { 'in.exr': smoothExr },
    [...args, 'in.exr', '-otex', 'mips.exr'],
    [...Object.keys(variants), 'mips.exr'],
  );
  for (const [name, [, tolerance]] of Object.entries({ ...variants, 'mips.exr': [[], 0.001] })) {
    const { rgb, warnings } = await read(files[name]);
    t.ok(rgb.length === smooth.rgb.length && worstError(rgb, smooth.rgb) <= tolerance, name);
    t.same(warnings, []);
  }
});

t.test('grey files and other primaries', needsOiio, async (t) => {
  const rec2020 = ['--attrib:type=float[8]', 'chromaticities', '0.708,0.292,0.17,0.797,0.131,0.046,0.3127,0.329'];
  // Rec. 709's red in Rec. 2020, from ITU-R BT.2087.
  const red = await panoramaExr(paintPanorama(2, () => [0.6274, 0.0691, 0.0164]));
  const args = ['red.exr', ...rec2020, '-o', 'wide.exr', 'red.exr', '--ch', 'Y=R', '-o', 'grey.exr'];
  const files = oiiotool({ 'red.exr': red }, args, ['wide.exr', 'grey.exr']);
  const { rgb } = await read(files['wide.exr']);
  t.ok([1, 0, 0].every((value, i) => Math.abs(rgb[i] - value) < 1e-3));
  t.ok((await read(files['grey.exr'])).rgb.every((value) => value === Math.fround(0.6274)));
});

t.test('Radiance rows: packed, flat, with old runs, and flipped', async (t) => {
  const packed = await read(packedHdr);
  t.same(
    [...packed.rgb.subarray(9, 15)],
    [2 ** 21, 2 ** 20, 2 ** 19, 2 ** 21, 2 ** 20, 2 ** 18],
    'past the half range',
  );
  const body = [128, 0, 0, 129, 1, 1, 1, 2, 128, 0, 0, 130, 128, 0, 0, 131, 1, 1, 1, 3];
  const reds = async (size) => [...(await read(radiance(size, body))).rgb.filter((_, i) => i % 3 === 0)];
  t.same(await reds('-Y 2 +X 4'), [1, 1, 1, 2, 4, 4, 4, 4]);
  t.same(await reds('+Y 2 -X 4'), [4, 4, 4, 4, 2, 1, 1, 1]);
});

t.test('bad values and shapes are repaired with a warning', async (t) => {
  const withValues = async (values, width = 2) =>
    read(await panoramaExr({ width, height: 2 / width, rgb: Float32Array.from(values) }));
  const repaired = await withValues([NaN, -1, Infinity, -Infinity, 1e7, 2]);
  t.same([[...repaired.rgb], repaired.warnings], [[0, 0, 1e7, 0, 1e7, 2], ['panorama-values']]);
  const ringing = await withValues([1, 1, 1, 1, 1, -1e-4]);
  t.same([ringing.rgb[5], ringing.warnings], [0, []]);
  t.same((await withValues([1, 1, 1, 1, 1, 1], 1)).warnings, ['panorama-shape']);
});

t.test('a bad file is an error that says why', async (t) => {
  const pointer = '/world/environment';
  await t.rejects(read(Buffer.from('\xff\xd8\xff', 'latin1')), {
    code: 'unsupported-format',
    message: /JPEG/,
    pointer,
  });
  for (const file of [smoothExr, packedHdr]) {
    await t.rejects(read(file.subarray(0, -3)), { code: 'invalid-image', message: /cut short/, pointer });
    await t.rejects(read(file, { imagePixels: 31 }), { code: 'limit-exceeded', pointer });
  }
  await t.rejects(read(radiance('-Y 900000 +X 900000', [])), { code: 'limit-exceeded' });
  await t.rejects(read(radiance('-Y 0 +X 0', [])), /no pixels/);
});

t.test('a damaged file gives sound values or a JobError', async (t) => {
  const files = fc.constantFrom(packedHdr, await panoramaExr(paintPanorama(8, () => [1, 2, 3])));
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(files, edits, (file, changes) => {
    const bytes = Uint8Array.from(file);
    for (const [at, value] of changes) bytes[at % bytes.length] = value;
    return read(bytes, { imagePixels: 1e5 }).then(
      ({ rgb }) => rgb.every((value) => value >= 0 && value < Infinity),
      (error) => error instanceof JobError,
    );
  });
  await t.resolves(fc.assert(property, { seed: 1, numRuns: 500 }));
});
