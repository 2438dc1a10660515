// Whatever is done to a file, the reader gives a sound model or a JobError, and nothing else.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import t from 'tap';
import { decodeImage } from '#renderer/codecs/decode/decode-image.js';
import { dracoGlb, meshoptGlb, unpackGlb } from '../../../support/compressed-gltf.js';
import { BOX, load, oneMesh, packGlb, paint, QUAD, zip } from '../../../support/gltf.js';

const settings = { seed: Number(process.env.FUZZ_SEED ?? 5), numRuns: Number(process.env.FUZZ_RUNS ?? 250) };
t.setTimeout(settings.numRuns * 500);
const limits = { geometryBytes: 1e7, triangles: 1e5, imagePixels: 1e6, unzippedBytes: 1e7 };

/** Uses every part of the reader. */
async function richModel() {
  const image = await paint(4, 4, (x, y) => [x * 60, y * 60, 0])
    .png()
    .toBuffer();
  const four = (values) => [0, 1, 2, 3].flatMap(() => values);
  const skinned = { JOINTS_0: Uint8Array.from(four([0, 0, 0, 0])), WEIGHTS_0: four([1, 0, 0, 0]) };
  const builder = oneMesh({ ...QUAD, ...skinned, COLOR_0: four([1, 1, 1]), _HEAT: [1, 2, 3, 4] }, (builder) => ({
    pbrMetallicRoughness: { baseColorFactor: [1, 1, 1, 1], roughnessFactor: 0.5 },
    normalTexture: {
      ...builder.texture(image, { wrapS: 33071 }),
      extensions: { KHR_texture_transform: { texCoord: 0, scale: [2, 2] } },
    },
    alphaMode: 'MASK',
  }));
  const { json } = builder;
  const indices = { bufferView: builder.view(Uint8Array.of(1)), componentType: 5121 };
  const sparse = {
    count: 1,
    indices,
    values: { bufferView: builder.view(Float32Array.of(1, 2, 3), { byteStride: 12 }) },
  };
  Object.assign(json.meshes[0].primitives[0], {
    mode: 5,
    targets: [{ POSITION: builder.add('accessors', { componentType: 5126, type: 'VEC3', count: 4, sparse }) }],
    extensions: { KHR_materials_variants: { mappings: [{ material: 0, variants: [0] }] } },
  });
  json.extensionsUsed = ['KHR_lights_punctual'];
  json.extensions = {
    KHR_materials_variants: { variants: [{ name: 'a' }] },
    KHR_lights_punctual: { lights: [{ type: 'spot', spot: {} }] },
  };
  const matrix = [1, 0, 0, 0, 0, 2, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
  json.nodes[0].skin = builder.add('skins', { joints: [1], inverseBindMatrices: builder.accessor(matrix, 16) });
  const camera = builder.add('cameras', { type: 'perspective', perspective: { yfov: 1, znear: 1 } });
  builder.node({ children: [0], matrix, camera, extensions: { KHR_lights_punctual: { light: 0 } } });
  const attributes = { ROTATION: builder.accessor([0, 0, 0, 1], 4) };
  builder.node({
    mesh: 0,
    weights: [1],
    rotation: [0, 1, 0, 0],
    extensions: { EXT_mesh_gpu_instancing: { attributes } },
  });
  builder.clip({ node: 0, path: 'weights' }, [0, 1], [0, 1], { interpolation: 'STEP' });
  builder.clip('/materials/0/alphaCutoff', [0, 1], [0, 1]);
  return builder;
}

function checkSound({ nodes, materials, skins }) {
  for (const node of nodes) {
    assert(
      [...node.translation, ...node.rotation, ...node.scale, ...(node.instances?.transforms ?? [])].every(
        (value) => !Number.isNaN(value),
      ),
    );
    for (const { geometry, material, targets, influences } of node.primitives) {
      const count = geometry.positions.length / 3;
      assert(materials[material] && geometry.indices.every((index) => index < count));
      const arrays = [
        [geometry.positions, 3],
        [geometry.normals, 3],
        [geometry.tangents, 4],
        [geometry.uv0, 2],
        [geometry.colors, 4],
      ];
      for (const [values, width] of [...arrays, ...targets.map(({ positions }) => [positions, 3])]) {
        assert(!values || (values.length === count * width && values.every(Number.isFinite)));
      }
      if (node.skin !== undefined) assert(influences.joints.every((joint) => joint < skins[node.skin].joints.length));
    }
  }
}

async function survives(bytes) {
  try {
    const model = await load(bytes, { limits });
    checkSound(model);
    const uses = model.materials.flatMap(({ textures }) => Object.values(textures));
    for (const { image } of uses) await decodeImage(image, { level: 1, srgb: true });
  } catch (error) {
    if (error.name !== 'JobError') throw error;
  }
}

const pathsIn = (value) =>
  typeof value === 'object'
    ? Object.keys(value).flatMap((key) => [[key], ...pathsIn(value[key]).map((rest) => [key, ...rest])])
    : [];

const WRONG = [
  undefined,
  null,
  true,
  -1,
  0,
  1,
  2,
  3,
  4,
  7,
  0.5,
  5120,
  5123,
  5126,
  2 ** 32,
  1e30,
  1e300,
  '',
  'VEC4',
  'MAT3',
  '__proto__',
  'data:',
  [],
  [0],
  [[]],
  {},
];

function withEdits(json, edits) {
  const copy = structuredClone(json);
  for (const [path, value] of edits) {
    const parent = path.slice(0, -1).reduce((object, key) => object?.[key], copy);
    if (parent && typeof parent === 'object') parent[path.at(-1)] = structuredClone(value);
  }
  return copy;
}

const rich = await richModel();
const glbs = { plain: rich.glb(), Draco: await dracoGlb(oneMesh(BOX)), meshopt: await meshoptGlb(oneMesh(BOX)) };
const some = (arbitrary) => fc.array(arbitrary, { minLength: 1, maxLength: 3 });
const fuzz = (t, files) => t.resolves(fc.assert(fc.asyncProperty(files, survives), settings));

function damaged(bytes) {
  const place = fc.noBias(fc.nat(bytes.length - 1));
  const overwritten = some(fc.tuple(place, fc.nat(255))).map((edits) => {
    const copy = Buffer.from(bytes);
    for (const [at, byte] of edits) copy[at] = byte;
    return copy;
  });
  return fc.oneof(
    { arbitrary: overwritten, weight: 9 },
    place.map((end) => bytes.subarray(0, end)),
  );
}

t.test('the unharmed model is sound', async (t) => {
  const model = await load(rich);
  t.doesNotThrow(() => checkSound(model));
  t.same(model.warnings, []);
});

for (const [name, glb] of Object.entries(glbs)) {
  const { json, binary } = unpackGlb(glb);
  const edits = some(fc.noBias(fc.tuple(fc.constantFrom(...pathsIn(json)), fc.constantFrom(...WRONG))));
  t.test(`${name}: wrong values in the JSON`, (t) =>
    fuzz(
      t,
      edits.map((list) => packGlb(withEdits(json, list), binary)),
    ),
  );
  t.test(`${name}: damaged binary data`, (t) =>
    fuzz(
      t,
      damaged(binary).map((bytes) => packGlb(json, bytes)),
    ),
  );
}
t.test('a damaged GLB', (t) => fuzz(t, damaged(glbs.plain)));
t.test('a damaged zip', (t) =>
  fuzz(t, damaged(zip({ 'a/a.gltf': oneMesh().gltf('a.bin'), 'a/a.bin': oneMesh().binary }))),
);
