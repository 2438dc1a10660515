// Models as people really export them. Each is compared with a twin that is plainly right.
import t from 'tap';
import { BOX, GltfBuilder, load, oneMesh, paint, QUAD } from '../../support/gltf.js';
import { render } from '../../support/render.js';

const MATTE = { pbrMetallicRoughness: { baseColorFactor: [0.8, 0.4, 0.2, 1], metallicFactor: 0 } };
const UNLIT = { KHR_materials_unlit: {} };
const TURN_OFF = '"repair": false';

const picture = (builder, fields) =>
  render({ model: 'm.glb', width: 32, height: 32, ...fields }, { 'm.glb': builder.glb() });
const codesOf = ({ warnings }) => warnings.map(({ code }) => code);
const isSame = (a, b) => Buffer.compare(a.outputs[0].bytes, b.outputs[0].bytes) === 0;
const rewound = (indices) => indices.map((_, i) => indices[i - (i % 3) + [0, 2, 1][i % 3]]);
const negated = (values, count = values.length) => values.map((value, i) => (i < count ? -value || 0 : value));

t.test('normals and winding that disagree', async (t) => {
  const twin = await picture(oneMesh(BOX, MATTE));
  t.strictSame(twin.warnings, []);
  const faults = {
    'inward normals': { ...BOX, NORMAL: negated(BOX.NORMAL) },
    'inward normals on two faces': { ...BOX, NORMAL: negated(BOX.NORMAL, 24) },
    'inward winding': { ...BOX, indices: rewound(BOX.indices) },
  };
  for (const [name, geometry] of Object.entries(faults)) {
    const mended = await picture(oneMesh(geometry, MATTE));
    t.ok(isSame(mended, twin), name);
    t.match(mended.warnings, [{ code: 'wrong-way-normals', message: new RegExp(`node "part".*${TURN_OFF}`) }]);
    const left = await picture(oneMesh(geometry, MATTE), { repair: false });
    t.ok(!isSame(left, twin) && left.warnings.length === 0, `${name}, with repair off`);
  }
});

t.test('what is inside out on purpose is left alone', async (t) => {
  const upward = QUAD.NORMAL.map((_, i) => [0, 1, -0.3][i % 3]);
  const meant = {
    'a room': oneMesh({ ...BOX, NORMAL: negated(BOX.NORMAL), indices: rewound(BOX.indices) }, MATTE),
    'an outline': oneMesh({ ...BOX, indices: rewound(BOX.indices) }, { ...MATTE, name: 'Outline' }),
    'grass with bent normals': oneMesh({ ...QUAD, NORMAL: upward }, MATTE),
    'a card with a back': oneMesh({ ...QUAD, indices: [...QUAD.indices, ...rewound(QUAD.indices)] }, MATTE),
  };
  for (const [name, builder] of Object.entries(meant)) t.strictSame((await load(builder)).warnings, [], name);
});

t.test('a skin under a mirror', async (t) => {
  function skinned(scale) {
    const builder = new GltfBuilder();
    const each = (values) => Array.from({ length: 24 }, () => values).flat();
    const geometry = { ...BOX, JOINTS_0: Uint8Array.from(each([0, 0, 0, 0])), WEIGHTS_0: each([1, 0, 0, 0]) };
    const joint = builder.node({ scale });
    const mesh = builder.mesh(geometry, { material: builder.material(MATTE) });
    builder.node({ mesh, skin: builder.add('skins', { joints: [joint] }) });
    return builder;
  }
  const job = { passes: ['depth'] };
  const [mirrored, twin] = [await picture(skinned([-1, 1, 1]), job), await picture(skinned([1, 1, 1]), job)];
  t.ok(isSame(mirrored, twin));
  t.strictSame(mirrored.warnings, []);
});

t.test('a VRM 0.x avatar faces the camera', async (t) => {
  function avatar(extension, rotation) {
    const builder = oneMesh(QUAD, MATTE);
    Object.assign(builder.json, { extensions: { [extension]: {} }, extensionsUsed: [extension] });
    builder.json.nodes[0].rotation = rotation;
    return builder;
  }
  const [old, recent] = [await picture(avatar('VRM', [0, 1, 0, 0])), await picture(avatar('VRMC_vrm'))];
  t.ok(isSame(old, recent));
  t.strictSame([...old.warnings, ...recent.warnings], []);
  t.equal((await load(avatar('VRMC_vrm'))).objectFromModel, undefined);
});

t.test('extensions that no picture shows', async (t) => {
  const names = [
    'CESIUM_RTC',
    'KHR_interactivity',
    'KHR_audio_emitter',
    'KHR_physics_rigid_bodies',
    'EXT_structural_metadata',
  ];
  const builder = oneMesh();
  Object.assign(builder.json, { extensionsUsed: names, extensionsRequired: names });
  t.strictSame((await load(builder)).warnings, []);
  builder.json.extensionsRequired = ['ACME_mesh_compression'];
  await t.rejects(load(builder), { code: 'unsupported-extension' });
});

t.test('a broken primitive', async (t) => {
  const faults = [{ indices: -1 }, { attributes: { POSITION: 99 } }, { mode: 'quads' }, { material: 7 }];
  for (const fault of faults) {
    const builder = oneMesh();
    const { primitives } = builder.json.meshes[0];
    primitives.push({ ...primitives[0], ...fault });
    const model = await load(builder);
    t.equal(model.nodes[0].primitives.length, 1);
    t.match(model.warnings, [{ code: 'invalid-primitive', message: /primitives\/1 \(node "part"\) was left out/ }]);
    primitives.shift();
    await t.rejects(load(builder), { code: 'invalid-model' }, 'alone, it is an error');
  }
});

t.test('an unlit material with its colour in emissive', async (t) => {
  const image = await paint(2, 2, (x) => [x * 255, 90, 20])
    .png()
    .toBuffer();
  const pair = (builder) => [[1, 0.5, 0.25], builder.texture(image)];
  const glowing = oneMesh(QUAD, (builder) => {
    const [emissiveFactor, emissiveTexture] = pair(builder);
    const pbrMetallicRoughness = { baseColorFactor: [0, 0, 0, 1] };
    return { name: 'Paint', pbrMetallicRoughness, emissiveFactor, emissiveTexture, extensions: UNLIT };
  });
  const plain = oneMesh(QUAD, (builder) => {
    const [factor, baseColorTexture] = pair(builder);
    const pbrMetallicRoughness = { baseColorFactor: [...factor, 1], baseColorTexture };
    return { pbrMetallicRoughness, emissiveFactor: [0, 0, 1], extensions: UNLIT };
  });
  const [mended, twin] = [await picture(glowing), await picture(plain)];
  t.ok(isSame(mended, twin));
  t.match(mended.warnings, [{ code: 'unlit-emissive', message: new RegExp(`"Paint".*${TURN_OFF}`) }]);
  t.strictSame(twin.warnings, []);
  t.notOk(isSame(await picture(glowing, { repair: false }), twin));
});

t.test('metal by omission', async (t) => {
  const image = await paint(1, 1, () => [120, 90, 60])
    .png()
    .toBuffer();
  const textured = (fields) =>
    oneMesh(QUAD, (builder) => ({ pbrMetallicRoughness: { baseColorTexture: builder.texture(image), ...fields } }));
  const metallicOf = async (builder) => {
    const model = await load(builder);
    return [model.materials[0].values.metallic, ...codesOf(model)];
  };
  t.strictSame(await metallicOf(textured({})), [0, 'metal-by-omission']);
  t.strictSame(await metallicOf(oneMesh({ ...QUAD, COLOR_0: QUAD.NORMAL })), [0, 'metal-by-omission'], 'a scan');
  t.strictSame(await metallicOf(textured({ roughnessFactor: 0.2 })), [1], 'polished metal, as Blender writes it');
  t.strictSame(await metallicOf(textured({ metallicFactor: 1 })), [1]);
  const mixed = textured({});
  mixed.material(MATTE);
  t.strictSame(await metallicOf(mixed), [1], 'an exporter that knows of metal');
  t.ok(isSame(await picture(textured({}), { repair: false }), await picture(textured({ metallicFactor: 1 }))));
});
