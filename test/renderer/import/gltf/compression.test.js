import t from 'tap';
import { dracoGlb, meshoptGlb, unpackGlb } from '../../../support/compressed-gltf.js';
import { BOX, load, oneMesh, packGlb } from '../../../support/gltf.js';

const source = oneMesh(
  { ...BOX, COLOR_0: Uint8Array.from({ length: 96 }, (_, i) => (i % 3 ? 255 : 51)) },
  { pbrMetallicRoughness: { metallicFactor: 0 } },
);
source.json.accessors.find(({ componentType }) => componentType === 5121).normalized = true;

/** Each triangle's corners as text, in an order that no encoder's reordering changes. */
function trianglesOf(model) {
  const { indices, positions, normals, uv0, colors } = model.nodes[0].primitives[0].geometry;
  const corner = (vertex) =>
    [positions, normals, uv0, colors].flatMap((values) => {
      const width = values.length / (positions.length / 3);
      return [...values.subarray(vertex * width, (vertex + 1) * width)].map((value) => Math.round(value * 10));
    });
  return Array.from({ length: indices.length / 3 }, (_, i) => {
    const turns = [0, 1, 2].map((first) => [0, 1, 2].map((c) => corner(indices[i * 3 + ((first + c) % 3)])).join(' '));
    return turns.sort()[0];
  }).sort();
}

const expected = trianglesOf(await load(source));
const meshopt = await meshoptGlb(source);
const ratified = Buffer.from(meshopt.toString('latin1').replaceAll('EXT_meshopt', 'KHR_meshopt'), 'latin1');
const files = { Draco: await dracoGlb(source), meshopt, 'meshopt as KHR': ratified };

for (const [name, glb] of Object.entries(files)) {
  t.test(`${name} gives the triangles of the plain file, even after a damaged one`, async (t) => {
    const { json, binary } = unpackGlb(glb);
    await t.rejects(load(packGlb(json, binary.fill(0xee))), { code: 'invalid-model', message: /is damaged/ });
    const model = await load(glb);
    t.same(trianglesOf(model), expected);
    t.same(model.warnings, []);
  });
}

t.test('compressed data is held to the limits whatever it declares', async (t) => {
  const understated = unpackGlb(files.Draco);
  for (const accessor of understated.json.accessors) accessor.count = 3;
  await t.rejects(load(packGlb(understated.json, understated.binary), { limits: { triangles: 11 } }), {
    code: 'limit-exceeded',
    message: 'The Draco data of model.glb: 12 is over',
  });

  const { json, binary } = unpackGlb(meshopt);
  for (const view of json.bufferViews) view.extensions.EXT_meshopt_compression.count = 3e12;
  await t.rejects(load(packGlb(json, binary)), { code: 'limit-exceeded', message: /geometryBytes/ });
});
