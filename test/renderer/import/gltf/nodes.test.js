import fc from 'fast-check';
import t from 'tap';
import { mat4d, quatd } from 'wgpu-matrix';
import { GltfBuilder, load, oneMesh, QUAD } from '../../../support/gltf.js';

const compose = ({ translation, rotation, scale }) =>
  mat4d.scale(mat4d.multiply(mat4d.translation(translation), mat4d.fromQuat(rotation)), scale);
const isNear = (a, b) => a.length === b.length && [...a].every((value, i) => Math.abs(value - b[i]) < 1e-6);

async function nodeOf(fields) {
  const builder = new GltfBuilder();
  builder.node(fields);
  return (await load(builder)).nodes[0];
}

t.test('a matrix is decomposed exactly, mirrored or not', async (t) => {
  const triple = (values) => fc.tuple(values, values, values);
  const transforms = fc.record({
    translation: triple(fc.integer({ min: -7e6, max: 7e6 })),
    rotation: triple(fc.integer({ min: -4, max: 4 })).map((turns) =>
      quatd.fromEuler(...turns.map((n) => (n * Math.PI) / 4), 'xyz'),
    ),
    scale: triple(fc.constantFrom(-2, 0.001, 1, 30)),
  });
  const property = fc.asyncProperty(transforms, async (transform) => {
    const node = await nodeOf({ matrix: [...compose(transform)] });
    return node.matrix === undefined && isNear(compose(node), compose(transform));
  });
  await t.resolves(fc.assert(property, { seed: 2, numRuns: 200 }));
});

t.test('a sheared matrix is kept as it is', async (t) => {
  const matrix = [1, 0, 0, 0, 0.5, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
  t.same([...(await nodeOf({ matrix })).matrix], matrix);
});

t.test('instances are rows of their matrices, with their own attributes', async (t) => {
  const builder = oneMesh();
  const attributes = {
    TRANSLATION: builder.accessor([1, 2, 3], 3),
    ROTATION: builder.accessor(Int16Array.of(0, 0, 23170, 23170), 4, { normalized: true }),
    SCALE: builder.accessor([4, 5, 6], 3),
    _AGE: builder.accessor([7]),
  };
  builder.json.nodes[0].extensions = { EXT_mesh_gpu_instancing: { attributes } };
  const { instances } = (await load(builder)).nodes[0];
  t.ok(isNear(instances.transforms, [0, -5, 0, 1, 4, 0, 0, 2, 0, 0, 6, 3]));
  t.same([...instances.attributes._AGE.values], [7]);
});

t.test('nodes share a mesh, and lay their extras and weights over its', async (t) => {
  const builder = new GltfBuilder();
  const target = { POSITION: builder.accessor(QUAD.POSITION, 3) };
  const mesh = builder.mesh(QUAD, { targets: [target, target] });
  Object.assign(builder.json.meshes[mesh], { weights: [0.5], extras: { wear: 1, lot: 2 } });
  builder.node({ mesh, extras: 'a note' });
  builder.node({ mesh, weights: [0, 1], extras: { wear: 3 }, extensions: { KHR_node_visibility: { visible: false } } });
  const [first, second] = (await load(builder)).nodes;
  t.equal(first.primitives[0], second.primitives[0]);
  t.same([first.weights, first.extras, first.visible], [[0.5, 0], { wear: 1, lot: 2 }, true]);
  t.same([second.weights, second.extras, second.visible], [[0, 1], { wear: 3, lot: 2 }, false]);
});

t.test('scenes list each tree once, and a file without any shows all', async (t) => {
  const builder = new GltfBuilder();
  builder.json.nodes = [{ children: [1] }, {}, {}];
  Object.assign(builder.json, { scene: 1, scenes: [{ nodes: [2] }, { name: 'all', nodes: [0, 1, 0] }] });
  const { scenes, defaultScene } = await load(builder);
  t.same([scenes[1], defaultScene], [{ name: 'all', roots: [0] }, 1]);
  delete builder.json.scenes;
  t.same((await load(builder)).scenes, [{ name: '', roots: [0, 2] }]);
});

t.test("lights and cameras have the specification's defaults", async (t) => {
  const builder = new GltfBuilder();
  const lights = [{ type: 'directional' }, { type: 'spot', intensity: 5e4, range: 3, spot: { innerConeAngle: 0.1 } }];
  builder.json.extensions = { KHR_lights_punctual: { lights } };
  builder.add('cameras', { type: 'orthographic', orthographic: { xmag: 1, ymag: 2, znear: 0, zfar: 9 } });
  const camera = builder.add('cameras', { name: 'hero', type: 'perspective', perspective: { yfov: 0.5, znear: 0.1 } });
  builder.node({ camera, extensions: { KHR_lights_punctual: { light: 1 } } });
  const model = await load(builder);
  t.has(model.nodes[0], { camera: 1, light: 1 });
  t.has(model.lights, [
    { type: 'sun', color: [1, 1, 1], intensity: 1, range: Infinity },
    { type: 'spot', intensity: 5e4, range: 3, innerConeAngle: 0.1, outerConeAngle: Math.PI / 4 },
  ]);
  t.has(model.cameras, [
    { type: 'orthographic', xmag: 1, ymag: 2, zfar: 9 },
    { name: 'hero', yfov: 0.5, zfar: undefined },
  ]);
});

t.test('skins have a matrix for each joint, and joints must exist', async (t) => {
  const each = (values) => [0, 1, 2, 3].flatMap(() => values);
  const builder = oneMesh({ ...QUAD, JOINTS_0: Uint8Array.from(each([1, 0, 0, 0])), WEIGHTS_0: each([1, 0, 0, 0]) });
  const joints = [builder.node(), builder.node()];
  const matrices = [mat4d.identity(), mat4d.translation([1, 2, 3])];
  const inverseBindMatrices = builder.accessor(
    matrices.flatMap((matrix) => [...matrix]),
    16,
  );
  builder.json.nodes[0].skin = builder.add('skins', { joints, inverseBindMatrices });
  t.same((await load(builder)).skins, [{ joints, inverseBindMatrices: matrices }]);
  joints.pop();
  await t.rejects(load(builder), { message: /joint index out of range: 1, and \/skins\/0\/joints has 1/ });
});

t.test('channels of clips all become pointers, and an unplayable one is a warning', async (t) => {
  const builder = oneMesh(QUAD, {});
  const roughness = '/materials/0/pbrMetallicRoughness/roughnessFactor';
  builder.clip({ node: 0, path: 'rotation' }, [0], Int8Array.of(0, 0, 0, 127), { name: 'turn', interpolation: 'STEP' });
  builder.json.accessors.at(-1).normalized = true;
  builder.clip(roughness, [0, 1], [0, 0, 0, 0, 1, 0], { width: 1, interpolation: 'CUBICSPLINE' });
  builder.clip({ node: 0, path: 'scale' }, [0, 1], [1, 1, 1], { width: 3 });
  builder.clip(roughness, [1, 0], [0, 1]);
  const { clips, warnings } = await load(builder);
  const turn = {
    pointer: '/nodes/0/rotation',
    interpolation: 'STEP',
    times: Float32Array.of(0),
    values: Float32Array.of(0, 0, 0, 1),
  };
  t.same(clips[0], { name: 'turn', channels: [turn] });
  t.has(clips[1].channels, [{ pointer: roughness, interpolation: 'CUBICSPLINE' }]);
  t.same([clips[2].channels, clips[3].channels], [[], []]);
  t.match(warnings, [{ message: /animations\/2.* has 3 numbers/ }, { message: /animations\/3.* back in time/ }]);
});
