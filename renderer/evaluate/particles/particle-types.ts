import type { Job } from '../../document/schema/job.js';
import type { Mat4 } from '../../math/matrix.js';
import type { Vec3 } from '../../math/vector.js';
import type { Geometry } from '../../scene/geometry.js';
import type { ParticleNode } from '../../scene/nodes.js';

export type ParticleSettings = Job['particles'][number];
export type EmitterSettings = NonNullable<ParticleSettings['emitter']>;

export interface SurfacePart {
  geometry: Geometry;
  emitterFromGeometry: Mat4;
}

/** What an emitter is attached to. Caches are keyed by this object's identity, so make it once for each job. */
export interface EmitterSource {
  /** Without a surface, particles start at the origin of the emitter's frame. */
  surface?: SurfacePart[];
  /** False if `worldFromEmitter` is the same at all times. */
  moves: boolean;
  /** In the job's world space. */
  worldFromEmitter(time: number): Mat4;
}

/** Seconds. A job with no timeline shows an emitter in full flow, and its flow and motion blur count from then. */
export type ParticleTime = number | { afterFullFlow: number } | undefined;

export interface ParticleQuery {
  /** The job's entry at this moment. */
  settings: ParticleSettings;
  time: ParticleTime;
  source?: EmitterSource;
}

export interface ParticleState {
  readonly node: ParticleNode;
  /** As `MeshNode.transforms`, in the scene space at `origin`. Equal arguments give the same array. */
  transforms(origin: Vec3, particleFromGeometry?: Mat4): Float32Array;
}

export interface ParticleSystem {
  readonly name: string;
  /** The number of points in its file, if it has one. */
  readonly countInFile?: number;
  /** Whether time alone changes it. */
  readonly animated: boolean;
  /** The result depends on the query alone. If the query changes nothing, the previous state object is returned. */
  at(query: ParticleQuery): ParticleState;
}

export const particleSystemName = ({ name }: ParticleSettings, index: number): string => name ?? `particles-${index}`;
