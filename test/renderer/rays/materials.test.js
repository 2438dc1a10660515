import sharp from 'sharp';
import t from 'tap';
import { openDevice } from '#renderer/gpu/open-device.js';
import { RAY_CULL_BACK, RAY_SHADOW, RAY_THROUGH_GLASS } from '#renderer/rays/ray.js';
import { near } from '../../support/evaluator.js';
import { GltfBuilder, QUAD } from '../../support/gltf.js';
import { tracedScene } from '../../support/rays.js';

const gpu = await openDevice({});
t.teardown(() => gpu.destroy());

const png = (side, texelAt) => {
  const texels = Array.from({ length: side * side }, (_, i) => texelAt(i % side, Math.floor(i / side)));
  return sharp(Uint8Array.from(texels.flat()), { raw: { width: side, height: side, channels: 4 } })
    .png()
    .toBuffer();
};
const toward = (x, y, flags = 0) => ({ origin: [x, y, 1], direction: [0, 0, -1], flags });
const down = (x, z, flags = 0) => ({ origin: [x, 1, z], direction: [0, -1, 0], flags });
const sheet = (material, y, more) => ({ shape: 'plane', material, position: [0, y, 0], ...more });

/** Runs a test of one scene with the WebAssembly kernel and with the WGSL traversal. */
const inBoth = (name, job, model, body) =>
  t.test(name, async (t) => {
    for (const traversal of ['kernel', 'shader']) {
      const files = model ? { 'a.glb': model.glb() } : {};
      const traced = await tracedScene(gpu, { ...job, ...(model && { model: 'a.glb' }) }, { files, traversal });
      await t.test(traversal, (t) => body(t, traced.trace));
      traced.destroy();
    }
  });

const glass = { baseColor: [1, 0.5, 0.25], metallic: 0, roughness: 0.1, transmission: 1, ior: 1.7, thickness: 1 };
/** Each face tints the light, and reflects 2.2 times its reflectance at normal incidence. */
const afterFaces = (count) => glass.baseColor.map((tint) => (tint * (1 - 2.2 * (0.7 / 2.7) ** 2)) ** count);
const more = { attenuationColor: [1, 0.5, 0.25], attenuationDistance: 2, dispersion: 0.5, clearcoat: 0.4 };
const layered = {
  materials: {
    glass: { ...glass, ...more },
    lamp: { emission: [1e6, 2, 0] },
    sign: { unlit: true, baseColor: [0.2, 0.4, 0.6] },
  },
  objects: [
    { shape: 'box', material: 'glass', scale: [1, 0.2, 1], position: [0, 0.5, 0] },
    sheet('lamp', 0, { shadow: false }),
    sheet('glass', -0.5),
    sheet('sign', -1, { scale: 4 }),
  ],
};
inBoth('constant materials, and each kind of ray in one call', layered, undefined, async (t, trace) => {
  const [first, through, blocked, lit, inside, culled, unlit] = await trace([
    down(0.1, 0.2),
    down(0, 0, RAY_THROUGH_GLASS),
    { ...down(0.1, 0.2, RAY_SHADOW), reach: 1.9 },
    { ...down(0.1, 0.2, RAY_SHADOW | RAY_THROUGH_GLASS), reach: 1.9 },
    { ...down(0.1, 0.2), origin: [0.1, 0.5, 0.2] },
    { ...down(0.1, 0.2, RAY_CULL_BACK), origin: [0.1, 0.5, 0.2] },
    down(1.5, 0),
  ]);
  t.match(first, { front: 1, solid: 1, transmission: 1, metallic: 0, unlit: 0, dispersion: 0.5 });
  near(t, [first.distance, first.ior, first.roughness, first.clearcoat], [0.4, 1.7, 0.1, 0.4], 'factors', 1e-4);
  near(t, first.absorption, [0, Math.LN2 / 2, Math.LN2], 'absorption');
  near(t, [through.distance, ...through.emission], [1, 1e6, 2, 0], 'a ray through glass reaches the lamp');
  near(t, through.transmittance, afterFaces(2), 'with the tint of two faces, though it meets their edges', 1e-3);
  t.same([blocked.found, lit.found], [1, 0]);
  near(t, lit.transmittance, afterFaces(3), 'a shadow ray passes what casts no shadow', 1e-3);
  near(t, [inside.distance, inside.front, ...inside.normal], [0.1, 0, 0, 1, 0], 'a back face');
  near(t, culled.distance, 0.5, 'is passed by a ray that culls');
  near(t, [unlit.unlit, ...unlit.emission, ...unlit.baseColor], [1, 0.2, 0.4, 0.6, 0, 0, 0], 'unlit');
});

const textured = new GltfBuilder();
{
  const stripes = await png(256, (x, y) => (y >= 128 ? [0, 0, 255, 255] : x & 2 ? [255, 0, 0, 255] : [0, 255, 0, 255]));
  const leaning = textured.texture(await png(4, () => [204, 128, 230, 255]));
  const pbrMetallicRoughness = { baseColorTexture: textured.texture(stripes), metallicRoughnessTexture: leaning };
  const material = textured.material({ pbrMetallicRoughness, normalTexture: leaning });
  textured.node({ mesh: textured.mesh(QUAD, { material }) });
  const COLOR_0 = [0, 0, 1, 1, 0, 1, 1, 1, 1, 0, 1, 1];
  textured.node({ mesh: textured.mesh({ ...QUAD, COLOR_0 }), translation: [1, 0, 0] });
}
inBoth('textures, normal maps and vertex colours', {}, textured, async (t, trace) => {
  const rays = [toward(1 / 256, 0.25), toward(3 / 256, 0.25), toward(0, -0.25), toward(1.2, -0.1)];
  const sharply = await trace(rays);
  const colors = sharply.map(({ baseColor }) => baseColor);
  near(t, colors, [0, 1, 0, 1, 0, 0, 0, 0, 1, 0.7, 0.4, 1], 'colours', 0.01);
  near(t, [sharply[0].roughness, sharply[0].metallic], [128 / 255, 230 / 255], 'roughness and metal', 1e-3);
  near(t, [sharply[0].normal, sharply[0].faceNormal], [0.6, 0, 0.8, 0, 0, 1], 'the normal leans along u', 0.01);
  const [widely] = await trace(rays, 0.3);
  near(t, [widely.baseColor, widely.normal], [0.5, 0.5, 0, 0, 0, 1], 'a wide cone averages the stripes', 0.02);
});

const cutOut = new GltfBuilder();
{
  const half = cutOut.texture(await png(64, (x) => [255, 255, 255, x < 32 ? 255 : 0]));
  const baseColorTexture = { ...half, extensions: { KHR_texture_transform: { scale: [2, 1] } } };
  const masked = cutOut.material({ alphaMode: 'MASK', pbrMetallicRoughness: { baseColorTexture } });
  const blended = cutOut.material({ alphaMode: 'BLEND', pbrMetallicRoughness: { baseColorFactor: [1, 1, 1, 0.3] } });
  cutOut.node({ mesh: cutOut.mesh(QUAD, { material: masked }) });
  cutOut.node({ mesh: cutOut.mesh(QUAD, { material: blended }), translation: [2, 0, 0] });
}
inBoth('cut-outs are exact, and blended surfaces are hit as often as their alpha', {}, cutOut, async (t, trace) => {
  for (const flags of [0, RAY_SHADOW]) {
    const hits = await trace([-0.4, -0.251, -0.249, 0.1, 0.4].map((x) => toward(x, 0.1, flags)));
    t.same(
      hits.map(({ found }) => found),
      [1, 1, 0, 1, 0],
    );
  }
  const hits = await trace(Array.from({ length: 2000 }, (_, seed) => toward(2.1, 0.2, seed << 16)));
  near(t, hits.filter(({ found }) => found).length / hits.length, 0.3, 'the share that hits', 0.03);
});

const computed = {
  materials: {
    ramp: { baseColor: '[position.x + 0.5, object.shade, 0]', normal: 'bump(position.x, 0.1)' },
    slats: { alpha: 'position.x + position.y > 0.4 ? 1 : 0', alphaCutoff: 0.5 },
  },
  objects: [sheet('slats', 0.4), sheet('slats', 0.2), sheet('ramp', 0, { attributes: { shade: 0.75 } })],
};
inBoth(
  'expressions are evaluated, and rays go on where one cuts the surface away',
  computed,
  undefined,
  async (t, trace) => {
    const hits = await trace([down(0.1, 0.2), down(-0.3, 0.2)]);
    near(
      t,
      hits.map(({ distance }) => distance),
      [0.6, 1],
      'distances',
    );
    near(t, hits[1].baseColor, [0.2, 0.75, 0], 'colour', 1e-3);
    const shadows = await trace([0.1, -0.3].map((x) => ({ ...down(x, 0.2, RAY_SHADOW), reach: 0.9 })));
    t.same(
      shadows.map(({ found }) => found),
      [1, 0],
    );
  },
);
