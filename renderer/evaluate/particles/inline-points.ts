import { quaternionOf } from '../../math/transform.js';
import type { VertexAttribute } from '../../scene/geometry.js';
import { PARTICLE_FIELDS, type ParticleField, type PointColumns } from './particle-columns.js';
import type { ParticleSettings } from './particle-types.js';

export type InlinePoints = Exclude<ParticleSettings['points'], string | undefined>;
type Entry = number | ArrayLike<number>;

/** A column of one entry serves every particle. */
function pack(entries: readonly Entry[], count: number, width: number): Float32Array {
  const values = new Float32Array(count * width);
  for (let i = 0; i < count; i++) {
    const entry = entries[entries.length === 1 ? 0 : i];
    for (let k = 0; k < width; k++) values[i * width + k] = typeof entry === 'number' ? entry : entry[k];
  }
  return values;
}

/** A quaternion stays as it is, so that materials read what the job gave. */
const asQuaternion = (rotation: number[]): number[] => (rotation.length === 4 ? rotation : quaternionOf(rotation));

/** Packs a job's points into columns. They must have passed `checkParticles`. */
export function inlineColumns(points: InlinePoints): PointColumns {
  const count = points.location.length;
  const attributes = Object.entries(points.attributes ?? {}).map(([name, entries]) => {
    const components = (Array.isArray(entries[0]) ? entries[0].length : 1) as VertexAttribute['components'];
    return [name, { components, values: pack(entries, count, components) }] as const;
  });
  const columns: PointColumns = { count, location: new Float32Array(0), attributes: Object.fromEntries(attributes) };
  for (const field of Object.keys(PARTICLE_FIELDS) as ParticleField[]) {
    const entries = field === 'rotation' ? points.rotation?.map(asQuaternion) : points[field];
    if (entries) columns[field] = pack(entries, count, PARTICLE_FIELDS[field]);
  }
  return columns;
}
