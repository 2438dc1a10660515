// A decoded model, in glTF's terms whatever its file's format. It is immutable and shared between jobs; objects place and pose it.
import type { ModelFormat } from '../files/model-formats.js';
import type { Mat4 } from '../math/matrix.js';
import type { Vec3, Vec4 } from '../math/vector.js';
import type { Warning } from '../problems.js';
import type { Geometry } from './geometry.js';
import type { Material } from './material.js';

/** Offsets from the rest shape, with three floats for each vertex. */
export interface MorphTarget {
  positions?: Float32Array;
  normals?: Float32Array;
  tangents?: Float32Array;
}

export interface ModelPrimitive {
  geometry: Geometry;
  /** Index into `Model.materials`; glTF's default material is there too if a primitive needs it. */
  material: number;
  /** Material by variant index. */
  variants: Map<number, number>;
  targets: MorphTarget[];
  /** `perVertex` joints and weights for each vertex: a multiple of four. */
  influences?: { perVertex: number; joints: Uint16Array; weights: Float32Array };
}

export interface ModelLight {
  name: string;
  type: 'sun' | 'point' | 'spot';
  color: Vec3;
  intensity: number;
  /** Infinity if unlimited. */
  range: number;
  /** Radians from the axis. */
  innerConeAngle: number;
  outerConeAngle: number;
}

export type ModelCamera = { name: string; znear: number; zfar?: number } & (
  { type: 'perspective'; yfov: number } | { type: 'orthographic'; xmag: number; ymag: number }
);

export interface ModelNode {
  /** Empty if the file gives none. */
  name: string;
  children: number[];
  translation: Vec3;
  rotation: Vec4;
  scale: Vec3;
  /** Replaces translation, rotation and scale where they cannot express the file's matrix, as with shear. */
  matrix?: Mat4;
  visible: boolean;
  primitives: ModelPrimitive[];
  /** Morph weights at rest. */
  weights: number[];
  skin?: number;
  light?: number;
  camera?: number;
  /** EXT_mesh_gpu_instancing: `nodeFromInstance` as in `MeshNode.transforms`, and the custom attributes. */
  instances?: { transforms: Float32Array; attributes: Geometry['custom'] };
  /** The extras of the node and of its mesh. The node's win. */
  extras: Record<string, unknown>;
}

export interface ClipChannel {
  /** A JSON pointer as KHR_animation_pointer has it, core channels too: `/nodes/3/rotation`. Values are glTF's. */
  pointer: string;
  interpolation: 'STEP' | 'LINEAR' | 'CUBICSPLINE';
  times: Float32Array;
  values: Float32Array;
}

/** Nodes, materials, lights and cameras keep the file's indices. */
export interface Model {
  format: ModelFormat;
  /** The parent of its root nodes: it takes the file's axes and units to metres with Y up. Absent if they are so. */
  objectFromModel?: Mat4;
  nodes: ModelNode[];
  scenes: { name: string; roots: number[] }[];
  defaultScene: number;
  materials: Material[];
  variants: string[];
  skins: { joints: number[]; inverseBindMatrices: Mat4[] }[];
  lights: ModelLight[];
  cameras: ModelCamera[];
  clips: { name: string; channels: ClipChannel[] }[];
  warnings: Warning[];
}
