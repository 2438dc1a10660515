import fc from 'fast-check';
import t from 'tap';
import { quat, vec3 } from 'wgpu-matrix';
import { compileFormula } from '#renderer/expressions/formula.js';
import { typeOfWidth } from '#renderer/expressions/types.js';

const SEEDED = { seed: 7, numRuns: 200 };

/** Names under `object.` are attributes; the others have the type of their value. */
function compile(text, values = {}, result) {
  const typeOf = (path) => {
    if (path[0] === 'object') return path.length === 2 ? 'flexible' : undefined;
    return path.length === 1 && Object.hasOwn(values, path[0])
      ? typeOfWidth([values[path[0]]].flat().length)
      : undefined;
  };
  return compileFormula(text, { pointer: '/x', typeOf, result });
}

const run = (text, values = {}, result) => compile(text, values, result).evaluate((path) => values[path.at(-1)]);
const near = (a, b, tolerance = 1e-5) =>
  a.length === b.length && [...a].every((x, i) => Math.abs(x - b[i]) <= tolerance);

function gives(t, cases, values) {
  for (const [text, expected] of Object.entries(cases)) {
    const actual = run(text, values);
    t.ok(near(actual, [expected].flat()), text, { actual, expected });
  }
}

t.test('operators, swizzles and literals', async (t) => {
  gives(t, {
    '1 + 2 * 3 - 4 / 8': 6.5,
    '10 - 3 - 2': 5,
    '2 ** 3 ** 2': 512,
    '-7 % 3': -1,
    'mod(-7, 3)': 2,
    '1 < 2 && !(3 <= 2) ? 5 : 6': 5,
    '0 || false': 0,
    '[1, 2, 3] >= 2': [0, 1, 1],
    'select(vec2(5), vec2(7), [1, 2] < [2, 1])': [7, 5],
    'vec4(all([1, -2]), all([1, 0]), any([0, -2]), any([0, 0]))': [1, 0, 1, 0],
    'vec3<f32>(1.5f, 2u, 1e-1f + .5f)': [1.5, 2, 0.6],
    '#00000f.b > 0': 1,
    'ldexp(3, 2) + i32(-2.7)': 10,
    'vec4(1, vec2(2, 3), 4).wzyx': [4, 3, 2, 1],
    '[1, 2, 3].bg * 2': [6, 4],
    'vec3(4, 5, 6)[1]': 5,
    'round(2.5) + round(3.5) * 10': 42,
    'select(1, 2, 3 > 2)': 2,
    '#ff8000': [1, 0.21586, 0],
    "'#ff8000'.g /* green */": 0.21586,
    'hsv(1 / 3, 1, 0.5)': [0, 0.5, 0],
    'remap(15, 10, 20, 1, 3)': 2,
  });
});

t.test('what has no value in mathematics is zero', async (t) => {
  gives(t, {
    '1 / 0': 0,
    '1 % 0': 0,
    'sqrt(-1)': 0,
    'log(0)': 0,
    'pow(-2, 0.5)': 0,
    'pow(-2, 3)': -8,
    'normalize(vec2())': [0, 0],
  });
});

t.test('an attribute takes the width that its use needs', async (t) => {
  const values = { wear: 0.1, tint: [0.3, 0.6, 0.9], 'two #': [4, 5] };
  gives(
    t,
    {
      'vec3(1, 2, 3) * object.wear': [0.1, 0.2, 0.3],
      'vec3(1, 2, 3) * (1 - object.tint)': [0.7, 0.8, 0.3],
      'f32(object.tint)': 0.6,
      'object.wear == 0.1': 1,
      'vec4(object.tint, 2)': [0.3, 0.6, 0.9, 2],
      'vec3(object.wear, object.tint, 1)': [0.1, 0.6, 1],
      'object.tint.a': 1,
      'object["two #"].yx': [5, 4],
      'length(object["two #"])': Math.hypot(4, 5),
      'object.missing': [0, 0, 0, 0],
    },
    values,
  );
  t.ok(near(run('object.tint * 2', values, 'float'), [1.2]));
});

t.test('free names are listed once', async (t) => {
  t.same(compile('a + object.b.x * sin(a) + pi', { a: 1 }).reads, [['a'], ['object', 'b']]);
});

t.test('ramps', async (t) => {
  gives(t, {
    'ramp(-1, 0, 10, 1, 20)': 10,
    'ramp(2, 0, 10, 1, 20)': 20,
    'ramp(0.75, 0, [0, 0], 0.5, [1, 0], 1, [1, 4])': [1, 2],
    'ramp(0.5, 0, 1, 0.5, 1, 0.5, 7, 1, 7)': 7,
    'smoothRamp(0.25, 0, 0, 1, 1)': 0.15625,
  });
});

t.test('quaternions match wgpu-matrix', async (t) => {
  const number = fc.integer({ min: -1500, max: 1500 }).map((n) => n / 1000);
  const triple = fc.tuple(number, number, number);
  const sameTurn = (a, b) =>
    near(a, b, 1e-3) ||
    near(
      a.map((x) => -x),
      b,
      1e-3,
    );
  fc.assert(
    fc.property(triple, triple, triple, number, (first, second, v, share) => {
      const [p, q] = [first, second].map((angles) => [...quat.fromEuler(...angles, 'zyx')]);
      const values = { first, p, q, v, t: Math.abs(share) / 1.5 };
      return (
        near(run('quatFromEuler(first)', values), p) &&
        near(run('quatToEuler(p)', values), first, 1e-4) &&
        near(run('quatMultiply(p, q)', values), quat.multiply(p, q)) &&
        near(run('quatInverse(p * 2)', values), quat.inverse(p.map((x) => 2 * x))) &&
        near(run('rotate(p, v)', values), vec3.transformQuat(v, p)) &&
        sameTurn(run('slerp(p, q, t)', values), quat.slerp(p, q, values.t)) &&
        sameTurn(run('quat(quatAxis(p), quatAngle(p))', values), p) &&
        near(run('rotate(quatBetween(v, rotate(q, v)), v)', values), vec3.transformQuat(v, q), 1e-3)
      );
    }),
    SEEDED,
  );
  gives(t, {
    'rotate(quatBetween([1, 0, 0], [-1, 0, 0]), [2, 0, 0])': [-2, 0, 0],
    'rotate(quatFromEuler(quatToEuler(quatFromEuler([0.3, pi / 2, 0.1]))), [0, 1, 0])': [
      Math.sin(0.2),
      Math.cos(0.2),
      0,
    ],
    'rotate(vec4(), [1, 2, 3])': [1, 2, 3],
  });
});

const points = fc.sample(
  fc.array(
    fc.integer({ min: -5e4, max: 5e4 }).map((n) => n / 997),
    { minLength: 3, maxLength: 3 },
  ),
  {
    seed: 7,
    numRuns: 1500,
    unbiased: true,
  },
);
const over = (text, list = points) => {
  const formula = compile(text, { p: list[0] });
  return list.map((p) => formula.evaluate(() => p)[0]);
};
const mean = (list) => list.reduce((sum, x) => sum + x, 0) / list.length;

t.test('noise is continuous, centred on a half, and uses its range', async (t) => {
  const values = over('noise(p)');
  t.ok(Math.abs(mean(values) - 0.5) < 0.02);
  t.ok(Math.min(...values) > 0 && Math.min(...values) < 0.2 && Math.max(...values) < 1 && Math.max(...values) > 0.8);
  t.ok(Math.max(...over('abs(noise(floor(p) - 1e-4, 3.5) - noise(floor(p) + 1e-4, 3.5))')) < 2e-3);
});

t.test('random numbers of consecutive indices are uniform and unrelated', async (t) => {
  const values = over(
    'random(p)',
    Array.from({ length: 10_000 }, (_, index) => index),
  );
  const bins = Array(10).fill(0);
  for (const value of values) bins[Math.floor(value * 10)]++;
  t.ok(
    bins.every((count) => Math.abs(count - 1000) < 120),
    `${bins}`,
  );
  t.ok(Math.abs(mean(values.slice(1).map((value, index) => (value - 0.5) * (values[index] - 0.5)))) < 0.003);
});

t.test('Voronoi cells', async (t) => {
  gives(t, {
    'voronoi([3.2, -0.9], 0)': 0.5,
    'voronoiEdge([3.2, -0.9, 7.5], 0)': 0.1,
    'voronoi([0, 0, 0], 0)': Math.sqrt(0.75),
  });
  const sameCell =
    'distance(voronoiCell(p), voronoiCell(p + 0.99 * voronoiEdge(p) * normalize(random3(p) - 0.5))) == 0';
  t.ok(mean(over(sameCell, points.slice(0, 300))) > 0.99, 'no border is nearer than voronoiEdge');
});

t.test('checker and brick', async (t) => {
  gives(t, {
    'vec4(checker([0.5, 0.5]), checker([1.5, 0.5]), checker([-0.5, 0.5]), checker([1.5, 1.5]))': [0, 1, 1, 0],
    'checker([0.5, -1e-7, 0.5]) - checker([0.5, 1e-7, 0.5])': 0,
    'vec4(brick([0.5, 0.25]), brick([1, 0.25]), brick([1, 0.75]), brick([0.25, 0.5]))': [1, 0, 1, 0],
    'distance(brickCell([0.6, 0.7]), brickCell([1.4, 0.9]))': 0,
    'distance(brickCell([0.4, 0.7]), brickCell([0.6, 0.7])) > 0': 1,
  });
  t.ok(Math.abs(mean(over('brick(p.xy, [1, 0.5], 0.2)')) - 0.8 * 0.6) < 0.04);
});
