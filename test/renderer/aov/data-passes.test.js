import t from 'tap';
import { PASSES } from '#renderer/document/schema/job.js';
import { srgbFromLinear } from '#renderer/math/color.js';
import { distance, dot, length, normalize, subtract } from '#renderer/math/vector.js';
import { PASS_TABLE } from '#renderer/aov/pass-table.js';
import { numberObjects } from '#renderer/aov/object-ids.js';
import { PixelCenters } from '#renderer/aov/pixel-centers.js';
import { readImage } from '../../support/images.js';
import { needsOiio, readWithOiio } from '../../support/oiio.js';
import { render } from '../../support/render.js';

const flat = (baseColor, more) => ({ baseColor, unlit: true, ...more });
const BASE = { width: 64, height: 48, format: 'exr', quality: 'draft', world: { color: [1, 1, 1] } };
const BALL = [0.9, 0.6, 0.2];
const STILL_LIFE = {
  ...BASE,
  passes: [...PASSES],
  objects: [
    { name: 'bunny', shape: 'box', position: [-0.5, 0.5, 0], material: 'default' },
    { name: 'ball', shape: 'sphere', position: BALL, material: 'blue' },
    { name: 'floor', shape: 'plane', scale: 4, material: 'default' },
  ],
  materials: { default: flat([0.5, 0.25, 0.125]), blue: flat([0, 0, 1]) },
  camera: { position: [2, 2.5, 5], target: [0, 0.3, 0], fov: 35 },
};
/** Looks down on the XZ plane, at one pixel a metre, with +X to the right and +Z down. */
const fromAbove = (height) => ({ position: [0, 9, 0], rotation: [-90, 0, 0], projection: 'orthographic', height });

const vectorAt = ({ channels }, layer, pixel, letters = 'XYZ') =>
  [...letters].map((c) => channels[`${layer}.${c}`][pixel]);
const pixelsWhere = (values, holds) => [...values.keys()].filter((pixel) => holds(values[pixel]));
const worst = (pixels, errorAt) =>
  pixels.reduce((most, pixel) => Math.max(most, errorAt(pixel)), pixels.length ? 0 : NaN);
const below = (t, value, limit, message) => t.ok(value < limit, `${message}: ${value}`);

function pixelsOf({ image, outputs }, name) {
  const [id] = Object.entries(outputs[0].objects).find(([, other]) => other === name);
  return pixelsWhere(image.channels['ObjectId.X'], (value) => value === Number(id));
}

function unproject({ K, opencv, projection, pixelCenter }, column, row, depth) {
  const spread = projection === 'perspective' ? depth : 1;
  const [x, y] = [column, row].map((at, i) => ((at + pixelCenter - K[i][2]) / K[i][i]) * spread);
  return opencv.worldFromCamera.slice(0, 3).map((line) => dot(line, [x, y, depth]) + line[3]);
}

/** One name's matte, as a compositor extracts it. */
function matte({ channels, attributes }, type, name) {
  const key = Object.keys(attributes).find((key) => attributes[key] === type);
  const bits = parseInt(JSON.parse(attributes[key.replace(/name$/, 'manifest')])[name], 16);
  const id = new Float32Array(Uint32Array.of(bits).buffer)[0];
  const ranks = ['00', '01', '02'].flatMap((layer) =>
    ['rg', 'ba'].map((pair) => [...pair].map((c) => channels[`${type}${layer}.${c}`])),
  );
  return ranks[0][0].map((_, pixel) =>
    ranks.reduce((sum, [ids, coverage]) => sum + (ids[pixel] === id ? coverage[pixel] : 0), 0),
  );
}

const CAMERAS = {
  perspective: STILL_LIFE.camera,
  orthographic: { position: [2, 2.5, 5], target: [0, 0.3, 0], projection: 'orthographic', height: 3.5 },
  'off-centre': { position: [2, 2.5, 5], target: [0, 0.3, 0], intrinsics: { fx: 70, fy: 85, cx: 24.25, cy: 29 } },
};
for (const [name, camera] of Object.entries(CAMERAS)) {
  t.test(`${name}: depth, K and pose give the position, and it lies on the surface`, async (t) => {
    const result = await render({ ...STILL_LIFE, camera });
    const { image, outputs } = result;
    const depth = image.channels['Depth.Z'];
    const position = (pixel) => vectorAt(image, 'Position', pixel);
    const fromDepth = (pixel) => unproject(outputs[0].camera, pixel % 64, Math.floor(pixel / 64), depth[pixel]);
    const hits = pixelsWhere(depth, (value) => value !== 1e10);
    below(
      t,
      worst(hits, (pixel) => distance(fromDepth(pixel), position(pixel)) / depth[pixel]),
      1e-4,
      'unprojected',
    );
    t.same(hits, pixelsWhere(image.channels['ObjectId.X'], Boolean));

    // A blended pixel would hang in the air between two surfaces.
    below(
      t,
      worst(pixelsOf(result, 'floor'), (pixel) => Math.abs(position(pixel)[1]) / depth[pixel]),
      1e-4,
      'floor',
    );
    const offBox = (pixel) => Math.abs(Math.max(...subtract(position(pixel), [-0.5, 0.5, 0]).map(Math.abs)) - 0.5);
    below(
      t,
      worst(pixelsOf(result, 'bunny'), (pixel) => offBox(pixel) / depth[pixel]),
      1e-4,
      'box',
    );
  });
}

t.test('normal, UV and albedo', async (t) => {
  const result = await render(STILL_LIFE);
  const { image } = result;
  const [ball, floor] = ['ball', 'floor'].map((name) => pixelsOf(result, name));
  const outwards = (pixel) => normalize(subtract(vectorAt(image, 'Position', pixel), BALL));
  below(
    t,
    worst(ball, (pixel) => distance(vectorAt(image, 'Normal', pixel), outwards(pixel))),
    0.02,
    'sphere',
  );
  t.equal(
    worst(floor, (pixel) => distance(vectorAt(image, 'Normal', pixel), [0, 1, 0])),
    0,
  );
  t.equal(
    worst(floor, (pixel) => distance(vectorAt(image, 'Albedo', pixel, 'RGB'), [0.5, 0.25, 0.125])),
    0,
  );
  const uvError = (pixel) => {
    const [[x, , z], [u, v]] = [vectorAt(image, 'Position', pixel), vectorAt(image, 'UV', pixel, 'UV')];
    return Math.hypot(x / 4 + 0.5 - u, z / 4 + 0.5 - v);
  };
  below(t, worst(floor, uvError), 1e-3, 'UV');
  t.equal(length(vectorAt(image, 'Normal', 0)) + length(vectorAt(image, 'Position', 0)), 0, 'the background is zero');
});

t.test("positions are in the job's world, however far from its origin", async (t) => {
  const position = [4e5, 100, -2e5];
  const { image } = await render({ ...BASE, passes: ['position', 'depth'], objects: [{ shape: 'plane', position }] });
  const hits = pixelsWhere(image.channels['Depth.Z'], (value) => value !== 1e10);
  below(
    t,
    worst(hits, (pixel) => distance(vectorAt(image, 'Position', pixel), position)),
    0.75,
    'from the centre',
  );
});

t.test('OpenImageIO lists and reads every channel, under each layer', needsOiio, async (t) => {
  const { outputs, image } = await render({
    ...STILL_LIFE,
    layers: [{ name: 'day' }, { name: 'night', hide: ['ball'] }],
  });
  const { header, channels } = readWithOiio(outputs[0].bytes);
  const layers = { Depth: 'Z', Normal: 'XYZ', Position: 'XYZ', UV: 'UV', Albedo: 'RGB', ObjectId: 'X' };
  for (const type of ['Object', 'Material']) for (const i of [0, 1, 2]) layers[`Crypto${type}0${i}`] = 'rgba';
  const names = Object.entries(layers).flatMap(([layer, letters]) => [...letters].map((c) => `${layer}.${c}`));
  for (const name of ['day', 'night'].flatMap((layer) => names.map((name) => `${layer}.${name}`))) {
    t.ok(
      channels[name].every(
        (value, pixel) => Math.abs(value - image.channels[name][pixel]) <= 1e-6 * Math.max(1, Math.abs(value)),
      ),
      name,
    );
  }
  for (const text of ['"day.CryptoObject"', 'MurmurHash3_32', 'uint32_to_float32', '13851a76', '42c9679f'])
    t.match(header, text);
  t.ok(matte(image, 'day.CryptoObject', 'ball').includes(1));
  t.notOk(matte(image, 'night.CryptoObject', 'ball').some(Boolean));
});

t.test("Cryptomatte's edges are soft and add up to the alpha", async (t) => {
  const { image } = await render({ ...STILL_LIFE, quality: 'standard' });
  const [bunny, ball, floor] = ['bunny', 'ball', 'floor'].map((name) => matte(image, 'CryptoObject', name));
  const all = [...bunny.keys()];
  t.ok(all.some((pixel) => ball[pixel] === 0.25 && floor[pixel] === 0.75));
  const unlike = all.filter(
    (pixel) => Math.abs(bunny[pixel] + ball[pixel] + floor[pixel] - image.channels.A[pixel]) > 1e-3,
  );
  // A sample that lies on an edge, to within rounding, can fall either way.
  below(t, unlike.length, 4, 'pixels that differ from the alpha');
  t.same(
    matte(image, 'CryptoMaterial', 'default'),
    bunny.map((value, pixel) => value + floor[pixel]),
  );
});

t.test('at quality "high", coverage is area', async (t) => {
  const objects = [{ name: 'strip', shape: 'plane', scale: [2.6, 1, 99], material: 'blue' }];
  const job = { ...STILL_LIFE, width: 4, height: 4, quality: 'high', samples: 2, objects, camera: fromAbove(4) };
  const row = matte((await render(job)).image, 'CryptoObject', 'strip');
  below(
    t,
    worst([0, 1, 2, 3], (x) => Math.abs(row[x] - [0.3, 1, 1, 0.3][x])),
    1 / 32,
    'error',
  );
});

t.test('see-through and masked surfaces', async (t) => {
  const veiled = async (material) => {
    const objects = [
      { name: 'veil', shape: 'plane', scale: 9, position: [0, 1, 0], material: 'veil' },
      { name: 'floor', shape: 'plane', scale: 9, material: 'floor' },
    ];
    const materials = { veil: flat([1, 0, 0], material), floor: flat([0, 1, 0]) };
    const { image } = await render({ ...STILL_LIFE, width: 4, height: 4, objects, materials, camera: fromAbove(4) });
    return [
      Math.round(image.channels['Depth.Z'][5]),
      ...objects.map(({ name }) => matte(image, 'CryptoObject', name)[5]),
    ];
  };
  t.same(await veiled({ alpha: 0.1875 }), [9, 0.1875, 0.8125]);
  t.same(await veiled({ alpha: 0.75 }), [8, 0.75, 0.25]);
  t.same(await veiled({ alpha: 0.25, alphaMode: 'mask' }), [9, 0, 1]);
});

t.test('each PNG decodes to what the EXR holds', async (t) => {
  const { image } = await render(STILL_LIFE);
  const { outputs } = await render({ ...STILL_LIFE, format: 'png' });
  t.same(
    outputs.map(({ kind }) => kind),
    ['color', ...PASSES.flatMap((pass) => (pass === 'flow' ? [pass, 'flowBack'] : pass))],
  );
  const hits = pixelsWhere(image.channels['ObjectId.X'], Boolean);
  const fileOf = (pass) => outputs.find(({ kind }) => kind === pass);
  const layers = {
    depth: ['Depth', 'Z'],
    normal: ['Normal', 'XYZ'],
    position: ['Position', 'XYZ'],
    uv: ['UV', 'UV'],
    objectId: ['ObjectId', 'X'],
  };
  for (const [pass, [layer, letters]] of Object.entries(layers)) {
    const { bytes, encoding } = fileOf(pass);
    const { channels } = await readImage(bytes);
    t.ok(Buffer.from(bytes).includes(`encoding\0${JSON.stringify(encoding)}`));
    t.same(pixelsWhere(channels[letters.length === 1 ? 'R' : 'A'], Boolean), hits, `${pass} marks its hits`);
    [...letters].forEach((letter, i) => {
      const [scale, offset] = [encoding.scale, encoding.offset].map((value) => value[i] ?? value);
      const decoded = (pixel) => offset + scale * Math.round(65535 * channels['RGB'[i]][pixel]);
      const error = worst(hits, (pixel) => Math.abs(decoded(pixel) - image.channels[`${layer}.${letter}`][pixel]));
      below(t, error, 1e-4, `${layer}.${letter}`);
    });
  }
  const { G } = (await readImage(fileOf('albedo').bytes)).channels;
  below(
    t,
    worst(hits, (pixel) => Math.abs(G[pixel] - srgbFromLinear(image.channels['Albedo.G'][pixel]))),
    0.002,
    'albedo',
  );
  t.same(fileOf('objectId').objects, { 1: 'bunny', 2: 'ball', 3: 'floor' });
  t.same(
    matte(await readImage(fileOf('cryptomatte').bytes), 'CryptoObject', 'ball'),
    matte(image, 'CryptoObject', 'ball'),
  );
});

t.test('hiding an object renumbers no other', async (t) => {
  const layers = [{ name: 'bare', hide: ['bunny'] }];
  const { image, outputs } = await render({ ...STILL_LIFE, passes: ['objectId'], layers });
  t.same([...new Set(image.channels['bare.ObjectId.X'])].sort(), [0, 2, 3]);
  t.same(outputs[0].objects, { 1: 'bunny', 2: 'ball', 3: 'floor' });
  t.same(JSON.parse(image.attributes['bare.ObjectId/names']), outputs[0].objects);
});

t.test('a PNG holds ids past 65,535', async (t) => {
  const centers = new PixelCenters(3, 1, new Set());
  centers.nodes.set([0, 65536, 70000]);
  const names = Array.from({ length: 70000 }, (_, i) => `part ${i}`);
  const objectIds = numberObjects(
    names,
    names.map((name) => ({ name })),
  );
  const [{ bytes, encoding }] = await PASS_TABLE.objectId.files({ centers, objectIds });
  const { R, G } = (await readImage(bytes)).channels;
  const ids = [0, 1, 2].map(
    (x) => Math.round(65535 * R[x]) * encoding.scale[0] + Math.round(65535 * G[x]) * encoding.scale[1],
  );
  t.same(ids, [0, 65536, 70000]);
});

t.test('tiles leave no seam, at the longest side', async (t) => {
  for (const [width, height] of [
    [16384, 3],
    [3, 8200],
  ]) {
    const objects = [{ name: 'floor', shape: 'plane', scale: 16400, material: 'blue' }];
    const { image } = await render({ ...STILL_LIFE, width, height, objects, camera: fromAbove(height) });
    const coverage = matte(image, 'CryptoObject', 'floor');
    t.ok(coverage.every((value) => value === 1));
    const error = (pixel) => {
      const [u, v] = vectorAt(image, 'UV', pixel, 'UV').map((value) => (value - 0.5) * 16400);
      return Math.hypot(u - ((pixel % width) + 0.5 - width / 2), v - (Math.floor(pixel / width) + 0.5 - height / 2));
    };
    below(t, worst([...coverage.keys()], error), 0.05, 'pixels by which the UV strays');
  }
});
