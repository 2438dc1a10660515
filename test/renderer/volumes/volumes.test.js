import t from 'tap';
import { addScaled, distance, dot, normalize, subtract } from '#renderer/math/vector.js';
import { readImage } from '../../support/images.js';
import { render } from '../../support/render.js';
import { bvox } from '../textures/bvox.js';

const SIDE = 32;
const CENTRE = [SIDE / 2, SIDE / 2];
const BLACK = [0, 0, 0];
/** Looks along -Z at a square four metres wide. */
const FRONT = { position: [0, 0, 10], target: [0, 0, 0], projection: 'orthographic', height: 4 };
const BASE = { width: SIDE, height: SIDE, format: 'exr', world: { color: BLACK }, camera: FRONT };
const SLAB = { size: [8, 8, 2] };
const MATTE = { baseColor: [1, 1, 1], metallic: 0, roughness: 1, specular: 0 };

const picture = async (job, files) => (await render({ ...BASE, ...job }, files)).image;
const centre = async (job, files) => (await picture(job, files)).pixel(...CENTRE);
const placeOf = ([x, y]) => [((x + 0.5) / SIDE - 0.5) * 4, (0.5 - (y + 0.5) / SIDE) * 4];
const wall = (z, material, more) => ({
  shape: 'plane',
  position: [0, 0, z],
  rotation: [90, 0, 0],
  scale: 8,
  material,
  ...more,
});
/** The same value, but marched and baked as if it varied. */
const varying = (value) => `${value} + 1e-9 * position.x`;
const BOTH_WAYS = { uniform: (value) => value, marched: varying };

function within(t, found, wanted, share, message) {
  const [a, b] = [[found].flat(), [wanted].flat()];
  const close = b.every((value, i) => Math.abs(a[i] - value) <= share * value + 1e-6);
  t.ok(close, message, close ? {} : { found, wanted });
}

function integrate(from, to, valueAt, steps = 4000) {
  let sum = 0;
  for (let i = 0; i < steps; i++) sum += valueAt(from + ((i + 0.5) / steps) * (to - from));
  return (sum * (to - from)) / steps;
}

const phase = (g, cosine) => (1 - g * g) / (4 * Math.PI * (1 + g * g - 2 * g * cosine) ** 1.5);

t.test('transmittance follows Beer and Lambert', async (t) => {
  const lit = { objects: [wall(-3, 'lamp')], materials: { lamp: { baseColor: [1, 1, 1], unlit: true } } };
  for (const quality of ['draft', 'standard', 'high']) {
    const job = { quality, samples: 4, volumes: [{ ...SLAB, density: 0.8, color: BLACK }] };
    within(t, await centre({ ...job, ...lit }), [...Array(3).fill(Math.exp(-1.6)), 1], 0.02, `${quality}: a wall`);
    within(t, await centre(job), [0, 0, 0, 1 - Math.exp(-1.6)], 0.02, `${quality}: alpha`);
  }
  const through = async (volume, job, files) =>
    1 - (await centre({ volumes: [{ ...SLAB, color: BLACK, ...volume }], ...job }, files))[3];
  within(t, await through({ density: '1.5 * position.z ** 2' }), Math.exp(-1), 0.02, 'an expression');
  within(
    t,
    await through({ density: 'layer.fog' }, { attributes: { fog: 0.25 } }),
    Math.exp(-0.5),
    0.02,
    'an attribute',
  );
  within(t, await through({ rotation: [60, 0, 0], density: 0.5 }), Math.exp(-2), 0.02, 'a tilted slab');
  const sheets = { size: [2, 2, 2], density: 'abs(abs(position.z) - 0.75) < 0.125 ? 2 : 0' };
  within(t, await through(sheets), Math.exp(-1), 0.02, 'empty space between two sheets');
  const both = await centre({
    volumes: [
      { ...sheets, color: BLACK },
      { ...SLAB, density: 0.25, color: BLACK },
    ],
  });
  within(t, 1 - both[3], Math.exp(-1.5), 0.02, 'fog in that space is not skipped');
  const textures = { grid: { type: 'voxels', file: 'grid.bvox', interpolation: 'nearest' } };
  const files = { 'grid.bvox': bvox([1, 1, 4], (x, y, z) => z / 2) };
  within(t, await through({ density: 'grid(localPosition)' }, { textures }, files), Math.exp(-1.5), 0.02, 'voxels');
  t.equal(await through({ density: 1, cutoff: 0.2 }), 0, 'below the cutoff nothing gets through');
});

t.test('an emitting slab', async (t) => {
  const emission = [3, 2, 1];
  for (const [name, as] of Object.entries(BOTH_WAYS)) {
    const found = await centre({ volumes: [{ ...SLAB, density: as(1.5), color: BLACK, emission }] });
    within(
      t,
      found,
      emission.map((value) => (value * (1 - Math.exp(-3))) / 1.5),
      0.02,
      name,
    );
  }
  within(t, await centre({ volumes: [{ ...SLAB, density: 0, emission }] }), [6, 4, 2, 0], 0.02, 'with no density');
});

t.test('a point light scatters once', async (t) => {
  const [density, albedo, intensity, lamp] = [0.4, 0.8, 10, [0.3, 0.2, 0.5]];
  const exact = (pixel, g) =>
    integrate(-2, 2, (z) => {
      const point = [...placeOf(pixel), z];
      const apart = distance(point, lamp);
      const turned = phase(g, dot(normalize(subtract(point, lamp)), [0, 0, 1]));
      return (density * albedo * turned * intensity * Math.exp(-density * (apart + 2 - z))) / apart ** 2;
    });
  const pixels = [[20, 14], [16, 16], [8, 8], [28, 27]]; // prettier-ignore
  const cases = [
    ['uniform', 0, 'standard'],
    ['uniform', 0.6, 'standard'],
    ['marched', -0.4, 'standard'],
    ['uniform', 0.6, 'high'],
  ];
  for (const [way, g, quality] of cases) {
    const fog = { size: [4, 4, 4], density: BOTH_WAYS[way](density), color: Array(3).fill(albedo), anisotropy: g };
    const lights = [{ type: 'point', position: lamp, intensity }];
    const image = await picture({ quality, samples: 32, volumes: [fog], lights });
    const found = pixels.map((pixel) => image.pixel(...pixel)[0]);
    within(
      t,
      found,
      pixels.map((pixel) => exact(pixel, g)),
      0.05,
      `${way}, g = ${g}, ${quality}`,
    );
  }
});

t.test('overlapping volumes keep their own phase functions', async (t) => {
  const lights = [{ type: 'sun', direction: [0, -0.6, 0.8], intensity: 1 }];
  const volumes = [0.8, -0.5].map((anisotropy, i) => ({ ...SLAB, density: 0.1 * (i + 1), anisotropy, shadow: false }));
  const wanted = ((phase(0.8, 0.8) + 2 * phase(-0.5, 0.8)) / 3) * (1 - Math.exp(-0.6));
  within(t, (await centre({ lights, volumes }))[0], wanted, 0.02, 'one forwards, one backwards');
});

t.test('the result does not depend on scale or on distance from the origin', async (t) => {
  for (const [metres, x] of [
    [1e-3, 0],
    [1e4, 0],
    [1, 1e6],
  ]) {
    // prettier-ignore
    const camera = { position: [x, 0, 5 * metres], target: [x, 0, 0], fov: 1 };
    const fog = { position: [x, 0, 0], size: [metres, metres, metres], shadow: false, attributes: { metres } };
    const volumes = [{ ...fog, density: '2 * (localPosition.z + 0.5) / object.metres' }];
    const found = await centre({ camera, volumes, world: { color: [1, 1, 1] } });
    within(t, found, Array(4).fill(1 - Math.exp(-1)), 0.02, `${metres} m wide at x = ${x}`);
  }
});

t.test('each frame bakes what it shows', async (t) => {
  const volumes = [{ size: [4, 4, 1], density: 'step(abs(position.x - time + 1), 0.5)', color: BLACK }];
  const { outputs } = await render({ ...BASE, volumes, frames: { start: 0, end: 2, fps: 1 } });
  const last = await readImage(outputs[2].bytes);
  within(
    t,
    [8, 24].map((x) => last.pixel(x, 16)[3]),
    [0, 1 - Math.exp(-1)],
    0.02,
    'it has moved into space that was empty',
  );
  t.same(last.channels, (await picture({ volumes, time: 2 })).channels, 'as when rendered alone');
});

t.test('the world lights a volume, which shades itself', async (t) => {
  const world = { color: [1, 1, 1] };
  const opacity = 1 - Math.exp(-2);
  const clear = await centre({ world, volumes: [{ ...SLAB, color: [1, 0.5, 0.25], shadow: false, anisotropy: 0.5 }] });
  within(t, clear, [opacity, opacity / 2, opacity / 4, opacity], 0.02, 'with no shadow, a furnace');
  const fromOneSide = (depth) => integrate(0, 1, (cosine) => Math.exp(-depth / cosine), 200) / 2;
  const shaded = integrate(0, 2, (depth) => Math.exp(-depth) * (fromOneSide(depth) + fromOneSide(2 - depth)), 200);
  within(t, (await centre({ world, volumes: [{ size: [60, 60, 2] }] }))[0], shaded, 0.05, 'a wide slab');
});

t.test('surfaces and volumes shadow each other', async (t) => {
  const lights = [{ type: 'sun', direction: [0, -1, 0], intensity: 4 * Math.PI }];
  const roof = { shape: 'box', position: [-2, 3, 0], scale: [4, 0.1, 4] };
  for (const [name, as] of Object.entries(BOTH_WAYS)) {
    const image = await picture({ lights, objects: [roof], volumes: [{ size: [4, 4, 2], density: as(0.5) }] });
    const sunlit = (y) => (1 - Math.exp(-1)) * Math.exp(-0.5 * (2 - placeOf([0, y])[1]));
    within(
      t,
      [8, 24].map((y) => image.pixel(24, y)[0]),
      [8, 24].map(sunlit),
      0.05,
      `${name}: dimmer further down`,
    );
    t.ok(image.pixel(8, 16)[0] < 0.01 * sunlit(16), `${name}: dark under a roof`);

    const sun = { type: 'sun', direction: [0, -1, -1], intensity: Math.PI * Math.SQRT2 };
    const cloud = { position: [-2, 4, 4], size: [4, 3, 1], density: as(0.7), color: BLACK };
    const ground = await picture({
      lights: [sun],
      objects: [wall(0, 'matte')],
      materials: { matte: MATTE },
      volumes: [cloud],
    });
    const found = [8, 24].map((x) => ground.pixel(x, 16)[0]);
    within(t, found, [Math.exp(-0.7 * Math.SQRT2), 1], 0.02, `${name}: its shadow on a wall`);
  }
});

t.test('a volume hides part of the world from a surface', async (t) => {
  const camera = { ...FRONT, position: [0, 0, 0.5] };
  const room = { camera, world: { color: [1, 1, 1] }, objects: [wall(0, 'matte')], materials: { matte: MATTE } };
  const [open] = await centre(room);
  const [shaded] = await centre({ ...room, volumes: [{ position: [0, 0, 2], size: [99, 99, 1], color: BLACK }] });
  within(
    t,
    shaded / open,
    integrate(0, 1, (cosine) => 2 * cosine * Math.exp(-1 / cosine)),
    0.05,
    'under a slab',
  );
  const ball = {
    position: [...placeOf(CENTRE), 2],
    size: [2, 2, 2],
    density: '200 * step(length(localPosition), 0.5)',
  };
  within(t, (await centre({ ...room, volumes: [ball] }))[0] / open, 1 - (1 / 2) ** 2, 0.06, 'under an opaque ball');
});

t.test('volumes compose', async (t) => {
  const glow = (density, emission, more) => ({ ...SLAB, density, emission, color: BLACK, ...more });
  const own = (depth) => 1 - Math.exp(-depth);
  for (const [name, as] of Object.entries(BOTH_WAYS)) {
    const [red, green] = [glow(as(0.5), [0.5, 0, 0]), glow(as(1), [0, 1, 0], { position: [0, 0, 1] })];
    const greenSeen = own(1) + (Math.exp(-1) * own(1.5)) / 1.5;
    const redSeen = (Math.exp(-1) * own(1.5)) / 3 + Math.exp(-2.5) * own(0.5);
    within(t, await centre({ volumes: [red, green] }), [redSeen, greenSeen, 0, own(3)], 0.02, `${name}: overlapping`);

    const camera = { position: [0, 0, 0.5], target: [0, 0, -1], fov: 10 };
    within(t, await centre({ camera, volumes: [red] }), [own(0.75), 0, 0, own(0.75)], 0.02, `${name}: a camera inside`);

    for (const alpha of [1, 0.5]) {
      const blue = { baseColor: [0, 0, 1], unlit: true, ...(alpha < 1 && { alpha }) };
      const found = await centre({ volumes: [red], objects: [wall(0, 'blue')], materials: { blue } });
      const redSeen = own(0.5) * (1 + (1 - alpha) * Math.exp(-0.5));
      const wanted = [redSeen, 0, alpha * Math.exp(-0.5), 1 - (1 - alpha) * Math.exp(-1)];
      within(t, found, wanted, 0.02, `${name}: a surface of alpha ${alpha} inside`);
    }
  }
  const glass = {
    baseColor: [0.5, 0.5, 0.5],
    metallic: 0,
    specular: 0,
    roughness: 0,
    transmission: 1,
    emission: [0, 1, 0],
  };
  const tinted = await centre({ volumes: [glow(0.5, [0.5, 0, 0])], objects: [wall(0, 'glass')], materials: { glass } });
  within(
    t,
    tinted,
    [own(0.5) * (1 + 0.5 * Math.exp(-0.5)), Math.exp(-0.5), 0],
    0.02,
    'glass tints only what is behind',
  );
  const many = Array.from({ length: 7 }, (_, i) => ({
    position: [0, 0, i],
    density: varying(0.2),
    emission: varying(0.2),
  }));
  within(t, (await centre({ volumes: many }))[0], own(1.4), 0.02, 'more than are evaluated exactly');
});

t.test('a silhouette in fog is anti-aliased', async (t) => {
  // Its edge runs down the middle of a column of pixels.
  const half = wall(1.5, 'black', { position: [-4 + placeOf(CENTRE)[0], 0, 1.5] });
  const volumes = [{ ...SLAB, density: 0, emission: [1, 1, 1] }];
  const image = await picture({ volumes, objects: [half], materials: { black: { baseColor: BLACK, unlit: true } } });
  within(
    t,
    [15, 16, 17].map((x) => image.pixel(x, 16)[0]),
    [0, 1, 2],
    0.02,
    'half of the pixel sees the glow',
  );
});

t.test("a spot's beam is smooth at standard, and high agrees with it", async (t) => {
  const spot = { type: 'spot', position: [-1.9, 0, 0], target: [0, 0, 0], intensity: 50, angle: 50, blend: 0.5 };
  const job = { width: 96, height: 96, lights: [spot], volumes: [{ size: [4, 4, 12], density: 0.1 }] };
  const outer = Math.cos((25 * Math.PI) / 180);
  const exact = (x) =>
    integrate(-6, 6, (z) => {
      const offset = addScaled([((x + 0.5) / 96 - 0.5) * 4, -2 / 96, z], spot.position, -1);
      const apart = Math.hypot(...offset);
      const edge = Math.min(Math.max((offset[0] / apart - outer) / ((1 - outer) * 0.5), 0), 1);
      return (0.1 * 50 * edge * edge * (3 - 2 * edge) * Math.exp(-0.1 * (apart + 6 - z))) / (4 * Math.PI * apart ** 2);
    });
  const columns = Array.from({ length: 70 }, (_, i) => i + 20);
  for (const quality of ['standard', 'high']) {
    const image = await picture({ ...job, quality, samples: 32 });
    within(
      t,
      columns.map((x) => image.pixel(x, 48)[0]),
      columns.map(exact),
      0.04,
      `${quality}: all along the axis`,
    );
    t.equal(image.pixel(30, 4)[0], 0, `${quality}: dark outside the cone`);
  }
});

t.test('a job pays for volumes only if it has some', async (t) => {
  const plain = { ...BASE, objects: [wall(0)], lights: [{ type: 'point', position: [0, 0, 3], intensity: 5 }] };
  const before = await render(plain);
  const foggy = await render({ ...plain, volumes: [{ density: varying(1) }] });
  const after = await render(plain);
  t.same(after.image.channels, before.image.channels, 'nothing is left behind');
  t.equal(after.stats.pipelinesCompiled, 0);
  t.notSame(foggy.image.channels, before.image.channels);
  const again = await render({ ...plain, volumes: [{ density: varying(1), size: [2, 1, 1], color: '#808080' }] });
  t.equal(again.stats.pipelinesCompiled, 0, 'constants and boxes are data');
  const hidden = await render({ ...plain, volumes: [{ density: 'noise(position)', visible: false }] });
  t.equal(hidden.stats.pipelinesCompiled, 0, 'a hidden volume compiles nothing');
});
