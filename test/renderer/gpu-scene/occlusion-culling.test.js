// A GPU's path draws every triangle, so it is the reference for what culling on the CPU may leave out.
import t from 'tap';
import { rendererAs } from '../../support/adapters.js';
import { BOX, GltfBuilder } from '../../support/gltf.js';
import { MATTE, mean } from '../../support/scenes.js';

const [POINTS, LINES, TRIANGLES] = [0, 1, 4];
const [culled, whole] = [await rendererAs(t, true), await rendererAs(t, false)];

let seed = 7;
const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
const around = (reach) => [0, 1, 2].map(() => reach * (2 * random() - 1));

/** Primitives of all sizes and slants in a cube, each in a colour of its own. */
function soup(count, corners, size) {
  const [POSITION, COLOR_0] = [[], []];
  for (let i = 0; i < count; i++) {
    const [center, reach, color] = [around(1), size * random() ** 3, [random(), random(), random()]];
    for (let corner = 0; corner < corners; corner++) {
      POSITION.push(...around(reach).map((value, axis) => value + center[axis]));
      COLOR_0.push(...color);
    }
  }
  return { POSITION, COLOR_0 };
}

/** Each part is a geometry, a mode, a material's fields and a node's. */
function modelOf(parts) {
  const builder = new GltfBuilder();
  for (const [geometry, mode, fields, node] of parts) {
    const material = builder.material({ extensions: { KHR_materials_unlit: {} }, ...fields });
    builder.node({ mesh: builder.mesh(geometry, { mode, material }), ...node });
  }
  return { 'm.glb': builder.glb() };
}

async function onBoth(job, files) {
  const document = { width: 157, height: 131, format: 'exr', world: { color: [1, 1, 1], shadow: false }, ...job };
  const [some, all] = [await culled(document, files), await whole(document, files)];
  const differs = (_, i) => [...'RGBA'].some((name) => some.channels[name][i] !== all.channels[name][i]);
  return {
    wrongPixels: all.channels.A.filter(differs).length,
    coverage: mean(all.channels.A),
    drawnShare: some.stats.trianglesDrawn / all.stats.trianglesDrawn,
  };
}

const CAMERAS = {
  outside: { position: [2, 1.5, 3], target: [0, 0, 0] },
  orthographic: { projection: 'orthographic', height: 2.5, position: [-3, 1, 2], target: [0, 0, 0] },
  inside: { position: [0.1, 0.2, 0.3], target: [1, 0, -1], fov: 100 },
  clipped: { position: [0, 0, 3], target: [0, 0, 0], near: 2.6, far: 3.4 },
};

t.test('culling changes no pixel of a soup of triangles, from any camera', async (t) => {
  const translucent = { alphaMode: 'BLEND', pbrMetallicRoughness: { baseColorFactor: [1, 1, 1, 0.5] } };
  const files = modelOf([
    [soup(4000, 3, 0.6), TRIANGLES],
    [soup(2000, 3, 0.6), TRIANGLES, { doubleSided: true }],
    [soup(2000, 3, 0.6), TRIANGLES, {}, { scale: [-1, 0.8, 1] }],
    [soup(300, 3, 0.6), TRIANGLES, translucent],
  ]);
  for (const [name, camera] of Object.entries(CAMERAS)) {
    for (const quality of ['draft', 'standard']) {
      const { wrongPixels, coverage, drawnShare } = await onBoth(
        { model: 'm.glb', camera, quality, repair: false },
        files,
      );
      t.equal(wrongPixels, 0, `${name}, ${quality}`);
      t.ok(coverage > 0.3 && drawnShare < 0.6, `it covers ${coverage} with ${drawnShare} of the triangles`);
    }
  }
});

t.test('nor of lines and points', async (t) => {
  const files = modelOf([
    [soup(3000, 2, 0.8), LINES],
    [soup(4000, 1, 0), POINTS],
    [soup(40_000, 1, 0), POINTS],
    [BOX, TRIANGLES, {}, { scale: [1.6, 1.6, 1.6] }],
  ]);
  for (const name of ['outside', 'orthographic']) {
    const { wrongPixels, drawnShare } = await onBoth({ model: 'm.glb', camera: CAMERAS[name] }, files);
    t.equal(wrongPixels, 0, name);
    t.ok(drawnShare < 0.7, `${drawnShare} of the triangles`);
  }
});

t.test('what shows through a slit far narrower than a pixel is kept, and what is behind the wall is not', async (t) => {
  const wall = (side) => ({ shape: 'box', position: [side * 1.002, 0, 0], scale: [2, 4, 0.001], material: 'dark' });
  const job = {
    camera: { position: [0, 0, 4], target: [0, 0, 0], up: [0.3, 1, 0] },
    objects: [wall(1), wall(-1), { shape: 'sphere', position: [0, 0, -2], scale: 3, material: 'light' }],
    materials: { dark: { ...MATTE, baseColor: [0, 0, 0] }, light: MATTE },
  };
  const { wrongPixels, drawnShare } = await onBoth(job);
  t.equal(wrongPixels, 0);
  t.ok(drawnShare < 0.2, `${drawnShare} of the triangles`);
});

t.test('a close-up far from the origin, where rounding moves vertices by much of a pixel, has no holes', async (t) => {
  const ball = (x) => ({ shape: 'sphere', position: [x, 0, 0], scale: 0.01 });
  const camera = { position: [300.001, 0.002, 0.012], target: [300, 0, 0] };
  const { wrongPixels, coverage } = await onBoth({ objects: [ball(300), ball(-300)], camera });
  t.equal(wrongPixels, 0);
  t.ok(coverage > 0.3);
});

t.test("the world's shadow is the same from maps that the CPU draws", async (t) => {
  const cutOut = { alphaMode: 'BLEND', pbrMetallicRoughness: { baseColorFactor: [1, 1, 1, 0.5] }, doubleSided: true };
  const files = modelOf([[BOX, TRIANGLES, cutOut, { translation: [-1, 1, 0], scale: [1, 0.01, 1] }]]);
  const objects = [
    { shape: 'plane', scale: 5, material: 'matte' },
    { shape: 'sphere', position: [1, 0.5, 0], material: 'matte' },
    { model: 'm.glb' },
  ];
  const job = {
    width: 96,
    height: 96,
    format: 'exr',
    world: { color: [1, 1, 1] },
    objects,
    materials: { matte: MATTE },
  };
  const [onCpu, onDevice] = [await culled(job, files), await whole(job, files)];
  const [ours, theirs] = [onCpu.channels.R, onDevice.channels.R];
  t.ok(theirs.filter((value, i) => onDevice.channels.A[i] === 1 && value < 0.97).length > 100, 'it shows shadows');
  t.ok(mean(ours.map((value, i) => Math.abs(value - theirs[i]))) < 0.0005);
  t.ok(ours.every((value, i) => Math.abs(value - theirs[i]) < 0.02));
  t.ok(onCpu.stats.drawCalls < onDevice.stats.drawCalls);
});
