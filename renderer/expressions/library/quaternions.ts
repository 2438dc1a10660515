// A quaternion is a vec4 (x, y, z, w). Whatever reads one as a rotation normalises it, and takes zero for no turn.
import { cross, type Vec3 } from '../../math/vector.js';
import type { Operation } from '../program.js';
import { called, simple, type Builtins } from './define.js';
import { blend, dot, scaled, unit } from './vectors.js';

type Quaternion = number[];

/** These thresholds are repeated in quaternions.wgsl, with their reasons. */
const NEARLY_PARALLEL = 0.9995;
const NEARLY_OPPOSITE = 1e-6;
const NEARLY_LOCKED = 1e-3;

const imaginary = ([x, y, z]: number[]): Vec3 => [x, y, z];
const rotation = (q: Quaternion): Quaternion => (dot(q, q) > 0 ? unit(q) : [0, 0, 0, 1]);
const conjugate = ([x, y, z, w]: Quaternion): Quaternion => [-x, -y, -z, w];

const axisAngle = (axis: number[], angle: number): Quaternion =>
  dot(axis, axis) > 0 ? [...scaled(unit(axis), Math.sin(angle / 2)), Math.cos(angle / 2)] : [0, 0, 0, 1];

function multiply(a: Quaternion, b: Quaternion): Quaternion {
  const [u, v] = [imaginary(a), imaginary(b)];
  return [...blend(blend(v, a[3], u, b[3]), 1, cross(u, v), 1), a[3] * b[3] - dot(u, v)];
}

const fromEuler = ([x, y, z]: number[]): Quaternion =>
  multiply(axisAngle([0, 0, 1], z), multiply(axisAngle([0, 1, 0], y), axisAngle([1, 0, 0], x)));

function toEuler(q: Quaternion): number[] {
  const [x, y, z, w] = rotation(q);
  const roll = [2 * (w * x + y * z), 1 - 2 * (x * x + y * y)];
  const cosPitch = Math.hypot(...roll);
  const pitch = Math.atan2(2 * (w * y - z * x), cosPitch);
  if (cosPitch < NEARLY_LOCKED) return [Math.atan2(2 * (w * x - y * z) + 0, 1 - 2 * (x * x + z * z)), pitch, 0];
  return [Math.atan2(roll[0] + 0, roll[1]), pitch, Math.atan2(2 * (w * z + x * y) + 0, 1 - 2 * (y * y + z * z))];
}

function between(start: number[], end: number[]): Quaternion {
  const [a, b] = [imaginary(unit(start)), imaginary(unit(end))];
  const w = 1 + dot(a, b);
  if (w >= NEARLY_OPPOSITE) return rotation([...cross(a, b), w]);
  return rotation([...cross(a, Math.abs(a[0]) < 0.7 ? [1, 0, 0] : [0, 1, 0]), 0]);
}

function slerp(start: Quaternion, end: Quaternion, t: number): Quaternion {
  const [a, b] = [rotation(start), rotation(end)];
  const [cosine, side] = [Math.abs(dot(a, b)), dot(a, b) < 0 ? -1 : 1];
  if (cosine > NEARLY_PARALLEL) return rotation(blend(a, 1 - t, b, side * t));
  const angle = Math.acos(cosine);
  return rotation(blend(a, Math.sin((1 - t) * angle), b, side * Math.sin(t * angle)));
}

const rotate = (q: Quaternion, v: number[]): Vec3 =>
  imaginary(multiply(multiply(rotation(q), [...v, 0]), conjugate(rotation(q))));

function axisOf(q: Quaternion): number[] {
  const axis = imaginary(q);
  return dot(axis, axis) > 0 ? scaled(unit(axis), q[3] < 0 ? -1 : 1) : [1, 0, 0];
}

const angleOf = (q: Quaternion): number => 2 * Math.atan2(Math.hypot(...imaginary(q)), Math.abs(q[3]));

const op = (name: string, evaluate: Operation['evaluate']): Operation =>
  called(name, ['quaternions', 'arithmetic'], 12, evaluate);

export const quaternions: Builtins = {
  quat: simple(
    { axis: 'vec3', angle: 'float' },
    'vec4',
    op('xQuat', ([axis, [angle]]) => axisAngle(axis, angle)),
  ),
  quatFromEuler: simple(
    { angles: 'vec3' },
    'vec4',
    op('xQuatFromEuler', ([angles]) => fromEuler(angles)),
  ),
  quatBetween: simple(
    { from: 'vec3', to: 'vec3' },
    'vec4',
    op('xQuatBetween', ([a, b]) => between(a, b)),
  ),
  quatMultiply: simple(
    { a: 'vec4', b: 'vec4' },
    'vec4',
    op('xQuatMultiply', ([a, b]) => multiply(a, b)),
  ),
  quatInverse: simple(
    { q: 'vec4' },
    'vec4',
    op('xQuatInverse', ([q]) => scaled(conjugate(q), 1 / (dot(q, q) || 1))),
  ),
  slerp: simple(
    { a: 'vec4', b: 'vec4', t: 'float' },
    'vec4',
    op('xSlerp', ([a, b, [t]]) => slerp(a, b, t)),
  ),
  rotate: simple(
    { q: 'vec4', v: 'vec3' },
    'vec3',
    op('xRotate', ([q, v]) => rotate(q, v)),
  ),
  quatAxis: simple(
    { q: 'vec4' },
    'vec3',
    op('xQuatAxis', ([q]) => axisOf(q)),
  ),
  quatAngle: simple(
    { q: 'vec4' },
    'float',
    op('xQuatAngle', ([q]) => [angleOf(q)]),
  ),
  quatToEuler: simple(
    { q: 'vec4' },
    'vec3',
    op('xQuatToEuler', ([q]) => toEuler(q)),
  ),
};
