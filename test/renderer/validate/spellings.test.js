import t from 'tap';
import { applyScalarFields } from '#renderer/document/scalar-fields.js';
import { warnOfBrightColors } from '#renderer/validate/color-warnings.js';
import { parseJob } from '#renderer/validate/parse-job.js';

const BOX = { objects: [{ shape: 'box' }] };

t.test('words in any letter case, and colours as CSS writes them, parse as the usual spelling does', async (t) => {
  const jobOf = ([png, high, depth, auto, box, sun, voxels, spin, clear], [white, red, teal, gold]) => ({
    ...{ format: png, quality: high, passes: [depth], exposure: auto, background: clear },
    objects: [{ shape: box, attributes: { tint: teal } }],
    world: { color: white },
    lights: [{ type: sun, color: gold, shadow: { color: red } }],
    textures: { cloud: { type: voxels, file: 'cloud.bvox' } },
    materials: { paint: { nodes: { base: teal }, baseColor: red, sheenColor: white } },
    volumes: [{ color: gold }],
    animation: { curves: [{ path: 'world.color', keys: [[0, red]] }] },
    traits: [{ type: spin }],
  });
  const typed = jobOf('JPG High DEPTH Auto Box SUN Voxels spin Transparent'.split(' '), [
    '#fff',
    'Red',
    'rgb(0, 128, 128)',
    'gold',
  ]);
  const usual = jobOf('jpeg high depth auto box sun voxels spin transparent'.split(' '), [
    '#ffffff',
    '#ff0000',
    '#008080',
    '#ffd700',
  ]);
  t.strictSame(await parseJob(typed), await parseJob(usual));
  await t.resolves(parseJob({ ...BOX, traits: [{ type: 'Spin' }] }));
  await t.resolves(parseJob({ ...BOX, materials: { a: { baseColor: 'mix(#f00, "navy", uv.x)' } } }));
  await t.rejects(parseJob({ ...BOX, passes: ['depth', 'Depth'] }), { message: /listed twice/ });
  await t.rejects(parseJob({ ...BOX, background: 'gren' }), { message: /Did you mean "gre(en|y)"/ });
});

t.test('a node keeps its meaning when it has the name of a colour', async (t) => {
  const { materials } = await parseJob({ ...BOX, materials: { a: { nodes: { gold: [0, 0, 1] }, baseColor: 'gold' } } });
  t.equal(materials.a.baseColor, 'gold');
});

t.test('flags and query parameters take the same spellings', async (t) => {
  const flags = { background: 'FFF', 'world.color': 'silver', format: 'PNG', 'materials.a.baseColor': 'c83c28' };
  t.has(await parseJob(applyScalarFields(BOX, flags)), {
    background: '#FFFFFF',
    world: { color: '#c0c0c0' },
    format: 'png',
    materials: { a: { baseColor: '#c83c28' } },
  });
});

t.test('a colour above 1 gets a warning only where it cannot mean anything', async (t) => {
  async function warningsOf(fields) {
    const messages = [];
    warnOfBrightColors(await parseJob({ ...BOX, ...fields }), (_code, message) => messages.push(message));
    return messages;
  }
  const bytes = [200, 60, 40];
  const faulty = {
    '/materials/a/baseColor': { materials: { a: { baseColor: bytes } } },
    '/materials/a/specularColor': { materials: { a: { specularColor: bytes } } },
    '/background': { background: bytes },
    '/volumes/0/color': { volumes: [{ color: bytes }] },
    '/lights/0/shadow/color': { lights: [{ type: 'sun', shadow: { color: bytes } }] },
    '/animation/curves/0/keys/0': {
      materials: { a: {} },
      animation: { curves: [{ path: 'materials.a.baseColor', keys: [[0, bytes]] }] },
    },
  };
  for (const [pointer, fields] of Object.entries(faulty)) {
    t.match(await warningsOf(fields), [new RegExp(`^${pointer}: .*write "#c83c28"`)]);
  }
  const radiance = { materials: { a: { emission: bytes } }, world: { color: bytes }, background: bytes, format: 'exr' };
  t.strictSame(await warningsOf(radiance), []);
});

t.test('size sets both sides, unless the same job gives one', async (t) => {
  const sidesOf = async (job, flags = {}) => {
    const { width, height } = await parseJob(applyScalarFields({ ...BOX, ...job }, flags));
    return [width, height];
  };
  t.strictSame(await sidesOf({ size: 800 }), [800, 800]);
  t.strictSame(await sidesOf({ width: 800 }), [800, 1024]);
  t.strictSame(await sidesOf({ size: 800 }, { height: '600' }), [800, 600]);
  t.strictSame(await sidesOf({ width: 30, height: 20 }, { size: '64' }), [64, 64]);
  await t.rejects(sidesOf({ size: 20_000 }), { code: 'limit-exceeded', pointer: '/size' });
});
