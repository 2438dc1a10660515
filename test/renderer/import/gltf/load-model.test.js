import fs from 'node:fs';
import path from 'node:path';
import t from 'tap';
import { loadModel } from '#renderer/import/load-model.js';
import { WarmCache } from '#renderer/cache/warm-cache.js';
import { load, loadContext, oneMesh, packGlb, paint, QUAD, zip } from '../../../support/gltf.js';

const png = await paint(2, 2, () => [0])
  .png()
  .toBuffer();
const positionsOf = (model) => [...model.nodes[0].primitives[0].geometry.positions];

function edited(edit) {
  const builder = oneMesh();
  edit(builder.json, builder);
  return builder.glb();
}

t.test('a model is kept, with its warnings, until it or a file that it names changes', async (t) => {
  const builder = oneMesh(QUAD, (builder) => ({ occlusionTexture: builder.texture('a.png') }));
  const cache = new WarmCache(1e6);
  async function loadWith(files, limits) {
    const context = loadContext(
      { 'a.gltf': builder.gltf('a.bin'), 'a.bin': builder.binary, ...files },
      { cache, limits },
    );
    return { model: await loadModel('a.gltf', context, '/model'), warnings: context.warnings };
  }
  const [first, again] = [await loadWith(), await loadWith()];
  t.equal(again.model, first.model);
  t.match(again.warnings, [{ code: 'missing-texture' }]);
  t.same((await loadWith({ 'a.png': png })).warnings, []);
  await t.rejects(loadWith({}, { triangles: 1 }), { code: 'limit-exceeded' });

  const moved = (await loadWith({ 'a.bin': oneMesh({ ...QUAD, POSITION: QUAD.POSITION.with(0, 9) }).binary })).model;
  t.equal(positionsOf(moved)[0], 9);
  t.not(moved.nodes[0].primitives[0].geometry.key, first.model.nodes[0].primitives[0].geometry.key);
});

t.test('harmless oddities are read as meant', async (t) => {
  const { json, binary } = oneMesh();
  const text = JSON.stringify(json);
  const files = {
    'zeros after the JSON': packGlb(Buffer.from(`${text}\0\0\0\0`), binary),
    'bytes after the end': Buffer.concat([oneMesh().glb(), Buffer.from('\r\n')]),
    'null for absent': edited((json) => Object.assign(json.nodes[0], { children: null, extensions: [], name: 7 })),
    'an escaped data URI': oneMesh().gltf(`data:,${binary.toString('hex').replace(/../g, '%$&')}`),
    'an unused buffer that is missing': edited((json) => json.buffers.push({ uri: 'gone.bin', byteLength: 4 })),
  };
  for (const [name, bytes] of Object.entries(files)) {
    const model = await load(bytes);
    t.same([positionsOf(model), model.warnings], [QUAD.POSITION, []], name);
  }
  const legacy = await load(packGlb(Buffer.from(text.replace('part', 'pièce'), 'latin1'), binary));
  t.match(legacy.warnings, [{ code: 'invalid-text' }]);
});

t.test('of several models in a zip, the one nearest the top is taken, with a warning', async (t) => {
  const model = await load(zip({ 'a/old/x.glb': 'broken', 'a/z.GLB': oneMesh().glb() }));
  t.match(model.warnings, [{ code: 'several-models', message: 'a/z.GLB was rendered, and not a/old/x.glb' }]);
});

t.test('a zip finds nothing outside itself', async (t) => {
  const { binary } = oneMesh();
  const onDisk = path.join(t.testdir(), 'a.bin');
  fs.writeFileSync(onDisk, binary);
  for (const uri of [onDisk, `../${path.relative('.', onDisk)}`, '../a.bin']) {
    await t.rejects(load(zip({ 'a.gltf': oneMesh().gltf(uri) }), { files: { 'a.bin': binary } }), {
      code: 'missing-file',
    });
  }
});

t.test('an error says what is wrong and where', async (t) => {
  const glb = oneMesh().glb();
  const version1 = Buffer.from(glb);
  version1[4] = 1;
  const files = { 'cut.bin': Buffer.alloc(10), 'lfs.bin': 'version https://git-lfs.github.com/spec/v1' };
  const cases = {
    'unsupported-format': [
      [version1, 'model.glb is glTF 1.0'],
      ['{"asset": {"version": "1.0"}}', 'is glTF 1.0'],
      ['{"meshes": {"cube": {}}}', 'is glTF 1.0'],
      ['{"width": 3}', 'is JSON, but not glTF'],
      ['BLENDER-v304', 'model.glb is a Blender file'],
      [files['lfs.bin'], 'model.glb is a Git LFS pointer'],
      [zip({ 'chair.step': '' }), 'or STL file; only chair.step'],
    ],
    'unsupported-extension': [[edited((json) => (json.extensionsRequired = ['ACME_fur'])), 'not supported: ACME_fur']],
    'missing-file': [[oneMesh().gltf('gone.bin'), '/buffers/0 is the file "gone.bin", which was not found']],
    'invalid-model': [
      [glb.subarray(0, 200), `is cut short: it has 200 of its ${glb.length} bytes`],
      [glb.subarray(0, 6), 'is cut short'],
      [oneMesh().gltf().subarray(0, 200), 'is cut short'],
      [oneMesh().gltf('cut.bin'), '/buffers/0 ("cut.bin") is cut short: it has 10 of its 152 bytes'],
      [oneMesh().gltf('lfs.bin'), '("lfs.bin") is a Git LFS pointer'],
      [oneMesh({ ...QUAD, indices: [0, 1, 4] }).glb(), '/meshes/0/primitives/0/indices has an index out of range: 4'],
      [edited((json) => (json.nodes[0].mesh = 3)), '/nodes/0/mesh is 3, an index out of range: /meshes has 1'],
      [edited((json) => (json.accessors[0].count = 5)), '/accessors/0 is out of range'],
      [edited((json) => (json.accessors[1].count = 2)), '/attributes/NORMAL has 2 elements, and needs 4'],
      [edited((json) => (json.nodes[0].scale = 2)), '/nodes/0/scale must be a list of 3 numbers, not 2'],
      [
        edited((json) => (json.nodes = [{ children: [1] }, { children: [2] }, { children: [1] }])),
        'cycle of nodes, 1 → 2 → 1',
      ],
      [edited((json) => (json.nodes = [{ children: [2] }, { children: [2] }, {}])), '/nodes/2 has two parents'],
    ],
  };
  for (const [code, list] of Object.entries(cases)) {
    for (const [bytes, message] of list) {
      await t.rejects(
        load(Buffer.from(bytes), { files }),
        { name: 'JobError', code, message, pointer: '/model' },
        message,
      );
    }
  }
  await t.rejects(loadModel('gone.glb', loadContext({}), '/objects/1/model'), {
    code: 'missing-file',
    pointer: '/objects/1/model',
  });
});

t.test('a small file cannot ask for more than the limits', async (t) => {
  const zeros = (builder, type, count) => builder.add('accessors', { componentType: 5126, type, count });
  const attributesOf = (json) => json.meshes[0].primitives[0].attributes;
  const cases = {
    geometryBytes: edited((json, builder) => (attributesOf(json).POSITION = zeros(builder, 'VEC3', 1e12))),
    triangles: edited((json, builder) => {
      json.nodes[0].extensions = { EXT_mesh_gpu_instancing: { attributes: { SCALE: zeros(builder, 'VEC3', 6e7) } } };
    }),
    nesting: edited(
      (json) => (json.nodes = Array.from({ length: 20_000 }, (_, i) => (i ? { children: [i - 1] } : {}))),
    ),
    imagePixels: oneMesh(QUAD, (builder) => ({ occlusionTexture: builder.texture(png) })).glb(),
  };
  for (const [limit, bytes] of Object.entries(cases)) {
    await t.rejects(load(bytes, { limits: { imagePixels: 3 } }), {
      code: 'limit-exceeded',
      message: `the ${limit} limit`,
    });
  }
});
