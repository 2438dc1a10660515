import t from 'tap';
import { encodeExr } from '#renderer/codecs/encode/exr.js';
import { oneMesh, paint, QUAD } from '../../support/gltf.js';
import { render } from '../../support/render.js';
import { floorAt, floorPixels, floorScene, MATTE, mean, MIRROR } from '../../support/scenes.js';

function panorama(radianceAt) {
  const [width, height] = [128, 64];
  const colors = Array.from({ length: width * height }, (_, i) => {
    const [turn, polar] = [
      (((i % width) + 0.5) / width - 0.5) * 2 * Math.PI,
      ((Math.floor(i / width) + 0.5) / height) * Math.PI,
    ];
    return radianceAt(Math.sin(polar) * Math.cos(turn), Math.cos(polar), Math.sin(polar) * Math.sin(turn));
  });
  const channels = Object.fromEntries(
    [...'RGB'].map((name, c) => [name, Float32Array.from(colors, (color) => color[c])]),
  );
  return encodeExr({ width, height, channels });
}
const close = (found, wanted, share) =>
  wanted.every((value, i) => Math.abs(found[i] - value) <= share * Math.max(...wanted));
const gradient = { 'w.exr': await panorama((x, y, z) => [1 + x, 1 + y, 1 + z]) };
const ball = (material, world) => ({
  width: 33,
  height: 33,
  format: 'exr',
  world: { environment: 'w.exr', ...world },
  materials: { m: material },
  objects: [{ shape: 'sphere', material: 'm' }],
  camera: { position: [5, 0, 0], target: [0, 0, 0], fov: 20 },
});

t.test('a panorama lies the right way round in reflections, in matte light and behind the scene', async (t) => {
  const middle = async (material, world) => (await render(ball(material, world), gradient)).image.pixel(16, 16);
  t.ok(close(await middle(MIRROR), [2, 1, 1], 0.02));
  // The cosine lobe keeps two thirds of a linear gradient.
  t.ok(close(await middle(MATTE), [5 / 3, 1, 1], 0.02));
  t.ok(close(await middle(MIRROR, { rotation: 90, strength: 2 }), [2, 2, 4], 0.02));
  for (const blur of [0, 0.1]) t.ok(close(await middle({ alpha: 0 }, { visible: true, blur }), [0, 1, 1, 1], 0.03));
});

t.test('values beyond half floats survive', async (t) => {
  const files = { 'w.exr': await panorama((x) => (x > 0 ? [1e6, 1e5, 1] : [1, 1, 1])) };
  const { image } = await render(ball(MIRROR, {}), files);
  t.equal(image.types.R, 'float');
  t.ok(close(image.pixel(16, 16), [1e6, 1e5], 0.02));
  t.match((await render({ ...ball(MIRROR, {}), precision: 'half' }, files)).warnings, [{ code: 'values-clipped' }]);
  t.equal((await render(ball(MIRROR, {}), gradient)).image.types.R, 'half');
});

t.test('a sphere hides from a floor the share of the sky that its form factor gives', async (t) => {
  // So dark a floor gets next to nothing from the estimate of further bounces.
  const materials = { matte: { ...MATTE, baseColor: [0.02, 0.02, 0.02] } };
  const objects = [{ shape: 'sphere', position: [0, 1.25, 0], scale: 2, material: 'matte' }];
  const camera = { projection: 'orthographic', height: 8, position: [0, 0.2, 0], target: [0, 0, 0], up: [0, 0, -1] };
  for (const [quality, tolerance] of [
    ['standard', 0.08],
    ['high', 0.04],
  ]) {
    const { image } = await render(
      floorScene({ materials, objects, camera, quality, samples: 2, world: { color: [50, 50, 50] } }),
    );
    for (const x of [0.0625, 1.0625, 2.0625]) {
      const open = 1 - 1.25 / Math.hypot(x, 1.25) ** 3;
      t.ok(
        Math.abs(floorAt(image, x, 0)[0] - open) < tolerance,
        `${quality} at ${x}: ${floorAt(image, x, 0)[0]} for ${open}`,
      );
    }
  }
});

t.test('at high, the shadow of the world goes on converging as samples accumulate', async (t) => {
  const materials = { matte: { ...MATTE, baseColor: [0.02, 0.02, 0.02] } };
  const objects = [{ shape: 'sphere', position: [0, 1.25, 0], scale: 2, material: 'matte' }];
  const camera = { projection: 'orthographic', height: 8, position: [0, 0.2, 0], target: [0, 0, 0], up: [0, 0, -1] };
  const scene = floorScene({ materials, objects, camera, quality: 'high', world: { color: [50, 50, 50] } });
  // The true shadow is round, so whatever differs between a pixel and its mirror images is error.
  const lumpiness = async (samples) => {
    const pixels = floorPixels((await render({ ...scene, samples })).image);
    return Math.sqrt(mean(pixels.map(({ value }, i) => (value - pixels[(i % 64) * 64 + (i >> 6)].value) ** 2)));
  };
  const errors = [await lumpiness(16), await lumpiness(96), await lumpiness(400)];
  t.ok(errors[1] < errors[0] * 0.7 && errors[2] < errors[1] * 0.7, errors.join());
});

t.test('an occlusion map and the measured occlusion do not multiply', async (t) => {
  const map = await paint(1, 1, () => [64, 64, 64])
    .png()
    .toBuffer();
  const material = (b) => ({
    occlusionTexture: b.texture(map),
    pbrMetallicRoughness: { metallicFactor: 0 },
    extensions: { KHR_materials_specular: { specularFactor: 0 } },
  });
  const job = {
    ...floorScene({ size: 16, world: { color: [1, 1, 1] } }),
    objects: [{ model: 'm.glb', rotation: [-90, 0, 0], scale: 8 }],
  };
  const beside = async (more) =>
    floorAt(
      (await render({ ...job, objects: [...job.objects, ...more] }, { 'm.glb': oneMesh(QUAD, material).glb() })).image,
      0.25,
      0,
    )[0];
  t.equal(await beside([{ shape: 'box', position: [-1.2, 1, 0], scale: 2 }]), await beside([]));
});

t.test('the ground is clear but for its shadows, which are black with soft alpha', async (t) => {
  const job = { ...floorScene(), objects: [{ shape: 'box', position: [0, 0.5, 0] }], ground: true };
  const soft = (await render({ ...job, world: { color: [1, 1, 1] } })).image;
  const alphas = [0.6, 0.9, 3.9].map((x) => floorAt(soft, x, 0)[3]);
  t.ok(alphas[0] > 0.2 && alphas[0] > alphas[1] && alphas[1] > 0 && alphas[2] === 0, `${alphas}`);
  t.same(floorAt(soft, 0.6, 0).slice(0, 3), [0, 0, 0]);
  const cast = (await render({ ...job, lights: [{ type: 'sun', direction: [1, -1, 0] }] })).image;
  t.same([floorAt(cast, 1, 0)[3], floorAt(cast, -1, 0)[3]], [1, 0]);
});
