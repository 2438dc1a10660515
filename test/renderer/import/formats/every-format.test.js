// What holds for every format alike.
import fc from 'fast-check';
import t from 'tap';
import { WarmCache } from '#renderer/cache/warm-cache.js';
import { sniffFile } from '#renderer/files/sniff.js';
import { JobError } from '#renderer/problems.js';
import { CARDS, GLB, mtl, PRINT } from '../../../support/formats.js';
import { zip } from '../../../support/gltf.js';
import { albedo, inspect, millimetres, read } from './reading.js';

const CARD_BOUNDS = [-1000, 0, 0, 1000, 1000, 0];
const quarters = ({ at }) => [at(-0.5, 0.75), at(0.5, 0.75), at(-0.5, 0.25), at(0.5, 0.25)];
const expected = quarters(await albedo({ 'card.glb': GLB }));
const mapValues = (files, change) =>
  Object.fromEntries(Object.entries(files).map(([name, one]) => [name, change(one)]));
const mapText = (files, change) => mapValues(files, (one) => (typeof one === 'string' ? change(one) : one));

t.strictSame(
  expected,
  [
    [220, 0, 0],
    [0, 220, 0],
    [0, 0, 220],
    [220, 220, 0],
  ],
  'the glTF that the others must match',
);

for (const [format, files] of Object.entries(CARDS)) {
  const [[name, content], ...others] = Object.entries(files);
  const isTextured = !format.includes('STL');

  t.test(format, async (t) => {
    const clean = await inspect(files);
    t.strictSame(millimetres(clean.bounds), CARD_BOUNDS, 'metres, with Y up');
    t.match(clean, { triangles: 2 });
    t.strictSame(clean.warnings, []);
    if (isTextured) t.strictSame(quarters(await albedo(files)), expected, 'the texture is upright');
    t.not(sniffFile(Buffer.from(content)), 'job');

    const inFolder = Object.entries(files).map(([file, one]) => [
      `${file.endsWith('.png') ? 'textures' : 'source'}/${file}`,
      one,
    ]);
    const saved = {
      'under a wrong name': { 'model.glb': content, ...Object.fromEntries(others) },
      'in a zip as a store lays it out': {
        'card.zip': zip({ 'README.txt': 'Thanks!', ...Object.fromEntries(inFolder) }),
      },
      'with CRLF and a byte-order mark': mapText(files, (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`),
      'with spaces for tabs and at the ends of lines': mapText(files, (text) =>
        text.replaceAll('\t', '  ').replaceAll('\n', ' \n'),
      ),
      ...(format !== 'PLY' && { 'in UTF-16': mapText(files, (text) => Buffer.from(`\ufeff${text}`, 'utf16le')) }),
    };
    for (const [how, variant] of Object.entries(saved)) t.strictSame(await inspect(variant), clean, how);

    await t.rejects(read(files, { limits: { triangles: 1 } }), { code: 'limit-exceeded', pointer: '/model' });
    await t.rejects(read(files, { limits: { geometryBytes: 100 } }), { code: 'limit-exceeded' });
    if (isTextured) await t.rejects(read(files, { limits: { imagePixels: 63 } }), { code: 'limit-exceeded' });
    if (format !== 'OBJ') {
      const cut = Buffer.from(content).subarray(0, Math.floor(content.length * 0.75));
      await t.rejects(read({ ...files, [name]: cut }), { code: /^invalid-(model|zip)$/, message: name }, 'cut short');
    }
    if (files['print.png']) {
      const alone = Object.fromEntries(Object.entries(files).filter(([file]) => file !== 'print.png'));
      t.match((await read(alone)).warnings, [{ code: 'missing-texture', message: 'print.png' }]);
    }
  });

  t.test(`${format}, damaged, is read or refused with a JobError`, async (t) => {
    const edit = fc.tuple(fc.nat(content.length - 1), fc.constantFrom(0, 0x20, 0x2d, 0x39, 0x7d, 0x0a, 0x22, 0xff));
    const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 3 }), async (edits) => {
      const bytes = Buffer.from(content);
      for (const [at, value] of edits) bytes[at] = value;
      const model = await read({ ...files, [name]: bytes }).catch((error) => {
        if (!(error instanceof JobError)) throw error;
      });
      for (const { geometry } of model?.nodes.flatMap(({ primitives }) => primitives) ?? []) {
        const { positions, indices, normals = [], uv0 = [] } = geometry;
        if (![...positions, ...normals, ...uv0].every(Number.isFinite)) throw new Error('a value is not finite');
        if (indices.some((index) => index >= positions.length / 3)) throw new Error('an index is out of range');
      }
    });
    const { FUZZ_SEED = 1, FUZZ_RUNS = 40 } = process.env;
    await t.resolves(
      fc.assert(property, {
        seed: Number(FUZZ_SEED),
        numRuns: Number(FUZZ_RUNS),
        endOnFailure: true,
        includeErrorInReport: true,
      }),
    );
  });
}

t.test('upAxis stands in for what the file says', async (t) => {
  const boundsOf = async (files, fields) => millimetres((await inspect(files, fields)).bounds);
  t.strictSame(await boundsOf(CARDS.OBJ, { upAxis: 'z' }), [-1000, 0, -1000, 1000, 0, 0]);
  t.strictSame(await boundsOf(CARDS.OBJ, { upAxis: 'x' }), [-1000, -1000, 0, 0, 1000, 0]);
  t.strictSame(await boundsOf(CARDS.DAE, { upAxis: 'z' }), CARD_BOUNDS, 'a file that says so is not turned twice');
  const object = { model: 'card.obj', upAxis: 'z', position: [0, 5, 0] };
  t.strictSame(await boundsOf(CARDS.OBJ, { model: undefined, objects: [object] }), [-1000, 5000, -1000, 1000, 5000, 0]);
});

t.test('the cache knows a model by the files that its files name', async (t) => {
  const cache = new WarmCache(2 ** 30);
  const first = await read(CARDS.OBJ, { cache });
  t.equal(await read(CARDS.OBJ, { cache }), first);
  t.not(await read({ ...CARDS.OBJ, 'print.png': Buffer.concat([PRINT, Buffer.of(0)]) }, { cache }), first);
});

t.test('a model reaches no file that did not come with it', async (t) => {
  const outside = new URL('../../../../docs/gallery/sky.webp', import.meta.url);
  for (const path of [outside.pathname, outside.href]) {
    t.match((await read({ ...CARDS.OBJ, 'card.mtl': mtl(path) })).warnings, [{ code: 'missing-texture' }]);
  }
  const zipped = zip({ 'card.obj': CARDS.OBJ['card.obj'], 'card.mtl': mtl('../print.png') });
  t.match((await read({ 'card.zip': zipped, 'print.png': PRINT })).warnings, [{ code: 'missing-texture' }]);
});
