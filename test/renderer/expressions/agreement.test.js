// The same programs on the CPU and on the real device.
/* global GPUBufferUsage, GPUTextureUsage */
import fc from 'fast-check';
import t from 'tap';
import { openDevice } from '#renderer/gpu/open-device.js';
import { readTexture } from '#renderer/gpu/read-texture.js';
import { evaluateStep } from '#renderer/expressions/evaluate.js';
import { compileFormula } from '#renderer/expressions/formula.js';
import { BUILTINS } from '#renderer/expressions/library/builtins.js';
import { surface } from '#renderer/expressions/library/surface.js';
import { toWgsl } from '#renderer/expressions/to-wgsl.js';
import { WIDTHS } from '#renderer/expressions/types.js';

const SEED = 20261221;
const VARIABLES = {
  a: 'float',
  b: 'float',
  c: 'float',
  s: 'vec2',
  t: 'vec2',
  u: 'vec3',
  v: 'vec3',
  p: 'vec4',
  q: 'vec4',
  f: 'flexible',
};
const NAMES = Object.keys(VARIABLES);
const SETS = 48;
/** WGSL lets sin and cos be off by 2^-11. */
const TOLERANCE = 2e-3;

const gpu = await openDevice({});
t.teardown(() => gpu.destroy());

const compile = (text) =>
  compileFormula(text, {
    pointer: '/test',
    typeOf: ([name, more]) => (more === undefined ? VARIABLES[name] : undefined),
  });

const tuples = (number) =>
  fc.array(fc.array(number, { minLength: 4, maxLength: 4 }), { minLength: NAMES.length, maxLength: NAMES.length });
const sampleSets = (number) => fc.sample(tuples(number), { seed: SEED, numRuns: SETS, unbiased: true });
const anyValues = sampleSets(fc.integer({ min: -3e6, max: 3e6 }).map((n) => Math.fround(n / 1e6)));
const roundValues = sampleSets(fc.constantFrom(0, 0, 1, -1, 2, -2, 0.5, 2.5, 3));

/** Results by formula, then by set of values. */
async function onDevice(formulas, sets) {
  const read = ([name]) =>
    `values[id.x * ${NAMES.length} + ${NAMES.indexOf(name)}].${'xyzw'.slice(0, WIDTHS[VARIABLES[name]])}`;
  const compiled = formulas.map(({ program }) => toWgsl(program, { read }));
  const blocks = compiled.map(({ body, outputs }, row) => {
    const padded = [outputs.result, ...Array(4 - WIDTHS[formulas[row].type]).fill('0.0')];
    return `{\n${body}textureStore(results, vec2u(id.x, ${row}), vec4f(${padded}));\n}`;
  });
  const main = `
    @bind(pass) var<storage, read> values: array<vec4f>;
    @bind(pass) var results: texture_storage_2d<rgba32float, write>;
    @compute @workgroup_size(1) fn computeMain(@builtin(global_invocation_id) id: vec3u) { ${blocks.join('\n')} }`;
  const program = gpu.programs.get(main, (shader) => shader.include(main, ...compiled.flatMap((one) => one.libraries)));
  const usage = GPUTextureUsage.STORAGE_BINDING | GPUTextureUsage.COPY_SRC;
  const results = gpu.device.createTexture({ size: [SETS, formulas.length], format: 'rgba32float', usage });
  const pass = gpu.encoder.beginComputePass();
  pass.setPipeline(program.computePipeline());
  program.bind(pass, { results, values: gpu.transient(Float32Array.from(sets.flat(2)), GPUBufferUsage.STORAGE) });
  pass.dispatchWorkgroups(SETS);
  pass.end();
  const texels = new Float32Array(await readTexture(gpu, results));
  return formulas.map((_, row) => sets.map((_, set) => [...texels.subarray(4 * (row * SETS + set)).subarray(0, 4)]));
}

const lookupIn =
  (values) =>
  ([name]) =>
    values[NAMES.indexOf(name)];
const close = (expected, actual, tolerance) =>
  expected.every((x, i) => Math.abs(x - actual[i]) <= tolerance * (1 + Math.abs(x)));

/** False where rounding decides the result, as beside a step or a pole: there no two machines need agree. */
function isStable({ program }, values, expected) {
  return [1, 2, 3, 4, 5, 6].every((trial) => {
    const results = [];
    for (const [index, step] of program.steps.entries()) {
      const exact = evaluateStep(step, results, lookupIn(values));
      const error = (i) => (step.kind === 'apply' ? 1e-5 * Math.sin(trial * 1000 * (index + 1) + i) : 0);
      results.push(
        exact.map((x, i) => (Number.isInteger(x) && Math.abs(x) < 100 ? x : x + error(i) * (1 + Math.abs(x)))),
      );
    }
    return (
      results.flat().every((x) => Math.abs(x) < 1e4) && close(expected, results[program.outputs.result], TOLERANCE / 2)
    );
  });
}

/** Returns the disagreements, and the share of cases that were compared. */
async function compare(texts, sets, { onlyStable = false } = {}) {
  const wrong = [];
  let compared = 0;
  for (let start = 0; start < texts.length; start += 25) {
    const formulas = texts.slice(start, start + 25).map(compile);
    const actual = await onDevice(formulas, sets);
    formulas.forEach((formula, row) =>
      sets.forEach((values, set) => {
        const cpu = formula.evaluate(lookupIn(values));
        if (onlyStable && !isStable(formula, values, cpu)) return;
        compared++;
        if (close(cpu, actual[row][set], TOLERANCE)) return;
        const given = formula.reads.map((path) => `${path}=${lookupIn(values)(path)}`).join(' ');
        wrong.push(`${texts[start + row]} with ${given}: CPU ${cpu}, GPU ${actual[row][set]}`);
      }),
    );
  }
  return { wrong, share: compared / (texts.length * sets.length) };
}

function written(name, args) {
  // Stops that are plain numbers are refused unless they rise.
  if (/ramp$/i.test(name)) return `${name}(${args.map((arg) => `${arg} * 1`).join(', ')})`;
  if (name === '?:') return `(${args[0]} ? ${args[1]} : ${args[2]})`;
  if (name === '!' || name === 'unary -') return `(${name.at(-1)}${args[0]})`;
  return /^\w+$/.test(name) ? `${name}(${args.join(', ')})` : `(${args.join(` ${name} `)})`;
}

/** Every way to call every function, found by asking the checker, so that a new function is tested unasked. */
function signatures() {
  const types = Object.keys(WIDTHS);
  const longer = (lists, choices) => lists.flatMap((list) => choices.map((type) => [...list, type]));
  const one = longer([[]], types);
  const two = longer(one, types);
  const five = types.map((type) => ['float', 'float', type, 'float', type]);
  const lists = [...one, ...two, ...longer(two, types), ...five];
  return [...BUILTINS.keys()]
    .filter((name) => !(name in surface))
    .flatMap((name) => {
      const arity = { '?:': 3, '!': 1, 'unary -': 1 }[name] ?? (/^\w+$/.test(name) ? undefined : 2);
      return lists
        .filter((list) => list.length === (arity ?? list.length))
        .flatMap((parameters) => {
          const args = parameters.map((type, index) => variablesOf(type).at(index % variablesOf(type).length));
          try {
            return { name, parameters, text: written(name, args), type: compile(written(name, args)).type };
          } catch (error) {
            if (error.code !== 'invalid-expression') throw error;
            return [];
          }
        });
    });
}

const variablesOf = (type) => NAMES.filter((name) => VARIABLES[name] === type);
const calls = signatures();
const groupByName = (list) =>
  [...new Set(list.map(({ name }) => name))].map((name) => list.filter((call) => call.name === name));

t.test('every function agrees, on any values and on zeros, ties and poles', async (t) => {
  const groups = groupByName(calls.filter(({ parameters }) => !parameters.includes('flexible')));
  t.equal(groups.length, BUILTINS.size - Object.keys(surface).length);
  const texts = [...new Set(groups.flatMap((group) => [group[0].text, group.at(-1).text]))];
  t.same((await compare(texts, anyValues)).wrong, []);
  t.same((await compare(texts, roundValues)).wrong, []);
});

t.test('random expressions agree', async (t) => {
  const literal = fc.integer({ min: 0, max: 400 }).map((n) => String(n / 100));
  const made = new Map();
  function ofType(type, depth) {
    const leaf =
      type === 'float'
        ? fc.oneof(fc.constantFrom(...variablesOf(type)), literal)
        : fc.constantFrom(...variablesOf(type));
    if (depth === 0) return leaf;
    const key = `${type} ${depth}`;
    if (!made.has(key)) {
      const call = fc
        .constantFrom(...groupByName(calls.filter((call) => call.type === type)))
        .chain((group) => fc.constantFrom(...group))
        .chain(({ name, parameters }) =>
          fc.tuple(...parameters.map((one) => ofType(one, depth - 1))).map((args) => written(name, args)),
        );
      const swizzles = { float: ['y', 'a'], vec2: ['zx', 'gg'], vec3: ['wzy', 'rgb'], vec4: ['yxwz'] }[type];
      const swizzled =
        swizzles && fc.tuple(ofType('vec4', depth - 1), fc.constantFrom(...swizzles)).map((parts) => parts.join('.'));
      made.set(key, fc.oneof({ arbitrary: call, weight: 6 }, leaf, swizzled ?? leaf));
    }
    return made.get(key);
  }
  const texts = fc.sample(fc.oneof(...Object.keys(WIDTHS).map((type) => ofType(type, 3))), {
    seed: SEED,
    numRuns: 200,
    unbiased: true,
  });
  const { wrong, share } = await compare(texts, anyValues, { onlyStable: true });
  t.same(wrong, []);
  t.ok(share > 0.85, `${Math.round(100 * share)}% of the cases were well conditioned`);
});

t.test('constants that WGSL would refuse to fold still compile', async (t) => {
  const texts = [
    '1 / 0',
    'sqrt(-1)',
    'min(1e38 * 1e38, 2)',
    'clamp(a, 2, 1)',
    'smoothstep(1, 1, a)',
    'pow(-2, 3)',
    '21 % 7',
    'normalize(vec3())',
  ];
  t.same((await compare(texts, anyValues)).wrong, []);
});
