import { mat4d, quatd } from 'wgpu-matrix';
import type { Mat4 } from '../../math/matrix.js';
import type { Warn } from '../../problems.js';
import type { ParticleNode } from '../../scene/nodes.js';
import { transformAll } from './in-place.js';
import { PARTICLE_FIELDS, type ParticleField, type PointColumns } from './particle-columns.js';

/** The rows that are born, not yet dead, and finite. An endless lifetime is allowed. */
function livingRows(points: PointColumns, name: string, warn: Warn): Uint32Array {
  const broken = new Uint8Array(points.count);
  for (const [field, width] of Object.entries(PARTICLE_FIELDS)) {
    const values = points[field as ParticleField] ?? [];
    for (let i = 0; i < values.length; i++) {
      if (Number.isFinite(values[i]) || (field === 'lifetime' && values[i] === Infinity)) continue;
      broken[Math.floor(i / width)] = 1;
    }
  }
  const { age, lifetime } = points;
  const rows = new Uint32Array(points.count);
  let [living, dropped] = [0, 0];
  for (let row = 0; row < points.count; row++) {
    if (broken[row]) dropped++;
    else if (!age || (age[row] >= 0 && (!lifetime || age[row] <= lifetime[row]))) rows[living++] = row;
  }
  if (dropped > 0) warn('invalid-particles', `Left out of "${name}": ${dropped} particles with non-finite values.`);
  return rows.subarray(0, living);
}

function gather(values: Float32Array, width: number, rows: Uint32Array): Float32Array {
  if (rows.length * width === values.length) return values;
  const kept = new Float32Array(rows.length * width);
  for (let i = 0; i < rows.length; i++) {
    for (let k = 0; k < width; k++) kept[i * width + k] = values[rows[i] * width + k];
  }
  return kept;
}

/** Keeps the listed particles that are alive, and fills in missing columns. Arrays that need no change are shared. */
export function livingPoints(points: PointColumns, name: string, warn: Warn): ParticleNode {
  const rows = livingRows(points, name, warn);
  const count = rows.length;
  const column = (field: ParticleField, fallback = 0): Float32Array => {
    const [values, width] = [points[field], PARTICLE_FIELDS[field]];
    return values ? gather(values, width, rows) : new Float32Array(count * width).fill(fallback);
  };
  const age = column('age');
  const rotation = column('rotation');
  if (!points.rotation) for (let i = 0; i < count; i++) rotation[i * 4 + 3] = 1;
  const attributes = Object.entries(points.attributes).map(
    ([key, { values, components }]) => [key, { values: gather(values, components, rows), components }] as const,
  );
  const { index } = points;
  return {
    name,
    count,
    index: index ? rows.map((row) => index[row]) : rows,
    age,
    // With no lifetimes, `age / lifetime` still runs from 0 to 1.
    lifetime: column('lifetime', age.reduce((oldest, value) => Math.max(oldest, value), 0) || 1),
    size: column('size', 1),
    location: column('location'),
    rotation,
    velocity: column('velocity'),
    angularVelocity: column('angularVelocity'),
    attributes: Object.fromEntries(attributes),
    worldFromEmitter: mat4d.identity(),
  };
}

/** The same particles, carried by a rigid transform. */
export function placePoints(node: ParticleNode, worldFromEmitter: Mat4): ParticleNode {
  const turn = quatd.fromMat(worldFromEmitter);
  const rotation = new Float32Array(node.rotation.length);
  const own = quatd.create();
  for (let i = 0; i < rotation.length; i += 4) {
    for (let k = 0; k < 4; k++) own[k] = node.rotation[i + k];
    rotation.set(quatd.multiply(turn, own, own), i);
  }
  return {
    ...node,
    worldFromEmitter,
    rotation,
    location: transformAll(worldFromEmitter, node.location, 1),
    velocity: transformAll(worldFromEmitter, node.velocity, 0),
    angularVelocity: transformAll(worldFromEmitter, node.angularVelocity, 0),
  };
}
