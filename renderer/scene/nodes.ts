// What a scene holds. Positions are in scene space: the job's world space minus `Scene.origin`.
import type { Job } from '../document/schema/job.js';
import type { Mat4 } from '../math/matrix.js';
import type { Vec3 } from '../math/vector.js';
import type { Geometry, VertexAttribute } from './geometry.js';
import type { ImageSource, Material } from './material.js';

/** One to four numbers by name. */
export type Attributes = Record<string, number[]>;

/** Floats for each instance in `MeshNode.transforms`. */
export const TRANSFORM_FLOATS = 12;

/** One geometry with one material, drawn once or many times. */
export interface MeshNode {
  /** The name in id passes. The primitives of one object or glTF node share it, and nothing else does. */
  name: string;
  /** Its place in `Scene.objects`, and among that object's parts. They identify it from moment to moment. */
  object: number;
  part: number;
  geometry: Geometry;
  material: Material;
  /** `worldFromObject` of each instance: the matrix's top three rows, one after another. */
  transforms: Float32Array;
  castsShadow: boolean;
  /** The diameter of points, in metres. Without it they are sized by their spacing. */
  pointSize?: number;
  /** The values that expressions read as `object.*`. */
  attributes: Attributes;
  /** `instancer.*` values that all instances share. */
  instancerAttributes?: Attributes;
  /** `instancer.*` values, one for each instance. */
  instanceAttributes?: Record<string, VertexAttribute>;
  /** The system whose living particles these instances are, in its order. */
  particles?: ParticleNode;
}

/** The living particles of one system at one moment. Each array has one entry, or one vector, for each. */
export interface ParticleNode {
  name: string;
  count: number;
  index: Uint32Array;
  age: Float32Array;
  lifetime: Float32Array;
  size: Float32Array;
  /** In the job's world space. */
  location: Float32Array;
  /** Quaternions. */
  rotation: Float32Array;
  velocity: Float32Array;
  angularVelocity: Float32Array;
  attributes: Record<string, VertexAttribute>;
  /** The system's own frame at this moment, in the job's world space. */
  worldFromEmitter: Mat4;
}

/** Metres. A disc whose two sizes differ is an ellipse. */
export interface AreaShape {
  shape: 'rectangle' | 'disc';
  width: number;
  height: number;
}

export const areaOf = ({ shape, width, height }: AreaShape): number =>
  width * height * (shape === 'disc' ? Math.PI / 4 : 1);

export interface LightNode {
  name: string;
  type: 'sun' | 'point' | 'spot' | 'area';
  /** Rigid. Lights shine down -Z, and a spot's texture and an area light's height have +Y up. */
  worldFromLight: Mat4;
  /** Colour times intensity: candela along its axis, or lux for a sun. An area light's nits are this over its area. */
  intensity: Vec3;
  /** The radius in metres of the sphere that holds the light. For a sun, it is half of the disc's angle in radians. */
  radius: number;
  /** Infinity if unlimited. */
  range: number;
  /** A spot fades from `cosInner` to `cosOuter`: by smoothstep for a job's light, squared for glTF's. An area light's is a hemisphere. */
  cone?: { cosInner: number; cosOuter: number; falloff: 'smooth' | 'squared' };
  area?: AreaShape;
  texture?: ImageSource;
  castsShadow: boolean;
  shadowColor: Vec3;
  /** It came with a model, so metering may dim it. */
  inModel?: boolean;
}

export interface ProbeNode {
  name: string;
  position: Vec3;
  shape: 'box' | 'sphere';
  /** A sphere's radius on all three axes. */
  halfSize: Vec3;
  falloff: number;
  resolution?: number;
}

export interface VolumeNode {
  name: string;
  /** Places the unit box that is centred on the origin. */
  worldFromVolume: Mat4;
  /** The job's entry at this moment. */
  settings: Job['volumes'][number];
  /** JSON pointer to that entry, for messages. */
  pointer: string;
}
