import t from 'tap';
import { readImage } from '../../support/images.js';
import { oneMesh, paint, QUAD } from '../../support/gltf.js';
import { render } from '../../support/render.js';
import { floorAt, floorPixels, floorScene, MATTE, worstError } from '../../support/scenes.js';

const scaled = (vector, factor) => vector.map((value) => value * factor);
const unshadowed = (job) => ({ ...job, lights: job.lights.map((light) => ({ ...light, shadow: false })) });

/** The floor's pixels, each with the share of its light that the shadows leave. */
async function visibility(job, span, files) {
  const { image, ...result } = await render(job, files);
  const { R } = (await render(unshadowed(job), files)).image.channels;
  return {
    ...result,
    pixels: floorPixels(image, span).map((pixel, i) => ({ ...pixel, open: R[i], share: pixel.value / R[i] })),
  };
}

/** Whether a sphere, grown by `margin`, lies between a point of the floor and a lamp. */
function behindSphere({ x, z }, lamp, center, radius) {
  const toLamp = [lamp[0] - x, lamp[1], lamp[2] - z];
  const toCenter = [center[0] - x, center[1], center[2] - z];
  const along = toLamp.reduce((sum, value, i) => sum + value * toCenter[i], 0) / Math.hypot(...toLamp);
  return along > 0 && along < Math.hypot(...toLamp) && Math.hypot(...toCenter) ** 2 - along ** 2 < radius ** 2;
}

t.test('shadows fall where geometry says, with no acne or seams, from 1 cm to 500 m', async (t) => {
  // The shadow crosses from the lamp's downward face into two of its sides.
  const [lamp, center] = [
    [-1.5, 2.5, -1.5],
    [0, 1, 0],
  ];
  for (const size of [0.01, 1, 500]) {
    const lights = {
      point: { position: scaled(lamp, size), intensity: 10 * size ** 2 },
      spot: { position: scaled(lamp, size), target: [0, 0, 0], angle: 110, intensity: 10 * size ** 2 },
      sun: { direction: [1, -1, 1] },
    };
    for (const [type, light] of Object.entries(lights)) {
      const objects = [
        { shape: 'sphere', position: scaled(center, size), scale: size, material: 'matte' },
        // Something under the floor makes the floor a caster too, which is what acne needs.
        { shape: 'box', position: [0, -size, 0], scale: size },
      ];
      const { pixels } = await visibility(
        floorScene({ span: 8 * size, size: 96, objects, lights: [{ type, ...light }] }),
      );
      const source = type === 'sun' ? [-1e6, 1e6, -1e6] : lamp;
      const floor = pixels.filter(({ x, z, open }) => Math.hypot(x, z) > 0.6 && open > 1e-3);
      const dark = floor.filter((pixel) => behindSphere(pixel, source, center, 0.4));
      const lit = floor.filter((pixel) => !behindSphere(pixel, source, center, 0.62));
      t.ok(dark.length > 50 && worstError(dark, ({ share }) => share) < 0.01, `${type} at ${size} m: shadow`);
      t.ok(worstError(lit, ({ share }) => share - 1) < 0.01, `${type} at ${size} m: light`);
    }
  }
});

t.test('a shadow starts at the foot of what casts it', async (t) => {
  const objects = [{ shape: 'box', position: [-0.5, 0.5, 0], material: 'matte' }];
  const { image } = await render(floorScene({ objects, lights: [{ type: 'sun', direction: [1, -1, 0] }] }));
  t.equal(floorAt(image, 0.2, 0)[0], 0);
});

t.test("a penumbra has the profile of a disc's segment", async (t) => {
  // An edge halfway up to a lamp of radius 0.5 spreads its shadow 0.5 to each side.
  const objects = [{ shape: 'box', position: [-2, 4, 0], scale: [4, 0.01, 8], material: 'matte' }];
  const lights = [{ type: 'point', position: [0, 8, 0], radius: 0.5, intensity: 100 }];
  const camera = { projection: 'orthographic', height: 2, position: [0, 1, 0], target: [0, 0, 0], up: [0, 0, -1] };
  const segment = (u) => 0.5 + (Math.asin(u) + u * Math.sqrt(1 - u * u)) / Math.PI;
  for (const [quality, tolerance] of [
    ['standard', 0.1],
    ['high', 0.07],
  ]) {
    const { pixels } = await visibility(
      floorScene({ size: 48, objects, lights, camera, quality, samples: 32, indirect: false }),
      2,
    );
    const error = worstError(pixels, ({ x, share }) => share - segment(Math.max(-1, Math.min(x / 0.5, 1))));
    t.ok(error < tolerance, `${quality}: ${error}`);
  }
});

t.test('a narrow penumbra under a wide lamp has no bright speckles', async (t) => {
  // The far ball makes the search for blockers wide.
  const objects = [
    { shape: 'box', position: [-2, 1.2, 0], scale: [4, 0.01, 8], material: 'matte' },
    { shape: 'sphere', position: [0.3, 6, 0], scale: 0.02, material: 'matte' },
  ];
  const lights = [{ type: 'point', position: [0, 8, 0], radius: 0.8, intensity: 100 }];
  const camera = { projection: 'orthographic', height: 1, position: [0, 1, 0], target: [0, 0, 0], up: [0, 0, -1] };
  const { pixels } = await visibility(floorScene({ size: 96, objects, lights, camera, quality: 'standard' }), 1);
  // The penumbra ends at 0.14, and up to here under 0.7 of the lamp shows.
  const brightest = Math.max(...pixels.filter(({ x }) => x < 0.04).map(({ share }) => share));
  t.ok(brightest < 0.9, `${brightest}`);
});

const slab = { shape: 'plane', position: [-2, 2, 0], scale: 2 };
const slanted = { type: 'sun', direction: [1, -1, 0], intensity: Math.PI * Math.SQRT2 };

t.test('shadow colour tints, a blended caster dims, and "shadow": false casts nothing', async (t) => {
  const under = async (caster, light) => {
    const job = floorScene({
      objects: [{ ...slab, ...caster }],
      materials: { veil: { ...MATTE, alpha: 0.5 } },
      lights: [{ ...slanted, ...light }],
    });
    return floorAt((await render(job)).image, 0.3, 0.3)
      .slice(0, 3)
      .map((value) => Number(value.toFixed(2)));
  };
  t.same(await under({}, { shadow: { color: [0, 0.25, 0.5] } }), [0, 0.25, 0.5]);
  t.same(await under({ material: 'veil' }), [0.5, 0.5, 0.5]);
  t.same(await under({ shadow: false }), [1, 1, 1]);
});

t.test('a masked texture casts a cut-out shadow', async (t) => {
  const stencil = await paint(16, 16, (x) => [255, 255, 255, x < 8 ? 255 : 0])
    .png()
    .toBuffer();
  const model = oneMesh(QUAD, (b) => ({
    alphaMode: 'MASK',
    pbrMetallicRoughness: { baseColorTexture: b.texture(stencil) },
  }));
  const objects = [{ model: 'm.glb', position: slab.position, rotation: [-90, 0, 0], scale: 2 }];
  const { image } = await render(floorScene({ objects, lights: [slanted] }), { 'm.glb': model.glb() });
  t.same([floorAt(image, -0.5, 0)[0] < 0.01, floorAt(image, 0.5, 0)[0] > 0.99], [true, true]);
});

const posts = Array.from({ length: 12 }, (_, i) => ({
  shape: 'box',
  position: [-1, 1, -(1.5 ** i)],
  scale: [0.4, 2, 0.3 * 1.5 ** i],
  material: 'matte',
}));

t.test('cascades larger than the cube faces shadow near and far, and leave point lights alone', async (t) => {
  const lamp = { type: 'point', position: [-3, 2, -2], color: [0, 0, 1], intensity: 20 };
  const sun = { ...slanted, color: [1, 0, 0] };
  const camera = { position: [0, 1.5, 3], target: [0, 0, -4], fov: 50 };
  const job = floorScene({
    span: 200,
    size: 96,
    camera,
    objects: posts,
    shadows: { cascadeSize: 1024, maxTileSize: 64, cascades: 4 },
    passes: ['position'],
  });
  const { image, stats } = await render({ ...job, lights: [sun, lamp] });
  t.same(stats.sunAtlas.tilesBySize, { 1024: 4 });
  t.ok(Object.keys(stats.shadowAtlas.tilesBySize).every((side) => side <= 64));
  const alone = (await render({ ...job, lights: [lamp] })).image.channels.B;
  t.ok(worstError([...alone.keys()], (i) => alone[i] - image.channels.B[i]) < 1e-3);

  const [X, Y, Z] = ['X', 'Y', 'Z'].map((axis) => image.channels[`Position.${axis}`]);
  const floor = [...X.keys()].filter((i) => image.channels.A[i] === 1 && Math.abs(Y[i]) < 1e-3);
  const behindPost = (i) =>
    Math.abs(X[i]) < 0.5 && posts.some(({ position, scale }) => Math.abs(Z[i] - position[2]) < scale[2] * 0.1);
  const [dark, lit] = [floor.filter(behindPost), floor.filter((i) => X[i] > 1.6 - Z[i] * 0.05)];
  t.ok(dark.length > 20 && worstError(dark, (i) => image.channels.R[i]) < 0.3, `${dark.length} dark`);
  t.ok(lit.length > 200 && worstError(lit, (i) => image.channels.R[i] - 1) < 0.01);
});

const lamps = [-3, 0, 3].map((x, i) => ({ type: 'point', name: `lamp${i}`, position: [x, 0.8, 0], range: 1.4 }));
const blocks = lamps.map(({ position: [x] }, i) => ({
  name: `block${i}`,
  shape: 'box',
  position: [x + 0.5, 0.15, 0],
  scale: 0.3,
}));
const row = floorScene({ objects: blocks, lights: lamps });

t.test('a tile is redrawn only when its light or a caster in its reach moves', async (t) => {
  const drawn = async (path, keys) => {
    const { stats } = await render({ ...row, frames: { end: 2, fps: 2 }, animation: { curves: [{ path, keys }] } });
    t.same(
      stats.frames.slice(1).map(({ meshesUploaded }) => meshesUploaded),
      [0, 0],
    );
    return stats.frames.map(({ shadowTilesDrawn }) => shadowTilesDrawn);
  };
  const [all, ...later] = await drawn('lights.lamp0.intensity', [
    [0, 1],
    [1, 2],
  ]);
  t.same(later, [0, 0]);
  t.same(
    await drawn('lights.lamp1.position.z', [
      [0, 0],
      [1, 0.02],
    ]),
    [all, all / 3, all / 3],
  );
  t.same(
    await drawn('objects.block2.position.z', [
      [0, 0],
      [1, 0.02],
    ]),
    [all, all / 3, all / 3],
  );
});

t.test('a light that reaches nothing in view costs no tile', async (t) => {
  const far = {
    ...row,
    lights: [...lamps, { ...lamps[0], name: 'far', position: [5.8, 0.8, 0] }],
    objects: [...row.objects, { shape: 'box', position: [5.5, 0.15, 0], scale: 0.3 }],
  };
  const [without, withIt] = [(await render(row)).stats, (await render(far)).stats];
  t.match(withIt, { shadowedLights: 3, shadowTilesDrawn: without.shadowTilesDrawn });
});

t.test('a small atlas lowers tiles, and one too small says which shadows it lost', async (t) => {
  const codes = async (atlasSize) =>
    (await render({ ...row, width: 1400, height: 1400, quality: 'standard', shadows: { atlasSize } })).warnings;
  t.match(await codes(64), [{ code: 'shadow-resolution-lowered' }]);
  t.match(await codes(16), [{ code: 'shadow-dropped', message: /lamp/ }]);
});

t.test('the atlas comes out as a picture with outlined tiles', async (t) => {
  const { outputs, stats } = await render({ ...row, showShadowAtlas: true });
  t.match(outputs[1], { kind: 'shadowAtlas', name: 'image-shadowAtlas.png' });
  const [red, , blue] = (await readImage(outputs[1].bytes)).pixel(0, 0);
  t.not(red, blue);
  t.ok(stats.shadowAtlas.full > 0 && stats.shadowAtlas.full <= 1);
});
