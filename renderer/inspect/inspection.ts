import type { Vec3 } from '../math/vector.js';
import type { Warning } from '../problems.js';

/** What a model holds. Its names are the ones that a job's fields take, and lists are in the order of their indices. */
export interface Inspection {
  /** `gltf`, `fbx`, `usd`, `dae`, `obj`, `3mf`, `ply` or `stl`. */
  format: string;
  /** Of what is visible, at rest, in the job's world space. Both corners are the origin if nothing is. */
  bounds: { min: Vec3; max: Vec3 };
  /** These three count every visible instance. */
  triangles: number;
  lines: number;
  points: number;
  /** Those of the scene that is shown, each after its parent, whose place in this list is `parent`. */
  nodes: {
    name: string;
    parent: number | null;
    visible: boolean;
    triangles: number;
    materials: string[];
    morphTargets: number;
  }[];
  materials: { name: string; alphaMode: string; textures: { slot: string; width: number; height: number }[] }[];
  variants: { name: string }[];
  scenes: { name: string }[];
  /** `duration` is the time of the last keyframe, in seconds. */
  clips: { name: string; duration: number }[];
  cameras: { name: string; projection: string }[];
  lights: { name: string; type: string; intensity: number }[];
  warnings: Warning[];
}
