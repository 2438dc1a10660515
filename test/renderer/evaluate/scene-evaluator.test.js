import t from 'tap';
import { BOX, GltfBuilder, oneMesh, paint, QUAD } from '../../support/gltf.js';
import { columnOf, frameColumn, meshNamed, near, refuses, loadScene, verticesOf } from '../../support/evaluator.js';

const namesIn = (set) => set.nodes.map(({ name }) => name);

/** A base, and on it an arm that carries a shade and a bulb. */
function lamp() {
  const model = new GltfBuilder();
  const brass = model.material({
    name: 'Brass',
    pbrMetallicRoughness: { baseColorFactor: [1, 0.5, 0, 1], roughnessFactor: 0.25 },
  });
  const cloth = model.material({ name: 'Cloth', doubleSided: true });
  const spot = {
    type: 'spot',
    intensity: 50,
    color: [1, 0.5, 0],
    spot: { innerConeAngle: 0, outerConeAngle: Math.PI / 3 },
  };
  model.json.extensions = {
    KHR_lights_punctual: { lights: [spot] },
    KHR_materials_variants: { variants: [{ name: 'soft' }] },
  };
  const bulb = model.node({ name: 'Bulb', extensions: { KHR_lights_punctual: { light: 0 } } });
  const shade = model.node({
    name: 'Shade',
    mesh: model.mesh(BOX, { material: cloth }),
    translation: [1, 0, 0],
    children: [bulb],
  });
  const extras = { wear: 0.5, tint: '#ff0000', note: 'text' };
  model.node({
    name: 'Arm',
    mesh: model.mesh(BOX, { material: brass }),
    translation: [0, 2, 0],
    children: [shade],
    extras,
  });
  const extensions = { KHR_materials_variants: { mappings: [{ material: cloth, variants: [0] }] } };
  const base = model.node({ name: 'Base', mesh: model.mesh(BOX, { material: brass, extensions }) });
  model.json.scenes.push({ name: 'Bare', nodes: [base] });
  return { 'lamp.glb': model.glb() };
}

t.test("a model's nodes, lights, scenes and variants", async (t) => {
  const { scene, evaluator } = await loadScene({ model: 'lamp.glb' }, lamp());
  t.same(namesIn(scene.meshes), ['Arm', 'Shade', 'Base']);
  t.same(columnOf(meshNamed(scene, 'Shade'), 3), [1, 2, 0]);
  t.match(scene.lights.nodes, [{ name: 'Bulb', intensity: [50, 25, 0], cone: { cosInner: 1, falloff: 'squared' } }]);
  t.match(evaluator, { hasModelLights: true, animated: false });

  const bare = await loadScene({ model: 'lamp.glb', scene: 'Bare', variant: 'soft' }, lamp());
  t.same(
    bare.scene.meshes.nodes.map(({ name, material }) => [name, material.name]),
    [['Base', 'Cloth']],
  );
  t.notOk(bare.evaluator.hasModelLights);
  await refuses(t, { model: 'lamp.glb', variant: 'sotf' }, '/variant', /Did you mean "soft"/, lamp());
  await refuses(t, { objects: [{ model: 'lamp.glb', scene: 2 }] }, '/objects/0/scene', /It has 2/, lamp());
  await refuses(t, { model: 'lamp.glb', clip: 'Walk' }, '/clip', /It has none/, lamp());
});

t.test('every object and node has a name of its own, and copies share their data', async (t) => {
  const objects = [
    { model: 'lamp.glb' },
    { model: 'lamp.glb', name: 'desk' },
    { model: 'lamp.glb', name: 'foot', scene: 1 },
    { shape: 'box', name: 'Arm' },
  ];
  const { scene } = await loadScene({ objects }, lamp());
  t.same(namesIn(scene.meshes), ['Arm.001', 'Shade', 'Base', 'desk/Arm', 'desk/Shade', 'desk/Base', 'foot', 'Arm']);
  t.equal(meshNamed(scene, 'Base').geometry, meshNamed(scene, 'foot').geometry);
  t.equal(meshNamed(scene, 'Base').material, meshNamed(scene, 'foot').material);
});

t.test('nodes are moved, hidden and re-dressed by name, with their children', async (t) => {
  const changed = async (nodes) =>
    (await loadScene({ objects: [{ model: 'lamp.glb', nodes }], materials: { Cloth: {} } }, lamp())).scene;
  const moved = await changed({ Arm: { position: [0, 5, 0], rotation: [0, 90, 0] }, Base: { material: 'Cloth' } });
  near(t, columnOf(meshNamed(moved, 'Shade'), 3), [0, 5, -1], 'child');
  near(t, frameColumn(moved.lights.nodes[0].worldFromLight, 3), [0, 5, -1], 'light');
  t.equal(meshNamed(moved, 'Base').material, meshNamed(moved, 'Shade').material);
  const hidden = await changed({ Arm: { visible: false } });
  t.same([namesIn(hidden.meshes), hidden.lights.nodes], [['Base'], []]);
  await refuses(
    t,
    { objects: [{ model: 'lamp.glb', nodes: { Shde: {} } }] },
    '/objects/0/nodes/Shde',
    /"Shade"/,
    lamp(),
  );
});

t.test("a job adjusts or replaces a model's material, and its own start as plastic", async (t) => {
  const materials = {
    Brass: { roughness: 0.75, emission: 'vec3(uv, 0)' },
    Cloth: { replace: true, baseColor: '#808080' },
    Bras: {},
  };
  const { scene, warnings } = await loadScene({ model: 'lamp.glb', materials }, lamp());
  t.match(meshNamed(scene, 'Arm').material, {
    values: { baseColor: [1, 0.5, 0], metallic: 1, roughness: 0.75 },
    expressions: { inputs: { emission: 'vec3(uv, 0)' }, pointer: '/materials/Brass' },
  });
  const { values, doubleSided } = meshNamed(scene, 'Shade').material;
  near(t, [...values.baseColor, values.metallic, values.roughness], [0.21586, 0.21586, 0.21586, 0, 0.5], 'replaced');
  t.ok(doubleSided, 'thin geometry stays visible from behind');
  t.match(warnings, [{ code: 'unused-material', message: /"Bras".*Did you mean "Brass"/ }]);
  t.equal(meshNamed((await loadScene({ model: 'lamp.glb' }, lamp())).scene, 'Arm').material.values.roughness, 0.25);
});

t.test('alpha picks its mode', async (t) => {
  const cases = [
    [{ alpha: 1 }, 'opaque'],
    [{ alpha: 0.5 }, 'blend'],
    [{ alpha: 'uv.x' }, 'blend'],
    [{ alpha: 'uv.x', alphaCutoff: 0.3 }, 'mask'],
    [{ alpha: 0.5, alphaMode: 'opaque' }, 'opaque'],
  ];
  for (const [paint, mode] of cases) {
    const { scene } = await loadScene({ objects: [{ shape: 'box', material: 'paint' }], materials: { paint } });
    t.equal(scene.meshes.nodes[0].material.alphaMode, mode, JSON.stringify(paint));
  }
});

t.test("attributes: the job's over inherited extras, and a layer's over the scene's over the world's", async (t) => {
  const object = {
    model: 'lamp.glb',
    attributes: { wear: 0.25, on: true },
    nodes: { Shade: { attributes: { on: false } } },
  };
  const scopes = {
    world: { attributes: { a: 1, b: 1, c: 1 } },
    attributes: { b: 2, c: 2 },
    layers: [{ name: 'one', attributes: { c: [3, 4] } }],
  };
  const { scene } = await loadScene({ objects: [object], ...scopes }, lamp());
  t.same(meshNamed(scene, 'Shade').attributes, { wear: [0.25], tint: [1, 0, 0], on: [0] });
  t.same(meshNamed(scene, 'Base').attributes, { wear: [0.25], on: [1] });
  t.same(scene.attributes, { a: [1], b: [2], c: [3, 4] });
});

t.test('layers hide and override, and leave the rest untouched', async (t) => {
  const layers = [
    { name: 'all' },
    { name: 'bare', hide: ['desk/Arm', 'key', 'fog'] },
    { name: 'clay', material: 'clay' },
  ];
  const document = {
    objects: [{ name: 'desk', model: 'lamp.glb' }],
    lights: [{ type: 'sun', name: 'key' }],
    volumes: [{ name: 'fog' }],
    materials: { clay: {} },
  };
  const { scene, at } = await loadScene({ ...document, layers }, lamp());
  const before = scene.meshes.nodes;
  at(0, 1);
  t.same([scene.meshes, scene.lights, scene.volumes].map(namesIn), [['desk/Base'], [], []]);
  t.equal(scene.meshes.nodes[0], before[2]);
  t.same(scene.objectNames(), ['desk/Arm', 'desk/Shade', 'desk/Base']);
  t.ok(
    at(0, 0).meshes.nodes.every((node, i) => node === before[i]),
    'nodes come back as they were, in order',
  );
  t.ok(
    at(0, 2).meshes.nodes.every((node, i) => node.material.name === 'clay' && node.transforms === before[i].transforms),
  );
  await refuses(t, { ...document, layers: [{ name: 'a', hide: ['Shaed'] }] }, '/layers/0/hide/0', /"Shade"/, lamp());
});

t.test("the job's lights and probes", async (t) => {
  const lights = [
    {
      type: 'spot',
      position: [0, 3, 0],
      target: [4, 0, 0],
      angle: 120,
      blend: 0.5,
      texture: 'gobo.png',
      shadow: { color: [0, 0, 0.1] },
    },
    { type: 'sun', angle: 2, intensity: 3, color: [1, 0.5, 0], shadow: false },
  ];
  const probes = [{ position: [1, 0, 0] }, { radius: 2 }, { size: [2, 4, 6] }];
  const files = {
    'gobo.png': await paint(4, 2, () => [255, 0, 0])
      .png()
      .toBuffer(),
  };
  const { scene } = await loadScene({ objects: [{ shape: 'box', scale: 4 }], lights, probes }, files);
  const [spot, sun] = scene.lights.nodes;
  near(t, frameColumn(spot.worldFromLight, 2), [-0.8, 0.6, 0], 'aim');
  near(t, [spot.cone.cosOuter, spot.cone.cosInner], [0.5, 0.75], 'cone');
  t.match(spot, { texture: { width: 4 }, shadowColor: [0, 0, 0.1], castsShadow: true, range: Infinity });
  t.match(sun, { intensity: [3, 1.5, 0], radius: Math.PI / 180, castsShadow: false });
  t.same(
    scene.probes.nodes.map(({ shape, halfSize }) => [shape, ...halfSize]),
    [
      ['box', 3, 2, 2],
      ['sphere', 2, 2, 2],
      ['box', 1, 2, 3],
    ],
  );
});

t.test('morph targets come before the skin, which ignores its own node', async (t) => {
  const model = new GltfBuilder();
  const skinned = {
    ...QUAD,
    JOINTS_0: Uint8Array.from(Array(4).fill([0, 1, 0, 0]).flat()),
    WEIGHTS_0: [1, 0, 0, 0, 0.5, 0.5, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0],
  };
  const targets = [{ POSITION: model.accessor([0, 0, 0, 0, 0, 0, 2, 0, 0, 0, 0, 0], 3) }];
  const elbow = model.node({ name: 'Elbow', translation: [0, 1, 0] });
  const root = model.node({ children: [elbow] });
  const inverseBindMatrices = model.accessor(
    [0, -1].flatMap((y) => [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, y, 0, 1]),
    16,
  );
  const skin = model.add('skins', { joints: [root, elbow], inverseBindMatrices });
  model.node({ name: 'Skin', mesh: model.mesh(skinned, { targets }), skin, translation: [9, 9, 9] });
  const nodes = { Elbow: { rotation: [90, 0, 0] }, Skin: { weights: [0.5] } };
  const { scene } = await loadScene(
    { objects: [{ model: 'a.glb', position: [10, 0, 0], nodes }], ground: true },
    { 'a.glb': model.glb() },
  );
  const [mesh] = scene.meshes.nodes;
  near(
    t,
    verticesOf(mesh),
    [
      [9.5, -0.5, 0],
      [10.5, 0.25, -0.75],
      [11.5, 1, -0.5],
      [9.5, 1, -0.5],
    ],
    'vertices',
  );
  near(t, mesh.geometry.normals.slice(3, 9), [0, -Math.SQRT1_2, Math.SQRT1_2, 0, -1, 0], 'normals');
  near(
    t,
    [mesh.geometry.bounds.min, mesh.geometry.bounds.max],
    [
      [-0.5, -0.5, -0.75],
      [1.5, 1, 0],
    ],
    'bounds',
  );
  t.equal(mesh.geometry.key, undefined);
  t.equal(scene.groundHeight, -0.5);
});

t.test('instances are placed under their node, and a sheared matrix is kept', async (t) => {
  const model = oneMesh(BOX);
  const attributes = { TRANSLATION: model.accessor([1, 0, 0, 0, 0, 3], 3), _HEAT: model.accessor([5, 6]) };
  Object.assign(model.json.nodes[0], {
    matrix: [2, 0, 0, 0, 0, 1, 0, 0, 1, 0, 1, 0, 0, 7, 0, 1],
    extensions: { EXT_mesh_gpu_instancing: { attributes } },
  });
  const [mesh] = (await loadScene({ model: 'a.glb' }, { 'a.glb': model.glb() })).scene.meshes.nodes;
  t.same(
    [3, 7, 11, 15, 19, 23].map((at) => mesh.transforms[at]),
    [2, 7, 0, 3, 7, 3],
  );
  t.same([...Object.values(mesh.instanceAttributes)[0].values], [5, 6]);
});

t.test('particles are drawn as instances, stay in the scene when hidden, and are framed', async (t) => {
  const points = {
    location: [
      [-5, 0, 0],
      [5, 0, 0],
    ],
    attributes: { heat: [1, 2] },
  };
  const document = {
    particles: [{ name: 'dots', points, model: 'lamp.glb', attributes: { wear: 1 } }],
    layers: [{ name: 'a' }, { name: 'b', hide: ['dots'] }],
  };
  const { scene, cameras, at } = await loadScene(
    { ...document, camera: { azimuth: 0, elevation: 0, projection: 'orthographic' } },
    lamp(),
  );
  t.same(namesIn(scene.meshes), ['dots', 'dots', 'dots']);
  t.same(columnOf(scene.meshes.nodes[1], 3), [-4, 2, 0]);
  t.equal(scene.meshes.nodes[1].particles, scene.particles.nodes[0]);
  t.same(scene.meshes.nodes[1].instancerAttributes.wear, [1]);
  near(t, cameras[0].fx * 12, 0.88 * 1024, 'from -5.5 to 6.5', 0.01);
  t.same([at(0, 1).meshes.nodes.length, scene.particles.nodes.length], [0, 1]);
});

t.test('particles are born where their hidden, moving emitter was at the time', async (t) => {
  const emitter = { object: 'nozzle', rate: 10, lifetime: 10, speed: 0 };
  const nozzle = { name: 'nozzle', shape: 'box', scale: 0.001, visible: false };
  const keyed = {
    objects: [nozzle],
    animation: {
      curves: [
        {
          path: 'objects.nozzle.position.x',
          keys: [
            [0, 0],
            [4, 8],
          ],
        },
      ],
    },
  };
  const simulated = { objects: [{ ...nozzle, traits: [{ type: 'servo', velocity: [2, 0, 0], proportional: 200 }] }] };
  for (const document of [keyed, simulated]) {
    const { scene } = await loadScene({ ...document, particles: [{ emitter }], time: 2 });
    const [{ age, location, count }] = scene.particles.nodes;
    t.ok(count >= 20);
    near(
      t,
      age.map((_, i) => location[i * 3]),
      age.map((seconds) => 2 * (2 - seconds)),
      'trail',
      0.02,
    );
  }
  await refuses(
    t,
    { objects: [nozzle], particles: [{ emitter: { object: 'nozle' } }] },
    '/particles/0/emitter/object',
    /"nozzle"/,
    {},
  );
});

t.test('among thousands of objects and lights, only what changes is replaced', async (t) => {
  const objects = Array.from({ length: 5000 }, (_, i) => ({
    shape: 'box',
    position: [i, 0, 0],
    material: i === 7 ? 'b' : 'a',
  }));
  const lights = Array.from({ length: 500 }, (_, i) => ({ type: 'point', position: [i, 1, 0] }));
  const curves = ['lights.3.position.y', 'materials.b.roughness', 'objects.9.scale'].map((path) => ({
    path,
    keys: [
      [0, 0.5],
      [1, 1],
    ],
  }));
  const { scene, at } = await loadScene({
    objects,
    lights,
    materials: { a: {}, b: {} },
    frames: { end: 48 },
    animation: { curves },
  });
  const [meshes, before] = [scene.meshes.nodes, scene.lights.nodes];
  const changed = (now, then) => [...now.keys()].filter((i) => now[i] !== then[i]);
  at(1);
  t.same([changed(scene.meshes.nodes, meshes), changed(scene.lights.nodes, before)], [[7, 9], [3]]);
  const settled = [scene.meshes.revision, scene.lights.revision, scene.job];
  at(2);
  t.ok(
    [scene.meshes.revision, scene.lights.revision, scene.job].every((value, i) => value === settled[i]),
    'after the last key',
  );
});

t.test('contradictions are refused at submission', async (t) => {
  const objects = [{ shape: 'box' }];
  await refuses(t, { objects: [{ shape: 'box', model: 'a.glb' }] }, '/objects/0/model', /not both/);
  await refuses(t, { objects: [{ position: [0, 1, 0] }] }, '/objects/0', /"shape" or "model"/);
  await refuses(
    t,
    { objects: [{ shape: 'box', material: 'rde' }], materials: { red: {} } },
    '/objects/0/material',
    /"red"/,
  );
  await refuses(t, { objects, lights: [{ type: 'sun', direction: [0, 0, 0] }] }, '/lights/0/direction', /zero/);
  await refuses(t, { objects, probes: [{ size: [1, 1, 1], radius: 1 }] }, '/probes/0/radius', /not both/);
  await refuses(t, { objects, frames: { start: 5, end: 4 } }, '/frames/end', /before "start"/);
  await refuses(t, { objects, frames: { end: 4 }, time: 1 }, '/time', /not both/);
});
