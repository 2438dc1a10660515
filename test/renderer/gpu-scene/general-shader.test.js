import t from 'tap';
import { oneMesh, paint, QUAD } from '../../support/gltf.js';
import { render } from '../../support/render.js';

const camera = { projection: 'orthographic', height: 1, position: [0, 0, 3], target: [0, 0, 0] };
const job = { model: 'model.glb', width: 16, height: 16, format: 'exr', camera, world: { color: [1, 1, 1] } };
const flat = (...color) =>
  paint(2, 2, () => color)
    .png()
    .toBuffer();
const middle = ({ channels }) => ['R', 'G', 'B'].map((name) => channels[name][8 * 16 + 8]);
const each = (values) => Array(4).fill(values).flat();

t.test('materials with other maps, on meshes with other streams, share one shader', async (t) => {
  const [red, level] = [await flat(255, 0, 0), await flat(128, 128, 255)];
  const { POSITION, indices } = QUAD;
  const lit = async (geometry, material) => render(job, { 'model.glb': oneMesh(geometry, material).glb() });
  const black = { baseColorFactor: [0, 0, 0, 1], metallicFactor: 0 };
  const plain = await lit(QUAD, () => ({ pbrMetallicRoughness: black }));
  const [sheen] = middle(plain.image);

  const cases = {
    'an emission map': [
      QUAD,
      (builder) => ({ pbrMetallicRoughness: black, emissiveFactor: [1, 1, 1], emissiveTexture: builder.texture(red) }),
      [1 + sheen, sheen, sheen],
    ],
    'a level normal map, with no tangents': [
      QUAD,
      (builder) => ({ pbrMetallicRoughness: black, normalTexture: builder.texture(level) }),
      [sheen, sheen, sheen],
    ],
    'black vertex colours and no other stream': [
      { POSITION, indices, COLOR_0: each([0, 0, 0]) },
      () => ({ pbrMetallicRoughness: { metallicFactor: 0 } }),
      [sheen, sheen, sheen],
    ],
  };
  for (const [name, [geometry, material, wanted]] of Object.entries(cases)) {
    const { image, stats } = await lit(geometry, material);
    t.equal(stats.pipelinesCompiled, 0, `${name} compiles nothing`);
    t.ok(
      middle(image).every((value, i) => Math.abs(value - wanted[i]) < 0.005),
      `${name} gives ${middle(image)}`,
    );
  }
});
