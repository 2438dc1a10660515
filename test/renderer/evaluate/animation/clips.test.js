import t from 'tap';
import { BOX, oneMesh, paint, QUAD } from '../../../support/gltf.js';
import { columnOf, near, refuses, loadScene, verticesOf } from '../../../support/evaluator.js';

const staged = (model, fields) => loadScene({ model: 'a.glb', ...fields }, { 'a.glb': model.glb() });
const firstMesh = (scene) => scene.meshes.nodes[0];
const translation = { node: 0, path: 'translation' };

function walker() {
  const model = oneMesh(BOX);
  model.json.nodes[0].translation = [0, 0, 7];
  model.clip(translation, [0, 2], [0, 0, 7, 4, 0, 7], { name: 'Walk' });
  model.clip(translation, [0, 1], [0, 1, 7, 0, 3, 7], { name: 'Jump' });
  return model;
}
const positionIn = async (fields) => columnOf(firstMesh((await staged(walker(), fields)).scene), 3);

t.test('a model rests without a time, and otherwise plays the first clip or the one chosen', async (t) => {
  t.same(await positionIn({ clip: 'Jump' }), [0, 0, 7]);
  t.same(await positionIn({ time: 0.5 }), [1, 0, 7]);
  t.same(await positionIn({ time: 9 }), [4, 0, 7]);
  t.same(await positionIn({ time: 0.5, clip: 'Jump' }), [0, 2, 7]);
  t.same(await positionIn({ time: 0, clip: 1 }), [0, 1, 7]);
});

t.test("step, spherical and cubic keys follow glTF's formulas", async (t) => {
  const playing = async (...clip) => {
    const model = oneMesh(BOX);
    model.clip(...clip);
    return (await staged(model, { time: 0 })).at;
  };
  const step = await playing(translation, [0, 40 / 24], [1, 0, 0, 2, 0, 0], { interpolation: 'STEP' });
  t.same(
    [39, 40].map((frame) => columnOf(firstMesh(step(frame / 24)), 3)[0]),
    [1, 2],
  );

  const turn = await playing({ node: 0, path: 'rotation' }, [0, 1], [0, 0, 0, 1, 0, 0, Math.sin(Math.PI / 3), 0.5]);
  near(t, columnOf(firstMesh(turn(0.25)), 0), [Math.sqrt(3) / 2, 0.5, 0], 'a quarter of 120°');

  const spline = [9, 1, 3, -2, 5, 9].flatMap((x) => [x, 0, 0]);
  const cubic = await playing(translation, [1, 3], spline, { interpolation: 'CUBICSPLINE', width: 3 });
  const s = 0.3;
  const hermite =
    (2 * s ** 3 - 3 * s ** 2 + 1) * 1 +
    2 * (s ** 3 - 2 * s ** 2 + s) * 3 +
    (3 * s ** 2 - 2 * s ** 3) * 5 +
    2 * (s ** 3 - s ** 2) * -2;
  near(t, columnOf(firstMesh(cubic(1 + 2 * s)), 3)[0], hermite, 'Hermite');
});

t.test('morph weights come from a clip or a curve, and a pose that holds keeps its geometry', async (t) => {
  const model = oneMesh(QUAD);
  model.json.meshes[0].primitives[0].targets = [
    [0, 0, 1],
    [1, 0, 0],
  ].map((offset) => ({ POSITION: model.accessor(Array(4).fill(offset).flat(), 3) }));
  model.clip({ node: 0, path: 'weights' }, [0, 1], [0, 0, 1, 0], { width: 1 });
  const curves = [{ path: 'objects.model.nodes.part.weights.1', keys: [[0, 3]] }];
  const { scene, at } = await staged(model, { time: 0.5, animation: { curves } });
  t.same(verticesOf(firstMesh(scene))[0], [2.5, -0.5, 0.5]);
  t.equal(firstMesh(at(1)), firstMesh(at(2)));
});

t.test('clips are actions: strips loop them, mix them and add them', async (t) => {
  const tracked = (time, ...strips) =>
    positionIn({ time, animation: { tracks: strips.map((strip) => ({ strips: [strip] })) } });
  t.same(await tracked(4.5, { action: 'Walk', repeat: 'forever' }), [1, 0, 7]);
  t.same(await tracked(0.5, { action: 1, offset: 1 }), [0, 0, 7], 'the first clip gives way to the strips');
  t.same(await tracked(1, { action: 'Walk' }, { action: 'Jump', influence: 0.5 }), [1, 1.5, 7]);
  t.same(await tracked(1, { action: 'Walk' }, { action: 'Jump', blend: 'add', target: 'objects.model' }), [2, 3, 7]);
  const files = { 'a.glb': walker().glb() };
  const animation = { tracks: [{ strips: [{ action: 'Wlak' }] }] };
  await refuses(t, { model: 'a.glb', animation }, '/animation/tracks/0/strips/0/action', /"Walk"/, files);
});

t.test("curves and drivers meet the clips in a model's nodes", async (t) => {
  const curves = [{ path: 'objects.model.nodes.part.position.y', keys: [[0, 5]] }];
  const drivers = [{ path: 'objects.model.position.z', expression: 'objects.model.nodes.part.position.x * 10' }];
  t.same(await positionIn({ time: 1, animation: { curves, drivers } }), [2, 5, 27]);
  const animation = { curves: [{ path: 'objects.model.nodes.prat.scale', keys: [[0, 1]] }] };
  await refuses(t, { model: 'a.glb', animation }, '/animation/curves/0/path', /"part"/, { 'a.glb': walker().glb() });
});

t.test('KHR_animation_pointer reaches materials, textures, lights, cameras and visibility', async (t) => {
  const image = await paint(1, 1, () => [255, 255, 255])
    .png()
    .toBuffer();
  const model = oneMesh(BOX, (builder) => ({
    pbrMetallicRoughness: { baseColorTexture: builder.texture(image) },
    emissiveFactor: [1, 0.5, 0],
    extensions: { KHR_materials_emissive_strength: { emissiveStrength: 0 } },
  }));
  model.json.extensions = { KHR_lights_punctual: { lights: [{ type: 'point' }] } };
  const camera = model.add('cameras', { type: 'perspective', perspective: { yfov: 1, znear: 0.1 } });
  model.node({ camera, extensions: { KHR_lights_punctual: { light: 0 } } });
  const channels = {
    '/materials/0/pbrMetallicRoughness/baseColorFactor': [0, 0, 0, 0, 1, 0.5, 0, 1],
    '/materials/0/pbrMetallicRoughness/roughnessFactor': [0, 0.5],
    '/materials/0/extensions/KHR_materials_emissive_strength/emissiveStrength': [0, 8],
    '/materials/0/pbrMetallicRoughness/baseColorTexture/extensions/KHR_texture_transform/offset': [0, 0, 1, 2],
    '/extensions/KHR_lights_punctual/lights/0/intensity': [0, 10],
    '/cameras/0/perspective/yfov': [Math.PI / 4, (3 * Math.PI) / 4],
    '/nodes/0/extensions/KHR_node_visibility/visible': [1, 0],
    '/nodes/0/extras/mood': [0, 1],
  };
  for (const [pointer, values] of Object.entries(channels)) model.clip(pointer, [0, 1], values);
  const clips = model.json.animations;
  model.json.animations = [
    {
      samplers: clips.map(({ samplers }) => samplers[0]),
      channels: clips.map(({ channels }, sampler) => ({ ...channels[0], sampler })),
    },
  ];

  const { scene, cameras, warnings, at } = await staged(model, { time: 0.5, camera: { name: 0 } });
  t.match(firstMesh(scene).material, {
    values: { baseColor: [0.5, 0.25, 0], alpha: 0.5, roughness: 0.25, emission: [4, 2, 0] },
    textures: { baseColor: { transform: { offset: [0.5, 1], rotation: 0, scale: [1, 1] } } },
  });
  t.same(scene.lights.nodes[0].intensity, [5, 5, 5]);
  near(t, cameras[0].fy, 512, 'field of view', 1e-3);
  t.match(warnings, [{ code: 'unsupported-animation', message: /extras\/mood/ }]);
  t.same(at(1).meshes.nodes, []);
});
