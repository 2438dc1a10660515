import path from 'node:path';
import { Ajv } from 'ajv';
import t from 'tap';
import { runCommand } from '../support/command.js';
import { BOX, GltfBuilder, oneMesh } from '../support/gltf.js';
import { scratchFolder } from '../support/scratch.js';
import { formOf, mockServer, serve } from '../support/service.js';

/** A 2 m cube turned by 45° on top of a stand, a hidden cube far away, and one of everything that has a name. */
function showroom() {
  const builder = new GltfBuilder();
  const [oak, brass] = ['Oak', 'Brass'].map((name) => builder.material({ name }));
  const mappings = [{ material: brass, variants: [0] }];
  const mesh = builder.mesh(BOX, { material: oak, extensions: { KHR_materials_variants: { mappings } } });
  const turn = [0, Math.sin(Math.PI / 8), 0, Math.cos(Math.PI / 8)];
  const seat = builder.node({ name: 'Seat', mesh, rotation: turn, scale: [2, 2, 2] });
  builder.node({ name: 'Stand', translation: [0, 1, 0], children: [seat] });
  builder.node({
    name: 'Spare',
    mesh,
    translation: [50, 0, 0],
    extensions: { KHR_node_visibility: { visible: false } },
  });
  builder.node({ name: 'Front', camera: builder.add('cameras', { type: 'perspective', perspective: { yfov: 1 } }) });
  builder.node({ extensions: { KHR_lights_punctual: { light: 0 } } });
  builder.json.extensions = {
    KHR_materials_variants: { variants: [{ name: 'Gilded' }] },
    KHR_lights_punctual: { lights: [{ name: 'Bulb', type: 'point', intensity: 40 }] },
  };
  builder.json.extensionsUsed = ['ACME_shader'];
  builder.clip({ node: seat, path: 'translation' }, [0, 2.5], [0, 0, 0, 0, 9, 0], { name: 'Lift' });
  return builder.glb();
}

const names = (list) => list.map(({ name }) => name);

function checkShowroom(t, found) {
  const { min, max } = found.bounds;
  const expected = [-Math.SQRT2, 0, -Math.SQRT2, Math.SQRT2, 2, Math.SQRT2];
  t.ok(
    [...min, ...max].every((value, i) => Math.abs(value - expected[i]) < 1e-6),
    'the bounds of what is visible',
  );
  t.match(found, {
    format: 'gltf',
    triangles: 12,
    variants: [{ name: 'Gilded' }],
    clips: [{ name: 'Lift', duration: 2.5 }],
    cameras: [{ name: 'Front', projection: 'perspective' }],
    lights: [{ name: 'Bulb', type: 'point', intensity: 40 }],
    warnings: [{ code: 'unsupported-extension' }],
  });
  t.strictSame(names(found.nodes), ['Stand', 'Seat', 'Spare', 'Front', '']);
  t.match(found.nodes[1], { parent: 0, triangles: 12, materials: ['Oak'] });
  t.strictSame(names(found.materials), ['Oak', 'Brass']);
}

t.test('the command', async (t) => {
  const folder = scratchFolder(t, { 'room.glb': showroom() });
  const file = path.join(folder, 'room.glb');
  checkShowroom(t, JSON.parse((await runCommand(['inspect', file, '--json'])).stdout));
  const plain = await runCommand(['inspect', file]);
  t.match(plain, { code: 0, stdout: /2\.828 × 2 × 2\.828 m[^]*Stand\n {4}Seat +12 triangles[^]*Gilded/ });
  t.match(await runCommand(['inspect', path.join(folder, 'none.glb')]), { code: 1, stderr: /no such file/ });
});

t.test('the route, on an API with no worker', async (t) => {
  const quad = oneMesh();
  const origin = await mockServer(t, ({ url }, response) =>
    response.end(url.endsWith('.bin') ? quad.binary : quad.gltf('quad.bin')),
  );
  const api = await serve(t, { workers: 0, allowHosts: origin.host });
  const { status, json } = await api.post('/v1/inspect', showroom());
  t.equal(status, 200);
  checkShowroom(t, json);
  const { paths, components } = (await api.get('/openapi.json')).json;
  const { schema } = paths['/v1/inspect'].post.responses[200].content['application/json'];
  const ajv = new Ajv({ strict: false });
  t.ok(ajv.validate({ ...schema, components }, json), ajv.errorsText());
  const { required } = schema.$ref ? components.schemas[schema.$ref.split('/').at(-1)] : schema;
  t.strictSame(Object.keys(json).sort(), required.toSorted(), 'the OpenAPI document has every field');

  const form = formOf({ 'quad.gltf': quad.gltf('quad.bin'), 'quad.bin': quad.binary });
  t.match((await api.post('/v1/inspect', form)).json, { triangles: 2 });
  const fetched = await api.post('/v1/inspect', { model: `${origin.url}/quad.gltf`, upAxis: 'z' });
  t.same(fetched.json.bounds, { min: [-0.5, 0, -0.5], max: [0.5, 0, 0.5] }, 'a URL with its buffer, and upAxis');

  t.match(await api.post('/v1/inspect', showroom().subarray(0, 300)), { status: 422, json: { code: 'invalid-model' } });
  t.match(await api.post('/v1/inspect', { objects: [{ shape: 'box' }] }), { status: 400, json: { pointer: '/model' } });
  t.match(await api.post('/v1/inspect', { model: 'chair.glb' }), { json: { code: 'missing-file' } });
  t.strictSame((await api.get('/v1/jobs')).json.jobs, [], 'nothing was queued');
});

t.test('an unknown name lists the nearest ones', async (t) => {
  const builder = new GltfBuilder();
  const mesh = builder.mesh();
  for (let i = 0; i < 40; i++) builder.node({ name: `Bolt ${i}`, mesh });
  for (const name of ['Wheel_front_left', 'Wheel_front_right']) builder.node({ name, mesh });
  const api = await serve(t, { workers: 0 });
  for (const name of ['Wheel_front', 'left front wheel']) {
    const job = { objects: [{ model: 'car.glb', nodes: { [name]: { visible: false } } }] };
    const { json } = await api.post('/v1/inspect', formOf({ job, 'car.glb': builder.glb() }));
    t.match(json.detail, /(are|Choose) "Wheel_front_\w+", "Wheel_front_\w+", "Bolt/);
  }
});
