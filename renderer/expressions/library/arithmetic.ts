// Operators and functions of one component at a time. Where WGSL leaves a result undefined, this language gives 0
// or the nearest valid value, so that every adapter and the CPU agree and no stray NaN reaches a picture.
import { clamp } from '../../math/vector.js';
import type { Operation } from '../program.js';
import { eachComponent, overloaded, simple, type Builtin, type Builtins, type Overload } from './define.js';

type Compute = (...args: number[]) => number;
type Wgsl = Operation['wgsl'];

const generic = (parameters: string[], operation: Operation): Builtin =>
  simple(Object.fromEntries(parameters.map((parameter) => [parameter, 'T'])), 'T', operation);

function define(name: string, parameters: string, compute: Compute, wgsl?: Wgsl): Builtins {
  return { [name]: generic(parameters.split(' '), eachComponent(name, compute, wgsl)) };
}

const infix = (symbol: string, compute: Compute): Builtins =>
  define(symbol, 'a b', compute, ([a, b]) => `${a} ${symbol} ${b}`);

function logical(symbol: string, holds: (a: number, b: number) => boolean): Builtins {
  const wgsl: Wgsl = ([a, b]) => `f32(${isTrue(a)} ${symbol} ${isTrue(b)})`;
  const operation = eachComponent(symbol, (a, b) => Number(holds(a, b)), wgsl);
  return { [symbol]: simple({ a: 'float', b: 'float' }, 'float', operation) };
}

/** Numbers come first, so that an attribute beside a number is one number. */
function comparison(symbol: string, holds: (a: number, b: number) => boolean): Builtins {
  const operation = eachComponent(
    symbol,
    (a, b) => Number(holds(a, b)),
    ([a, b], type) => `${type}(${a} ${symbol} ${b})`,
  );
  const over = (type: 'float' | 'T'): Overload => ({
    parameters: { a: type, b: type },
    build: (builder, args, shared) => builder.apply(operation, args, shared),
  });
  return { [symbol]: overloaded(over('float'), over('T')) };
}

const isTrue = (name: string): string => `(${name} != 0.0)`;
const unlessZero = (divisor: string, type: string, value: string): string =>
  `select(${value}, ${type}(), ${divisor} == ${type}())`;
const ifPositive =
  (name: string): Wgsl =>
  ([x], type) =>
    `select(${type}(), ${name}(${x}), ${x} > ${type}())`;
const withinOne =
  (name: string): Wgsl =>
  ([x], type) =>
    `${name}(clamp(${x}, ${type}(-1), ${type}(1)))`;

/** Calls a scalar function of arithmetic.wgsl for each component. */
function scalarFunction(name: string, compute: Compute): Operation {
  const wgsl: Wgsl = (args, type) => {
    if (type === 'f32') return `${name}(${args.join(', ')})`;
    const axes = [...'xyzw'.slice(0, Number(type[3]))];
    return `${type}(${axes.map((axis) => `${name}(${args.map((arg) => `${arg}.${axis}`).join(', ')})`).join(', ')})`;
  };
  return { ...eachComponent(name, compute, wgsl), libraries: ['arithmetic'], cost: 4 };
}

function roundHalfToEven(x: number): number {
  const nearest = Math.round(x);
  return nearest - x === 0.5 && nearest % 2 !== 0 ? nearest - 1 : nearest;
}

const linearstep = (low: number, high: number, x: number): number =>
  low === high ? Number(x >= low) : clamp((x - low) / (high - low), 0, 1);
const ease = (t: number): number => t * t * (3 - 2 * t);
/** Beyond this tanh is 1 in float32, and some drivers overflow on the way there. */
const TANH_REACH = 15;

const POWER = scalarFunction('xPow', (x, y) => ((x < 0 && !Number.isInteger(y)) || (x === 0 && y < 0) ? 0 : x ** y));
export const LINEARSTEP = scalarFunction('xLinearstep', linearstep);
export const SMOOTHSTEP = scalarFunction('xSmoothstep', (low, high, x) => ease(linearstep(low, high, x)));
export const MIX = eachComponent('mix', (a, b, t) => a * (1 - t) + b * t);

const CHOOSE: Operation = {
  name: 'choose',
  wgsl: ([condition, yes, no]) => `select(${no}, ${yes}, ${isTrue(condition)})`,
  evaluate: ([[condition], yes, no]) => (condition !== 0 ? yes : no),
};

const CHOOSE_EACH = eachComponent(
  'chooseEach',
  (no, yes, condition) => (condition !== 0 ? yes : no),
  ([no, yes, condition], type) => `select(${no}, ${yes}, ${condition} != ${type}())`,
);

/** `all` and `any`: whether every component, or some component, is other than zero. */
const quantifier = (name: string, method: 'every' | 'some'): Builtin =>
  simple({ conditions: 'V' }, 'float', {
    name,
    // Only zero is its own negative, and this needs no zero of the argument's width.
    wgsl: ([v]) => `f32(${name}(${v} != -${v}))`,
    evaluate: ([v]) => [Number(v[method]((x) => x !== 0))],
  });

const PLAIN = [
  'abs',
  'asinh',
  'atan',
  'ceil',
  'cos',
  'cosh',
  'exp',
  'floor',
  'sign',
  'sin',
  'sinh',
  'tan',
  'trunc',
] as const;

const operators: Builtins = {
  ...infix('+', (a, b) => a + b),
  ...infix('-', (a, b) => a - b),
  ...infix('*', (a, b) => a * b),
  ...define(
    '/',
    'a b',
    (a, b) => (b === 0 ? 0 : a / b),
    ([a, b], type) => unlessZero(b, type, `${a} / ${b}`),
  ),
  '%': generic(
    ['a', 'b'],
    scalarFunction('xRemainder', (a, b) => (b === 0 ? 0 : a % b)),
  ),
  '**': generic(['a', 'b'], POWER),
  ...define(
    'unary -',
    'x',
    (x) => -x,
    ([x]) => `-${x}`,
  ),
  ...comparison('<', (a, b) => a < b),
  ...comparison('<=', (a, b) => a <= b),
  ...comparison('>', (a, b) => a > b),
  ...comparison('>=', (a, b) => a >= b),
  ...comparison('==', (a, b) => a === b),
  ...comparison('!=', (a, b) => a !== b),
  ...logical('&&', (a, b) => a !== 0 && b !== 0),
  ...logical('||', (a, b) => a !== 0 || b !== 0),
  '!': simple(
    { x: 'float' },
    'float',
    eachComponent(
      '!',
      (x) => Number(x === 0),
      ([x]) => `f32(${x} == 0.0)`,
    ),
  ),
  '?:': simple({ condition: 'float', ifTrue: 'T', ifFalse: 'T' }, 'T', CHOOSE),
};

export const arithmetic: Builtins = {
  ...operators,
  ...Object.fromEntries(PLAIN.map((name) => [name, generic(['x'], eachComponent(name, Math[name]))])),
  ...define('acos', 'x', (x) => Math.acos(clamp(x, -1, 1)), withinOne('acos')),
  ...define('asin', 'x', (x) => Math.asin(clamp(x, -1, 1)), withinOne('asin')),
  ...define(
    'acosh',
    'x',
    (x) => Math.acosh(Math.max(x, 1)),
    ([x], type) => `acosh(max(${x}, ${type}(1)))`,
  ),
  ...define(
    'atanh',
    'x',
    (x) => (Math.abs(x) < 1 ? Math.atanh(x) : 0),
    ([x], type) => `select(${type}(), atanh(${x}), abs(${x}) < ${type}(1))`,
  ),
  ...define(
    'tanh',
    'x',
    Math.tanh,
    ([x], type) => `tanh(clamp(${x}, ${type}(-${TANH_REACH}), ${type}(${TANH_REACH})))`,
  ),
  ...define('exp2', 'x', (x) => 2 ** x),
  ...define('log', 'x', (x) => (x > 0 ? Math.log(x) : 0), ifPositive('log')),
  ...define('log2', 'x', (x) => (x > 0 ? Math.log2(x) : 0), ifPositive('log2')),
  ...define('sqrt', 'x', (x) => (x > 0 ? Math.sqrt(x) : 0), ifPositive('sqrt')),
  ...define('inverseSqrt', 'x', (x) => (x > 0 ? 1 / Math.sqrt(x) : 0), ifPositive('inverseSqrt')),
  ...define('degrees', 'radians', (x) => (x * 180) / Math.PI),
  ...define('radians', 'degrees', (x) => (x * Math.PI) / 180),
  ...define('fract', 'x', (x) => x - Math.floor(x)),
  ...define('round', 'x', roundHalfToEven),
  ...define('saturate', 'x', (x) => clamp(x, 0, 1)),
  ...define('min', 'a b', Math.min),
  ...define('max', 'a b', Math.max),
  ...define('step', 'edge x', (edge, x) => Number(x >= edge)),
  ...define('clamp', 'x low high', clamp, ([x, low, high]) => `min(max(${x}, ${low}), ${high})`),
  ...define('fma', 'a b c', (a, b, c) => a * b + c),
  ...define(
    'remap',
    'x fromLow fromHigh toLow toHigh',
    (x, a, b, c, d) => c + (d - c) * (a === b ? 0 : (x - a) / (b - a)),
    ([x, a, b, c, d], type) => `${c} + (${d} - ${c}) * select((${x} - ${a}) / (${b} - ${a}), ${type}(), ${a} == ${b})`,
  ),
  // Adding zero turns -0 into 0, which would otherwise flip the angle by a whole turn.
  atan2: generic(
    ['y', 'x'],
    scalarFunction('xAtan2', (y, x) => Math.atan2(y + 0, x + 0)),
  ),
  mod: generic(
    ['x', 'period'],
    scalarFunction('xMod', (x, y) => (y === 0 ? 0 : x - y * Math.floor(x / y))),
  ),
  pow: generic(['x', 'exponent'], POWER),
  mix: generic(['a', 'b', 't'], MIX),
  linearstep: generic(['low', 'high', 'x'], LINEARSTEP),
  smoothstep: generic(['low', 'high', 'x'], SMOOTHSTEP),
  select: overloaded(
    {
      parameters: { ifFalse: 'T', ifTrue: 'T', condition: 'float' },
      build: (builder, [no, yes, condition], type) => builder.apply(CHOOSE, [condition, yes, no], type),
    },
    {
      parameters: { ifFalse: 'T', ifTrue: 'T', conditions: 'T' },
      build: (builder, args, type) => builder.apply(CHOOSE_EACH, args, type),
    },
  ),
  all: quantifier('all', 'every'),
  any: quantifier('any', 'some'),
  ...define(
    'ldexp',
    'x exponent',
    (x, e) => x * 2 ** e,
    ([x, e]) => `${x} * exp2(${e})`,
  ),
  i32: simple({ x: 'float' }, 'float', eachComponent('trunc', Math.trunc)),
  f32: overloaded({ parameters: { x: 'float' }, build: (_, [x]) => x }),
};
