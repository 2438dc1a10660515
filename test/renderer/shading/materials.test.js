import t from 'tap';
import { oneMesh, paint, QUAD } from '../../support/gltf.js';
import { render } from '../../support/render.js';
import { glowing, MATTE } from '../../support/scenes.js';

const front = { projection: 'orthographic', height: 1, position: [0, 0, 3], target: [0, 0, 0] };
const base = { width: 16, height: 16, format: 'exr', camera: front, world: { color: [0, 0, 0] } };
const UNLIT = { KHR_materials_unlit: {} };
const near = (t, found, wanted, message, tolerance = 0.01) =>
  t.ok(
    wanted.every((value, i) => Math.abs(found[i] - value) <= tolerance),
    `${message}: ${found}`,
  );
const show = async (builder, rest) =>
  (await render({ ...base, model: 'm.glb', ...rest }, { 'm.glb': builder.glb() })).image;

t.test('a fine checker of black and white averages to half the light, whatever size it is decoded at', async (t) => {
  const checker = await paint(512, 512, (x, y) => Array(3).fill((x + y) % 2 ? 255 : 0))
    .png()
    .toBuffer();
  const model = oneMesh(QUAD, (b) => ({
    pbrMetallicRoughness: { baseColorTexture: b.texture(checker) },
    extensions: UNLIT,
  }));
  near(t, (await show(model)).pixel(8, 8), [0.5, 0.5, 0.5, 1], 'minified');
});

t.test('vertex colours multiply the texture of the second UV set', async (t) => {
  const halves = await paint(2, 1, (x) => (x ? [0, 255, 0] : [255, 0, 0]))
    .png()
    .toBuffer();
  const geometry = { ...QUAD, TEXCOORD_1: Array(4).fill([0.75, 0.5]).flat(), COLOR_0: Array(12).fill(0.25) };
  const model = oneMesh(geometry, (b) => ({
    pbrMetallicRoughness: { baseColorTexture: { ...b.texture(halves), texCoord: 1 } },
    extensions: UNLIT,
  }));
  near(t, (await show(model)).pixel(2, 8), [0, 0.25, 0, 1], 'left side');
});

t.test('a normal map leans the normal towards +U and -V, with normals or without, mirrored or not', async (t) => {
  const leaning = [0.48, 0.6, 0.64];
  const map = await paint(1, 1, () => leaning.map((value) => Math.round(value * 127.5 + 127.5)))
    .png()
    .toBuffer();
  const material = (b) => ({
    normalTexture: b.texture(map),
    pbrMetallicRoughness: { metallicFactor: 0 },
    extensions: { KHR_materials_specular: { specularFactor: 0 } },
  });
  for (const geometry of [QUAD, { ...QUAD, NORMAL: undefined }]) {
    for (const mirror of [1, -1]) {
      const lights = [{ type: 'sun', direction: [-0.48 * mirror, -0.6, -0.64], intensity: Math.PI }];
      const image = await show(oneMesh(geometry, material), {
        model: undefined,
        objects: [{ model: 'm.glb', scale: [mirror, 1, 1] }],
        lights,
      });
      near(t, image.pixel(8, 8), [1, 1, 1, 1], `normals ${Boolean(geometry.NORMAL)}, mirror ${mirror}`);
    }
  }
});

t.test('the back of a surface shows only if it is double sided', async (t) => {
  const camera = { ...front, position: [0, 0, -3] };
  t.equal((await show(oneMesh(QUAD, { extensions: UNLIT }), { camera })).pixel(8, 8)[3], 0);
  t.equal((await show(oneMesh(QUAD, { extensions: UNLIT, doubleSided: true }), { camera })).pixel(8, 8)[3], 1);
});

const sheet = (material, z) => ({ shape: 'plane', rotation: [90, 0, 0], position: [0, 0, z], scale: 2, material });

t.test('blended sheets compose far to near in any order, and a mask is all or nothing', async (t) => {
  const materials = {
    red: { unlit: true, baseColor: [1, 0, 0], alpha: 0.5 },
    blue: { unlit: true, baseColor: [0, 0, 1], alpha: 0.5 },
    cut: { unlit: true, alpha: 0.4, alphaMode: 'mask' },
  };
  const objects = [sheet('red', 0.2), sheet('cut', 0.4), sheet('blue', 0)];
  for (const order of [objects, objects.toReversed()]) {
    near(
      t,
      (await render({ ...base, materials, objects: order })).image.pixel(8, 8),
      [0.5, 0, 0.25, 0.75],
      'red over blue',
    );
  }
});

t.test('glass tints what is behind it by Beer-Lambert', async (t) => {
  const glass = {
    ...MATTE,
    roughness: 0,
    transmission: 1,
    thickness: 0.5,
    attenuationColor: [0.25, 0.5, 1],
    attenuationDistance: 0.5,
  };
  const { image } = await render({
    ...base,
    materials: { glass, lamp: glowing([2, 2, 2]) },
    objects: [sheet('glass', 0.5), sheet('lamp', -1)],
  });
  // The sheet's scale doubles its thickness.
  near(t, image.pixel(8, 8), [2 / 16, 2 / 4, 2, 1], 'two attenuation distances');
});
