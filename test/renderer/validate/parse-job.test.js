import Ajv from 'ajv';
import fc from 'fast-check';
import t from 'tap';
import { conform } from '#renderer/document/conform.js';
import { fileFields, renameFiles } from '#renderer/document/file-fields.js';
import { jobJsonSchema } from '#renderer/document/json-schema.js';
import { DEFAULT_LIMITS } from '#renderer/document/limits.js';
import { parseJob } from '#renderer/validate/parse-job.js';
import { applyScalarFields, scalarFields } from '#renderer/document/scalar-fields.js';
import { jobSchema } from '#renderer/document/schema/job.js';
import { didYouMean } from '#renderer/document/suggest.js';
import { parseJsonText } from '#renderer/document/text.js';

const box = { objects: [{ shape: 'box' }] };
const rich = {
  model: 'chair.glb',
  exposure: 'auto',
  background: '#102030',
  passes: ['depth', 'normal'],
  camera: { position: [2, 1, 3], fov: 30 },
  world: { environment: 'garden.hdr', rotation: 90 },
  objects: [{ name: 'floor', shape: 'plane', scale: [1, 2, 3], material: 'tiles', attributes: { wear: 0.3 } }],
  lights: [{ type: 'spot', name: 'key', texture: 'gobo.png', shadow: {} }],
  textures: { wood: { type: 'image', file: 'wood.jpg' } },
  materials: { tiles: { baseColor: 'wood(uv)', roughness: 0.5 } },
  particles: [{ points: 'cache.ply' }, { points: { location: [[0, 1, 0]] } }],
  frames: { end: 3 },
};

t.test('defaults are filled in, inside unions too, on a copy', async (t) => {
  const before = structuredClone(rich);
  const job = await parseJob(rich);
  t.match(job, { width: 1024, format: 'png', world: { strength: 1 }, frames: { start: 0, fps: 24 } });
  t.strictSame(job.lights[0].shadow, { color: [0, 0, 0] });
  t.equal(job.textures.wood.wrap, 'repeat');
  t.strictSame(rich, before);
  t.strictSame(await parseJob(job), job);
  job.lights[0].color[0] = 9;
  t.strictSame((await parseJob(rich)).lights[0].color, [1, 1, 1], 'jobs share no default');
  t.ok(await parseJob({ world: { visible: true }, model: undefined }), 'a visible world is something to render');
});

t.test('a fault is one line that names its place', async (t) => {
  const cases = [
    [{ widht: 5 }, '/widht', /Did you mean "width"\?/],
    [{ tone_map: 'agx' }, '/tone_map', /Did you mean "toneMap"\?/],
    [{ width: '512' }, '/width', /a whole number of at least 1, but got "512"/],
    [{ exposure: 'atuo' }, '/exposure', /from -64 to 64 or "auto".*Did you mean "auto"/],
    [{ background: '#12345' }, '/background', /a colour.*"#rrggbb"/],
    [{ background: [0, -1, 0] }, '/background/1', /at least 0, but got -1/],
    [{ camera: { azimuth: Infinity } }, '/camera/azimuth', /got Infinity/],
    [{ camera: { position: [0, NaN, 0] } }, '/camera/position/1', /got NaN/],
    [{ lights: [{}] }, '/lights/0/type', /missing; give "sun", "point", "spot" or "area"/],
    [{ lights: [{ type: 'sun', shadow: { colour: [0, 0, 0] } }] }, '/lights/0/shadow/colour', /"color"\?/],
    [{ textures: { a: { type: 'voxel' } } }, '/textures/a/type', /Did you mean "voxels"/],
    [{ textures: { 'a/b': { type: 'image' } } }, '/textures/a~1b/file', /missing/],
    [{ passes: ['uv', 'uv'] }, '/passes/1', /twice/],
    [{ 'a\nb': 1 }, '/a\nb', /^[^\n]*$/],
    [{ constructor: 1 }, '/constructor', /unknown field/],
    [JSON.parse('{"attributes": {"__proto__": 1}}'), '/attributes/__proto__', /cannot be used/],
    [{ objects: [] }, '', /nothing to render/],
  ];
  for (const [fields, pointer, message] of cases) {
    const error = await parseJob({ ...box, ...fields }).catch((thrown) => thrown);
    t.strictSame([error.code, error.pointer], ['invalid-job', pointer]);
    t.match(error.message, message);
  }
  await t.rejects(parseJob([]), /expected an object/);
});

t.test('limits are named, and hold exactly', async (t) => {
  const limits = { ...DEFAULT_LIMITS, pictureSize: 1024, frames: 4, lights: 1, probes: 0, nesting: 8 };
  t.ok(await parseJob({ ...box, turntable: 4, lights: [{ type: 'sun' }] }, { limits }));
  const circle = {};
  circle.next = circle;
  for (const [fields, name] of [
    [{ height: 1025 }, 'pictureSize'],
    [{ frames: { start: 2, end: 6 } }, 'frames'],
    [{ turntable: 3, views: [{}, {}] }, 'frames'],
    [{ lights: [{ type: 'sun' }, { type: 'sun' }] }, 'lights'],
    [{ probes: [{ radius: 1 }] }, 'probes'],
    [{ traits: [{ type: 'spin', circle }] }, 'nesting'],
  ]) {
    await t.rejects(parseJob({ ...box, ...fields }, { limits }), { code: 'limit-exceeded', message: new RegExp(name) });
  }
});

t.test('the published schema and Ajv accept exactly what the parser accepts', async (t) => {
  const validate = new Ajv({ keywords: ['x-kind'], strictTuples: false }).compile(jobJsonSchema);
  const pathsIn = (value) =>
    Object.entries(typeof value === 'object' ? value : {}).flatMap(([key, child]) => [
      [key],
      ...pathsIn(child).map((path) => [key, ...path]),
    ]);
  const full = conform(jobSchema, rich, DEFAULT_LIMITS);
  const values = [
    undefined,
    null,
    true,
    -1,
    0,
    0.5,
    2,
    1e9,
    '',
    'auto',
    '#ffffff',
    [],
    [1, 1, 1],
    [1, 2],
    {},
    { x: 1 },
  ];
  const verdicts = new Set();
  const agree = (path, value) => {
    const changed = structuredClone(full);
    path.slice(0, -1).reduce((parent, key) => parent[key], changed)[path.at(-1)] = value;
    const document = JSON.parse(JSON.stringify(changed));
    let accepted = true;
    try {
      conform(jobSchema, document, DEFAULT_LIMITS);
    } catch (error) {
      if (error.code !== 'invalid-job') throw error;
      accepted = false;
    }
    verdicts.add(accepted);
    return accepted === validate(document);
  };
  fc.assert(fc.property(fc.constantFrom(...pathsIn(full)), fc.constantFrom(...values), agree), {
    seed: 1,
    numRuns: 3000,
  });
  t.equal(verdicts.size, 2);

  const enforced = `title description default x-kind type const enum anyOf minimum maximum exclusiveMinimum
    exclusiveMaximum minLength maxLength pattern items additionalItems minItems maxItems uniqueItems properties required
    additionalProperties propertyNames`.split(/\s+/);
  const keywordsIn = ({ properties = {}, anyOf = [], items = [], additionalProperties, ...rest }) => [
    ...Object.keys(rest),
    ...[Object.values(properties), anyOf, items, additionalProperties || []].flat().flatMap(keywordsIn),
  ];
  const ignored = keywordsIn(jobJsonSchema).filter((keyword) => !enforced.includes(keyword));
  t.strictSame(ignored, [], 'the schema uses no keyword that the parser would ignore');
});

t.test('fields are set from text by their types', async (t) => {
  const document = { camera: { fov: 20 }, lights: [{ type: 'sun' }] };
  const values = {
    'camera.azimuth': '-30.5',
    'camera.target': '0, 1, 2',
    'lights.0.shadow': 'false',
    'attributes.glow': '2',
    'materials.a.baseColor': 'mix(a, b, 0.5)',
    background: '123456',
    exposure: 'auto',
    ground: '',
    owner: '42',
    passes: 'depth',
    width: 'wide',
  };
  t.strictSame(applyScalarFields(document, values), {
    camera: { fov: 20, azimuth: -30.5, target: [0, 1, 2] },
    lights: [{ type: 'sun', shadow: false }],
    attributes: { glow: 2 },
    materials: { a: { baseColor: 'mix(a, b, 0.5)' } },
    background: '#123456',
    exposure: 'auto',
    ground: true,
    owner: '42',
    passes: ['depth'],
    width: 'wide',
  });
  t.strictSame(document, { camera: { fov: 20 }, lights: [{ type: 'sun' }] });
  t.throws(() => applyScalarFields({}, { azimuth: '1' }), /Did you mean "camera.azimuth"/);
  t.throws(() => applyScalarFields({}, { 'camera.azimut': '1' }), { pointer: '/camera/azimut' });
  t.throws(() => applyScalarFields({}, { 'attributes.__proto__': '1' }), { code: 'invalid-job' });
  t.throws(() => applyScalarFields({}, { 'lights.999999999.radius': '1' }), /has 0 entries/);
  t.ok(['width', 'world.sky.turbidity'].every((name) => scalarFields.some((field) => field.name === name)));
});

t.test('a flag sets aside the fields of the job that it excludes, but no other flag', async (t) => {
  const document = { camera: { position: [1, 2, 3], fov: 20 }, world: { sky: {}, strength: 2 }, frames: { end: 9 } };
  t.strictSame(applyScalarFields(document, { 'camera.azimuth': '5', 'world.environment': 'a.hdr', time: '1' }), {
    camera: { fov: 20, azimuth: 5 },
    world: { strength: 2, environment: 'a.hdr' },
    time: 1,
  });
  t.strictSame(applyScalarFields(document, { 'frames.start': '2' }), { ...document, frames: { start: 2, end: 9 } });
  const both = applyScalarFields({ model: 'a.glb' }, { 'camera.azimuth': '5', 'camera.position': '1,2,3' });
  await t.rejects(parseJob(both), { code: 'invalid-job', message: /not both/ });
});

t.test('fields that name files are found, in unions too', async (t) => {
  t.strictSame(Object.fromEntries(fileFields(rich).map(({ pointer, name }) => [pointer, name])), {
    '/model': 'chair.glb',
    '/world/environment': 'garden.hdr',
    '/lights/0/texture': 'gobo.png',
    '/textures/wood/file': 'wood.jpg',
    '/particles/0/points': 'cache.ply',
  });
  t.equal(renameFiles(rich, ({ name }) => `in/${name}`).lights[0].texture, 'in/gobo.png');
});

t.test('JSON is read as editors save it', async (t) => {
  const text = '// A job [[[\r\n{"model": "stühl//.glb", /* wide */ "width": 2,}';
  const little = Buffer.from(`\ufeff${text}`, 'utf16le');
  for (const bytes of [Buffer.from(`\ufeff${text}`), little, little.subarray(2), Buffer.from(little).swap16()]) {
    t.strictSame(parseJsonText(bytes, 'job.json'), { model: 'stühl//.glb', width: 2 });
  }
  t.throws(() => parseJsonText('{\n  "a": 1\n  "b": 2}', 'job.json'), /job.json.*comma expected.*line 3, column 3/);
  t.throws(() => parseJsonText(Buffer.from(text, 'latin1'), 'job.json'), /line 2, column 14.*UTF-8/);
  t.throws(() => parseJsonText(' ', 'job.json'), /empty/);
  t.throws(() => parseJsonText('['.repeat(100_000), 'job.json'), { code: 'limit-exceeded' });
  t.strictSame(Object.keys(parseJsonText('{"__proto__": {},}', 'job.json')), ['__proto__']);
  t.equal(didYouMean('banana', ['width', 'height']), '');
});
