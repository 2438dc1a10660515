import t from 'tap';
import { encodeExr } from '#renderer/codecs/encode/exr.js';
import { Distortion } from '#renderer/lens/distortion.js';
import { distance } from '#renderer/math/vector.js';
import { near, refuses } from '../../support/evaluator.js';
import { below, centerOf, pixelsWhere, PLAIN, project, vectorAt, worst } from '../../support/passes.js';
import { render } from '../../support/render.js';

const sum = (values) => values.reduce((total, value) => total + value, 0);
const WHITE = { white: { baseColor: [1, 1, 1], unlit: true } };
const AHEAD = { position: [0, 0, 0], rotation: [0, 0, 0] };

/** The middle and the standard deviation of the slope of alpha along a picture's rows. */
function edgeOf({ width, height, channels }) {
  const columns = Array.from(
    { length: width },
    (_, x) => sum(Array.from({ length: height }, (_, y) => channels.A[y * width + x])) / height,
  );
  const slopes = columns.slice(1).map((alpha, x) => columns[x] - alpha);
  const middle = sum(slopes.map((slope, x) => slope * (x + 1)));
  // A sharp edge has the variance of two boxes one pixel wide: the pixel's filter and this difference.
  return {
    middle,
    deviation: Math.sqrt(Math.max(sum(slopes.map((slope, x) => slope * (x + 1 - middle) ** 2)) - 1 / 6, 0)),
  };
}

/** A wall that covers the left half of the view, at a depth. */
const halfWall = (depth) => ({
  name: 'wall',
  shape: 'plane',
  rotation: [90, 0, 0],
  scale: 20,
  position: [-10, 0, -depth],
  material: 'white',
});
const EDGE = { ...PLAIN, width: 96, height: 32, materials: WHITE };

t.test('undistorting inverts distorting, up to any fold', async (t) => {
  const out = new Float64Array(3);
  const lenses = [[-0.2, 0.05], [0.3, -0.1, 0.01, -0.02, 0.02], [-0.3], [2.1, 0.4, 0, 0, 0.01, 2.5, 1.1, 0.1]];
  for (const coefficients of lenses) {
    const lens = new Distortion(coefficients);
    const error = worst([...Array(400).keys()], (i) => {
      const [x, y] = [Math.cos(i), Math.sin(i)].map((along) => (along * i) / 400);
      lens.distort(x, y, out);
      return lens.undistort(out[0], out[1], out) ? Math.hypot(out[0] - x, out[1] - y) : Infinity;
    });
    below(t, error, 1e-7, `${coefficients}`);
  }
  t.notOk(new Distortion([-0.3]).undistort(0.75, 0, out), 'x − 0.3x³ never reaches 0.75');
});

const ROOM = {
  ...PLAIN,
  quality: 'standard',
  passes: ['position', 'depth', 'instanceId', 'cryptomatte'],
  objects: [
    { shape: 'plane', scale: 8, position: [0, -1, 0] },
    { shape: 'box', position: [1, 0.2, -2], material: 'white' },
  ],
  materials: WHITE,
};
const intrinsics = { fx: 70, fy: 72, cx: 61, cy: 50, distortion: [-0.25, 0.06, 0.004, -0.003, 0.001] };

for (const [name, lens] of Object.entries({
  distortion: { intrinsics },
  'a panorama': { projection: 'equirectangular' },
})) {
  t.test(`every pass is true under ${name}`, async (t) => {
    const { image, outputs } = await render({ ...ROOM, width: 128, height: 96, camera: { ...AHEAD, ...lens } });
    const { A, 'InstanceId.X': ids, 'Depth.Z': depth } = image.channels;
    const positionAt = (pixel) => vectorAt(image, 'Position', pixel);
    const [hits, floor, box] = [Boolean, (id) => id === 1, (id) => id === 2].map((holds) => pixelsWhere(ids, holds));
    t.equal(floor.length + box.length, hits.length, 'ids are never blended');
    const offset = (pixel) =>
      distance([...project(outputs[0].camera, positionAt(pixel)), 0], [...centerOf(image, pixel), 0]);
    below(t, worst(hits, offset), 1e-3, "pixels between a position's projection and its pixel's centre");
    below(
      t,
      worst(floor, (pixel) => Math.abs(positionAt(pixel)[1] + 1)),
      5e-4,
      'metres off the floor',
    );
    const offBox = (pixel) =>
      Math.abs(Math.max(...positionAt(pixel).map((at, axis) => Math.abs(at - [1, 0.2, -2][axis]))) - 0.5);
    below(
      t,
      worst(box, (pixel) => (offBox(pixel) / depth[pixel]) * outputs[0].camera.K[0][0]),
      0.25,
      'pixels off the box, at its outline',
    );
    const measure = (pixel) => (lens.projection ? Math.hypot(...positionAt(pixel)) : -positionAt(pixel)[2]);
    below(
      t,
      worst(hits, (pixel) => Math.abs(depth[pixel] - measure(pixel))),
      1e-5,
      'metres between depth and position',
    );
    t.same(
      pixelsWhere(A, (alpha, pixel) => Math.abs(alpha - Math.sign(ids[pixel])) > 0.9),
      [],
      'the colours lie where the ids do',
    );
    const mattes = sum(['00.g', '00.a'].map((channel) => sum(image.channels[`CryptoObject${channel}`])));
    near(t, [sum(A) / hits.length, mattes / hits.length], [1, 1], 'alpha and the mattes cover as much', 0.01);
  });
}

t.test('a distortion that folds leaves the corners empty, and says so', async (t) => {
  const camera = { ...AHEAD, intrinsics: { fx: 30, fy: 30, cx: 24, cy: 24, distortion: [-0.3] } };
  const { image, warnings } = await render({ ...PLAIN, size: 48, camera, world: { color: [1, 1, 1], visible: true } });
  near(t, [image.pixel(24, 24)[3], image.pixel(4, 24)[3], image.pixel(0, 0)[3]], [1, 1, 0], 'alpha');
  t.same(
    warnings.map(({ code }) => code),
    ['distortion-incomplete'],
  );
});

t.test("a panorama is laid out as a world's is", async (t) => {
  const [width, height] = [128, 64];
  const plane = (valueAt) =>
    Float32Array.from({ length: width * height }, (_, pixel) => {
      const [x, y] = centerOf({ width }, pixel);
      return 1 + 0.5 * valueAt((2 * Math.PI * x) / width, (Math.PI * y) / height);
    });
  const channels = {
    R: plane((u, v) => Math.sin(u) * Math.sin(v)),
    G: plane((u, v) => Math.cos(u) * Math.sin(v)),
    B: plane((_, v) => Math.cos(v)),
  };
  const files = { 'sky.exr': await encodeExr({ width, height, channels }) };
  const job = { ...PLAIN, width, height, world: { environment: 'sky.exr', visible: true } };
  const { image } = await render({ ...job, camera: { projection: 'equirectangular' } }, files);
  for (const [name, values] of Object.entries(channels)) {
    below(
      t,
      worst([...values.keys()], (pixel) => Math.abs(image.channels[name][pixel] - values[pixel])),
      0.01,
      name,
    );
  }
});

t.test('a panorama has no seam in light or shadow', async (t) => {
  // Everything is the same all round the camera, so each row must be of one colour.
  const { image } = await render({
    ...PLAIN,
    quality: 'standard',
    width: 256,
    height: 128,
    camera: { position: [0, 1, 0], projection: 'equirectangular' },
    objects: [
      { shape: 'plane', scale: 200 },
      { shape: 'sphere', position: [0, 2, 0], scale: [2, 0.2, 2] },
    ],
    lights: [
      { type: 'point', position: [0, 4, 0], intensity: 40, radius: 0.3 },
      { type: 'sun', direction: [0, -1, 0], intensity: 2, angle: 10 },
    ],
  });
  const rows = Array.from({ length: 56 }, (_, i) => image.channels.G.subarray((72 + i) * 256, (73 + i) * 256));
  const means = rows.map((row) => sum(row) / 256);
  t.ok(Math.max(...means) > 1.5 * Math.min(...means), 'there is a shadow');
  const step = (row) => Math.max(...row.map((value, x) => Math.abs(value - row[(x + 1) % 256])));
  below(t, Math.max(...rows.map(step)) / Math.max(...means), 0.03, 'the largest step between neighbours in a row');
});

for (const [quality, tolerance] of Object.entries({ high: 0.02, standard: 0.06 })) {
  t.test(`the circle of confusion at ${quality}`, async (t) => {
    const [fov, fStop, focusDistance] = [10, 0.5, 1];
    const aperture = 0.012 / Math.tan((fov * Math.PI) / 360) / fStop;
    for (const depth of [0.7, 1, 1.5]) {
      const camera = { ...AHEAD, fov, fStop, focusDistance };
      const { image, outputs } = await render({ ...EDGE, quality, camera, objects: [halfWall(depth)] });
      const diameter =
        (outputs[0].camera.K[1][1] * aperture * Math.abs(depth - focusDistance)) / (depth * focusDistance);
      const { middle, deviation } = edgeOf(image);
      // A disc's standard deviation along an axis is a quarter of its diameter.
      near(t, 4 * deviation, diameter, `${diameter.toFixed(1)} pixels at ${depth} m`, tolerance * diameter + 0.01);
      near(t, middle, 48, 'the edge stays where it is', 0.1);
      near(t, outputs[0].camera.aperture, aperture, 'the aperture is in the record');
    }
  });

  t.test(`the width of a moving edge at ${quality}`, async (t) => {
    const animation = { drivers: [{ path: 'objects.wall.position.x', expression: '30 * time - 10' }] };
    const camera = { ...AHEAD, intrinsics: { fx: 100, fy: 100, cx: 48, cy: 16 } };
    const passes = ['instanceId', 'cryptomatte'];
    const { image } = await render({
      ...EDGE,
      quality,
      camera,
      objects: [halfWall(2)],
      animation,
      shutter: 0.02,
      passes,
    });
    const { A, 'InstanceId.X': ids, 'CryptoObject00.g': matte } = image.channels;
    // 30 m/s for 0.02 s, at 50 pixels a metre.
    const ramp = (x) => Math.min(Math.max(0.5 - (x + 0.5 - 48) / 30, 0), 1);
    near(t, edgeOf(image).deviation * Math.sqrt(12), 30, 'the width', 30 * tolerance);
    below(
      t,
      worst([...Array(96).keys()], (x) => Math.abs(A[x] - ramp(x))),
      0.04,
      'the distance from a straight ramp',
    );
    below(
      t,
      worst([...Array(96).keys()], (x) => Math.abs(matte[x] - ramp(x))),
      0.04,
      "and the matte's",
    );
    t.same([ids[47], ids[48]], [1, 0], 'ids are of the moment itself');
  });
}

t.test('a highlight out of focus is an even disc, and a blended surface in focus stays sharp', async (t) => {
  const camera = { ...AHEAD, fov: 10, fStop: 0.5, focusDistance: 1 };
  const dot = { shape: 'sphere', scale: 0.02, position: [0.18, 0, -1.5], material: 'white' };
  const materials = { ...WHITE, veil: { ...WHITE.white, alpha: 0.5 } };
  const objects = [dot, { ...halfWall(1), material: 'veil' }];
  const { image } = await render({ ...EDGE, quality: 'standard', camera, objects, materials });
  // The disc is 17 pixels wide, around column 70.
  const inner = pixelsWhere(
    image.channels.A,
    (_, pixel) => Math.hypot(centerOf(image, pixel)[0] - 70, centerOf(image, pixel)[1] - 16) < 5,
  );
  const alphas = inner.map((pixel) => image.channels.A[pixel]);
  below(t, Math.max(...alphas) / Math.min(...alphas), 2.5, 'its brightest pixel over its darkest');
  near(t, [image.pixel(47, 16)[3], image.pixel(48, 16)[3]], [0.5, 0], 'the edge', 0.01);
});

t.test('focus is on the target, or on what the centre shows', async (t) => {
  const focusOf = async (camera) =>
    (
      await render({
        ...PLAIN,
        size: 32,
        objects: [{ shape: 'box' }],
        camera: { position: [0, 0, 4], fStop: 2, ...camera },
      })
    ).outputs[0].camera.focusDistance;
  near(t, [await focusOf({ target: [0, 0, -1] }), await focusOf({})], [5, 3.5], 'metres');
});

t.test('a blurred frame alone is the same as in its sequence', async (t) => {
  const objects = [
    { shape: 'box', traits: [{ type: 'spin' }] },
    { shape: 'plane', scale: 3, position: [0, -0.6, 0] },
  ];
  const job = {
    ...PLAIN,
    size: 32,
    objects,
    shutter: 0.1,
    lights: [{ type: 'sun' }],
    views: [{ fStop: 1 }, { azimuth: 90 }],
    passes: ['flow'],
  };
  const { outputs: all } = await render({ ...job, frames: { start: 0, end: 1 } });
  const { outputs: alone } = await render({ ...job, frames: { start: 1, end: 1 } }, {}, { views: [1] });
  t.same(
    alone.map(({ name }) => name),
    ['view1-0001.exr'],
  );
  t.ok(Buffer.from(alone[0].bytes).equals(all[3].bytes));
});

t.test('fields that a lens cannot have are refused', async (t) => {
  const job = (camera) => ({ objects: [{ shape: 'box' }], camera });
  await refuses(t, job({ projection: 'equirectangular', fov: 40 }), '/camera/fov', /equirectangular/);
  await refuses(t, job({ projection: 'orthographic', fStop: 2 }), '/camera/fStop', /orthographic/);
  await refuses(t, job({ projection: 'orthographic', intrinsics }), '/camera/intrinsics/distortion', /orthographic/);
});
