import t from 'tap';
import { readImage } from '../../support/images.js';
import { render } from '../../support/render.js';
import { glowing, MATTE, MIRROR, room, worstError } from '../../support/scenes.js';

const WALLS = {
  east: [1, 0, 0],
  west: [0, 1, 0],
  ceiling: [0, 0, 1],
  floor: [1, 1, 0],
  south: [0, 1, 1],
  north: [1, 0, 1],
};
const walls = Object.fromEntries(Object.entries(WALLS).map(([name, color]) => [name, glowing(color)]));
const camera = { projection: 'orthographic', height: 1, position: [0, 0, 1.5], target: [0, 0, 0] };
const base = { width: 64, height: 64, format: 'exr', camera, world: { color: [0, 0, 0] } };
const ball = { shape: 'sphere', material: 'ball' };
const probe = { position: [0, 1, 0], size: [6, 6, 6], resolution: 64 };
const rounded = (color) => color.slice(0, 3).map((value) => Math.round(value * 5) / 5);
const colouredRoom = {
  ...base,
  objects: [...room(4, Object.keys(WALLS)), ball],
  materials: { ...walls, ball: MIRROR },
};

t.test('a mirror sphere shows each wall on its own side', async (t) => {
  for (const shape of [{ size: [4, 4, 4] }, { radius: 2.2 }]) {
    const { image } = await render({ ...colouredRoom, probes: [{ ...shape, resolution: 64 }] });
    // At 45° a sphere mirrors a ray by a right angle: 22 of its 32 pixels from the middle.
    const places = { east: [54, 32], west: [9, 32], ceiling: [32, 9], floor: [32, 54], south: [32, 32] };
    for (const [wall, [x, y]] of Object.entries(places)) t.same(rounded(image.pixel(x, y)), WALLS[wall], wall);
  }
});

t.test('a flat mirror away from the probe shows the corner where it really is', async (t) => {
  const mirror = { shape: 'plane', material: 'ball', position: [0, -1.99, 0], scale: 3.9 };
  // Under a ceiling 2 m up, rays at 45° that meet the floor left of x = 0 reach it, and the rest reach the east wall.
  const lowRoom = room(4, Object.keys(WALLS)).with(2, {
    shape: 'box',
    material: 'ceiling',
    position: [0, 0.1, 0],
    scale: [5, 0.2, 5],
  });
  const view = { projection: 'orthographic', height: 0.5, position: [-0.7, -1.29, 0], target: [0, -1.99, 0] };
  const { image } = await render({
    ...colouredRoom,
    camera: view,
    objects: [...lowRoom, mirror],
    probes: [{ position: [0, -1, 0], size: [4, 2, 4], resolution: 256 }],
  });
  t.same([rounded(image.pixel(32, 20)), rounded(image.pixel(32, 44))], [WALLS.east, WALLS.ceiling]);
});

t.test('what stands in a room is reflected at its own place', async (t) => {
  const lamp = { shape: 'sphere', material: 'lamp', position: [1.3, 0.35, 0], scale: 0.5 };
  const job = {
    ...colouredRoom,
    objects: [...colouredRoom.objects, lamp],
    materials: { ...colouredRoom.materials, lamp: glowing([1, 1, 1]) },
  };
  const { image } = await render({ ...job, probes: [{ position: [0, 0.9, 1], size: [6, 6, 6] }] });
  t.same(rounded(image.pixel(56, 25)), [1, 1, 1]);
  t.same(rounded(image.pixel(9, 32)), WALLS.west);
});

t.test('probes of mixed sizes on one layer show no seam and no neighbour at any roughness', async (t) => {
  const cells = [
    [16, [1, 0, 0]],
    [128, [0, 1, 0]],
    [32, [0, 0, 1]],
    [64, [1, 0, 1]],
  ];
  const materials = Object.fromEntries(cells.map(([, color], i) => [`wall${i}`, glowing(color)]));
  const objects = cells.flatMap((_, i) => [
    ...room(4, Array(6).fill(`wall${i}`), [i * 8, 0, 0]),
    { ...ball, position: [i * 8, 0, 0] },
  ]);
  const probes = cells.map(([resolution], i) => ({ position: [i * 8, 0, 0], size: [4, 4, 4], resolution }));
  // From below, where all four folds of the octahedron meet.
  const views = cells.map((_, i) => ({ ...camera, position: [i * 8, -1.5, 0.1], target: [i * 8, 0, 0] }));
  for (const roughness of [0, 0.2, 0.5, 1]) {
    const job = {
      ...base,
      width: 32,
      height: 32,
      camera: undefined,
      views,
      objects,
      probes,
      materials: { ...materials, ball: { ...MIRROR, roughness } },
    };
    for (const [i, output] of (await render(job)).outputs.entries()) {
      const { R, G, B } = (await readImage(output.bytes)).channels;
      t.ok(
        [R, G, B].every((plane, c) => worstError(plane, (value) => value - cells[i][1][c]) < 0.02),
        `${cells[i][0]} at ${roughness}`,
      );
    }
  }
});

t.test('a smooth gradient stays smooth across the folds', async (t) => {
  const materials = {
    ball: { ...MIRROR, roughness: 0.3 },
    wall: glowing('vec3(1 + position.x / 2, 1 + position.z / 2, 1)'),
  };
  const view = { ...camera, height: 0.5, position: [0, -1.5, 0.01] };
  const { image } = await render({
    ...base,
    camera: view,
    materials,
    objects: [...room(4, Array(6).fill('wall')), ball],
    probes: [{ size: [4, 4, 4], resolution: 32 }],
  });
  const bend = (plane, i, step) => plane[i - step] - 2 * plane[i] + plane[i + step];
  // The four folds cross in the middle. Further out, the room's own edges bend the gradient.
  const inner = [...image.channels.R.keys()].filter(
    (i) => Math.max(Math.abs((i % 64) - 32), Math.abs(i / 64 - 32)) < 18,
  );
  t.ok(
    worstError(inner, (i) => bend(image.channels.R, i, 1)) < 0.01 &&
      worstError(inner, (i) => bend(image.channels.G, i, 64)) < 0.01,
  );
});

t.test('the sky does not leak into a closed room', async (t) => {
  const view = { position: [1, 1, 1.9], target: [-2, -2, -2], fov: 90 };
  const job = {
    ...base,
    camera: view,
    world: { color: [100, 100, 100] },
    materials: { matte: MATTE, ball: { ...MIRROR, roughness: 0.2 } },
  };
  const { image } = await render({
    ...job,
    objects: [...room(4, Array(6).fill('matte')), ball],
    probes: [{ position: [0, 0.6, 0], size: [4, 5.2, 4], resolution: 32 }],
  });
  t.ok(Math.max(...image.channels.R) < 0.01);
});

t.test('128 probes need no new pipeline, and the smaller one wins', async (t) => {
  const job = { ...colouredRoom, width: 16, height: 16, quality: 'draft' };
  await render({ ...job, probes: [probe] });
  const outside = Array.from({ length: 127 }, (_, i) => ({ position: [3 + i / 100, 0, 0], radius: 5, resolution: 16 }));
  const { stats, image } = await render({ ...job, probes: [...outside, probe] });
  t.match(stats, { probesCaptured: 128, pipelinesCompiled: 0 });
  t.same(rounded(image.pixel(8, 8)), WALLS.south);
});

t.test('36 views capture the probes and prefilter the world once', async (t) => {
  const views = Array.from({ length: 36 }, (_, i) => ({ azimuth: i * 10 }));
  const job = {
    width: 16,
    height: 16,
    views,
    objects: [ball],
    materials: { ball: MIRROR },
    probes: [probe],
    world: { color: [0.3, 0.4, 0.5] },
  };
  const { stats, outputs } = await render(job);
  t.equal(outputs.length, 36);
  t.match(stats, { probesCaptured: 1, worldsPrefiltered: 1 });
});

t.test('the atlas comes out as a picture', async (t) => {
  const { outputs } = await render({ ...colouredRoom, probes: [probe], showProbeAtlas: true });
  t.match(outputs[1], { kind: 'probeAtlas', width: 1024, contentType: 'image/png' });
});
