import { cross, type Vec3 } from '../../math/vector.js';
import { convert, JOIN } from '../convert.js';
import { Fault } from '../fault.js';
import type { Operation } from '../program.js';
import { typeOfWidth, WIDTHS } from '../types.js';
import { called, overloaded, simple, type Builtin, type Builtins, type Overload } from './define.js';

export const dot = (a: number[], b: number[]): number => a.reduce((sum, x, index) => sum + x * b[index], 0);
export const scaled = (a: number[], factor: number): number[] => a.map((x) => x * factor);
export const blend = (a: number[], s: number, b: number[], t: number): number[] => a.map((x, i) => x * s + b[i] * t);
export const unit = (a: number[]): number[] => scaled(a, 1 / (Math.hypot(...a) || 1));

/** One flexible argument fills the components that the others leave; of several, each is a number. */
function constructor(width: number): Builtin {
  const type = typeOfWidth(width);
  return (builder, args, name) => {
    if (args.length === 0) return builder.constant(Array<number>(width).fill(0), type);
    if (args.length === 1) return convert(builder, args[0], type);
    const flexible = args.filter((arg) => arg.type === 'flexible').length;
    const fixed = args.reduce((sum, arg) => sum + WIDTHS[arg.type], 0) - 4 * flexible;
    const share = flexible === 1 ? Math.max(1, width - fixed) : 1;
    const total = fixed + flexible * share;
    if (total !== width) throw new Fault(`${name}() needs ${width} components, but was given ${total}.`);
    const parts = args.map((arg) => (arg.type === 'flexible' ? convert(builder, arg, typeOfWidth(share)) : arg));
    return builder.apply(JOIN, parts, type);
  };
}

/** WGSL has these for vectors only. */
function ofVectors(parameters: Overload['parameters'], result: 'float' | 'V', operation: Operation): Builtin {
  return overloaded({
    parameters,
    build(builder, args, shared) {
      if (shared === 'float') throw new Fault(`${operation.name}() takes vectors, not numbers.`);
      return builder.apply(operation, args, result === 'V' ? shared : result);
    },
  });
}

const native = (name: string, evaluate: Operation['evaluate']): Operation => called(name, [], 2, evaluate);

function refract([incident, normal, [eta]]: number[][]): number[] {
  const cosine = dot(normal, incident);
  const k = 1 - eta * eta * (1 - cosine * cosine);
  return k < 0 ? scaled(incident, 0) : blend(incident, eta, normal, -(eta * cosine + Math.sqrt(k)));
}

const NORMALIZE: Operation = {
  name: 'normalize',
  wgsl: ([v], type) => `select(${type}(), normalize(${v}), dot(${v}, ${v}) > 0.0)`,
  evaluate: ([v]) => unit(v),
};

const ROTATE_2D: Operation = {
  name: 'rotate2d',
  cost: 4,
  wgsl: ([v, angle]) => `${v} * cos(${angle}) + vec2f(-${v}.y, ${v}.x) * sin(${angle})`,
  evaluate: ([[x, y], [angle]]) => blend([x, y], Math.cos(angle), [-y, x], Math.sin(angle)),
};

export const vectors: Builtins = {
  ...Object.fromEntries([2, 3, 4].flatMap((n) => [`vec${n}`, `vec${n}f`].map((name) => [name, constructor(n)]))),
  length: simple(
    { v: 'V' },
    'float',
    native('length', ([v]) => [Math.hypot(...v)]),
  ),
  distance: simple(
    { a: 'V', b: 'V' },
    'float',
    native('distance', ([a, b]) => [Math.hypot(...blend(a, 1, b, -1))]),
  ),
  dot: ofVectors(
    { a: 'V', b: 'V' },
    'float',
    native('dot', ([a, b]) => [dot(a, b)]),
  ),
  cross: simple(
    { a: 'vec3', b: 'vec3' },
    'vec3',
    native('cross', ([a, b]) => cross(a as Vec3, b as Vec3)),
  ),
  normalize: ofVectors({ v: 'V' }, 'V', NORMALIZE),
  reflect: ofVectors(
    { incident: 'V', normal: 'V' },
    'V',
    native('reflect', ([i, n]) => blend(i, 1, n, -2 * dot(n, i))),
  ),
  refract: ofVectors({ incident: 'V', normal: 'V', eta: 'float' }, 'V', native('refract', refract)),
  faceForward: ofVectors(
    { v: 'V', incident: 'V', normal: 'V' },
    'V',
    native('faceForward', ([v, incident, normal]) => scaled(v, dot(incident, normal) < 0 ? 1 : -1)),
  ),
  rotate2d: simple({ v: 'vec2', angle: 'float' }, 'vec2', ROTATE_2D),
};
