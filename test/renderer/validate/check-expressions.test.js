import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import t from 'tap';
import { parseJob } from '#renderer/validate/parse-job.js';
import { JobError } from '#renderer/problems.js';
import { compileMaterial } from '#renderer/validate/check-expressions.js';
import { FUNCTION_NAMES } from '#renderer/expressions/library/builtins.js';
import { materialScope } from '#renderer/expressions/scopes.js';
import { toWgsl } from '#renderer/expressions/to-wgsl.js';

const textures = { wood: { type: 'image', file: 'wood.png' }, smoke: { type: 'voxels', file: 'smoke.bvox' } };
const submit = (material, more = {}) =>
  parseJob({ objects: [{ shape: 'box' }], textures, materials: { m: material }, ...more });
const refusal = (...args) =>
  submit(...args).then(
    () => ({}),
    (error) => error,
  );
const compile = (inputs, nodes = {}) => compileMaterial({ pointer: '/m', nodes, inputs }, materialScope(textures));
const range = (length) => Array.from({ length }, (_, index) => index);

t.test('a mistake names its field, its column and a remedy', async (t) => {
  const cases = [
    ['0.5 * partcle.age', 7, 'Did you mean "particle"?'],
    ['particle.lifetim', 10, 'Did you mean "lifetime"?'],
    ['1 - nosie(uv)', 5, 'Did you mean "noise"?'],
    ['wod(uv)', 1, 'Did you mean "wood"?'],
    ['lerp(0, 1, uv.x)', 1, 'Did you mean "mix"?'],
    ['uv.x ^ 2', 6, 'Did you mean "**"?'],
    ['1 + lfie', 5, 'Did you mean "life"?'],
    ['length(uv + position)', 11, 'cannot be applied to vec2 and vec3'],
    ['position', 1, 'Expected a number, but this is a vec3'],
    ['#ffffff', 1, 'Expected a number'],
    ['uv.z', 4, 'no component "z" in a vec2'],
    ['time.x', 6, 'A number has no component'],
    ['position > 0', 1, 'Expected a number, but this is a vec3'],
    ['position > uv', 10, 'same width'],
    ['position && 1', 10, 'all() or any()'],
    ['uv ? 1 : 0', 1, 'condition must be a number'],
    ['wood(position)', 1, 'Use wood(uv: vec2)'],
    ['smoke(uv)', 1, 'Use smoke(position: vec3)'],
    ['smoke.age(position)', 1, 'Unknown function'],
    ['vec3(uv, uv).x', 1, 'needs 3 components, but was given 4'],
    ['ramp(uv.x, 1, 0, 0.5, 1)', 1, 'rising order'],
    ['layer', 1, 'a group of values'],
    ['noise', 1, 'is a function'],
    ['(1 + 2', 7, 'ends too soon'],
    ['1 2', 3, 'Expected an operator'],
    ['1 +\n  * 2', 3, 'line 2'],
    ['', 1, 'empty'],
    ['#ff00', 1, 'not a colour'],
    ['1e39', 1, 'at most'],
  ];
  for (const [roughness, column, words] of cases) {
    const error = await refusal({ nodes: { life: '1' }, roughness });
    t.match(
      error,
      { code: 'invalid-expression', pointer: '/materials/m/roughness', message: `column ${column} ` },
      roughness,
    );
    t.match(error.message, words);
  }
});

t.test('nodes, volumes and texture names are checked too', async (t) => {
  t.match(await refusal({ nodes: { unused: 'sine(1)' } }), { pointer: '/materials/m/nodes/unused' });
  t.match(await refusal({ nodes: { 'a/b': '1' } }), { pointer: '/materials/m/nodes/a~1b' });
  t.match(await refusal({}, { textures: { 'my wood': textures.wood } }), { pointer: '/textures/my wood' });
  t.match(await refusal({}, { volumes: [{ density: 'uv.x' }] }), {
    pointer: '/volumes/0/density',
    message: 'Unknown name',
  });
  t.match(await refusal({}, { volumes: [{ color: 'bump(position.x)' }] }), { message: 'only in a material' });
  await t.resolves(submit({}, { volumes: [{ density: '4 * smoke(position) * checker(position)', color: '#ffeedd' }] }));
});

t.test('cycles', async (t) => {
  const error = await refusal({ nodes: { start: 'a', a: 'b + 1', b: 'sin(c)', c: '2 * a.x' } });
  t.match(error, {
    code: 'invalid-expression',
    pointer: '/materials/m/nodes/c',
    message: /column 5 .* cycle: a → b → c → a/,
  });
  t.match(await refusal({ nodes: { a: 'a' } }), { message: 'cycle: a → a' });
  await t.resolves(submit({ nodes: { top: 'left + right', left: 'base', right: 'base', base: '1' }, alpha: 'top' }));
});

t.test('limits', async (t) => {
  const chain = (length, next) => ({
    n0: 'uv.x',
    ...Object.fromEntries(range(length).map((i) => [`n${i + 1}`, next(`n${i}`)])),
  });
  const tooMuch = {
    characters: { alpha: `1${' '.repeat(40_000)}` },
    allTogether: { nodes: Object.fromEntries(range(40).map((i) => [`n${i}`, '1'.padEnd(30_000)])) },
    brackets: { alpha: `${'('.repeat(5000)}1${')'.repeat(5000)}` },
    signs: { alpha: `${'!'.repeat(30_000)}1` },
    conditions: { alpha: `${'1 ? 1 : '.repeat(100)}1` },
    terms: { alpha: `1${'+1'.repeat(16_000)}` },
    nodes: { nodes: chain(20_000, (last) => `sin(${last})`) },
    noises: { nodes: chain(100, (last) => `noise(${last})`) },
    bumps: { nodes: chain(30, (last) => `bump(${last}).x`) },
    geometry: {
      alpha: range(5)
        .map((i) => `geometry.a${i}`)
        .join(' + '),
    },
  };
  for (const [name, material] of Object.entries(tooMuch)) {
    const error = await refusal(material);
    t.match(error, { code: 'limit-exceeded', pointer: /^\/materials\/m/ }, name);
    t.ok(error.message.length < 300);
  }
  await t.resolves(
    submit({
      alpha: range(1024)
        .map((i) => `layer.a${i} * ${i}`)
        .join(' + '),
    }),
    'a long sum is not deep',
  );
  t.equal(
    compile(
      { alpha: 'n200' },
      chain(200, (last) => `${last} * ${last}`),
    ).steps.length,
    202,
    'a node is computed once',
  );
});

t.test('the rest of JavaScript is refused', async (t) => {
  const programs = [
    'process.exit(1)',
    'constructor',
    'toString()',
    'particle.__proto__',
    'uv[time]',
    'this',
    '() => 1',
    'time = 1',
    '1; 2',
    '1, 2',
    '`${1}`',
    '/x/',
    'new Date()',
    'import("fs")',
    'uv?.x',
    'sin(...uv)',
    '[1, , 2]',
    '1n',
    'null',
    '({})',
    'typeof uv',
    '1); } fn other() { (1',
  ];
  for (const alpha of programs) t.match(await refusal({ alpha }), { code: 'invalid-expression' }, alpha);
});

t.test('any text compiles or is refused with a JobError', async (t) => {
  const word = fc.constantFrom(
    ...'uv position layer . x ( ) [ ] , + - * ? : 1 0.5 # " \' mix vec3 ramp wood bump /* \\ ` { < é'.split(' '),
    ' ',
  );
  fc.assert(
    fc.property(fc.array(word, { maxLength: 10 }), (words) => {
      try {
        return compile({ baseColor: words.join('') }).steps.length > 0;
      } catch (error) {
        return error instanceof JobError && error.pointer === '/m/baseColor';
      }
    }),
    { seed: 7, numRuns: 5000 },
  );
  t.pass('no other error was thrown');
});

t.test('names, comments, spacing and the order of nodes leave no trace in WGSL', async (t) => {
  const wgslOf = (program) => toWgsl(program, { read: () => 'read', sample: (_, at) => `sample(${at})` }).body;
  const first = compile({ alpha: 'grain + secret' }, { secret: 'layer["*/ fn"] /* note */', grain: 'wood(uv * 4).r' });
  const second = compile({ alpha: 'wood( uv*4.0 ).x+b' }, { spare: 'noise(uv)', b: 'layer.other' });
  t.equal(wgslOf(first), wgslOf(second));
  t.notMatch(wgslOf(first), /grain|secret|fn|note|wood/);
});

t.test("the job's own names come before built-in ones", async (t) => {
  const scope = materialScope({ checker: textures.wood });
  const { steps } = compileMaterial(
    { pointer: '/m', nodes: { time: 'uv' }, inputs: { alpha: 'checker(time).a' } },
    scope,
  );
  t.same(
    steps.map(({ kind }) => kind),
    ['read', 'sample', 'apply'],
  );
});

t.test('the manual names every function, value and input', async (t) => {
  const manual = readFileSync(new URL('../../../docs/materials.md', import.meta.url), 'utf8');
  const { names } = materialScope({});
  const all = [
    ...FUNCTION_NAMES,
    ...names([]),
    ...names(['original']),
    ...names(['particle']).map((name) => `particle.${name}`),
  ];
  t.same(
    all.filter((name) => !new RegExp(`\`${name}[\`(.]`).test(manual)),
    [],
  );
});
