import type { Mat4 } from '../../math/matrix.js';
import type { ParticleNode } from '../../scene/nodes.js';

/** The fields of a particle that hold floats, and how many. */
export const PARTICLE_FIELDS = {
  location: 3,
  size: 1,
  age: 1,
  lifetime: 1,
  rotation: 4,
  velocity: 3,
  angularVelocity: 3,
} as const;

export type ParticleField = keyof typeof PARTICLE_FIELDS;

/** Particles as a job or a file lists them: dead ones included, and with only the columns that were given. */
export interface PointColumns extends Partial<Record<ParticleField, Float32Array>> {
  count: number;
  location: Float32Array;
  index?: Uint32Array;
  attributes: ParticleNode['attributes'];
}

/** Room for `count` particles, all zero. */
export function allocateParticles(name: string, count: number, worldFromEmitter: Mat4): ParticleNode {
  const columns = Object.entries(PARTICLE_FIELDS).map(([field, width]) => [field, new Float32Array(count * width)]);
  const floats = Object.fromEntries(columns) as Record<ParticleField, Float32Array>;
  return { name, count, index: new Uint32Array(count), ...floats, attributes: {}, worldFromEmitter };
}
