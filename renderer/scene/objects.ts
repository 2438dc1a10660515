// The job's objects and particle systems, each as a whole. Ids and annotations are about these.
import { mat4d } from 'wgpu-matrix';
import { emptyBox, transformBox, type Box } from '../math/box.js';
import type { Mat4 } from '../math/matrix.js';
import { IDENTITY, readRows } from '../math/transform.js';
import type { Geometry } from './geometry.js';
import { TRANSFORM_FLOATS } from './nodes.js';

/** One primitive of an object, or of what is drawn at each particle. */
export interface ObjectPart {
  name: string;
  geometry: Geometry;
  objectFromGeometry: Mat4;
  /** Applied before `objectFromGeometry`. */
  instances?: { transforms: Float32Array };
  visible: boolean;
}

export interface SceneObject {
  name: string;
  /** Its class in annotations. */
  label: string;
  /** The name of its model's file, or of its shape. */
  source: string;
  isParticles: boolean;
  idPerInstance: boolean;
  /** Whether `normalize` or `onGround` has moved it. */
  fitted: boolean;
  /** From its model's own coordinates to the job's world space. The identity for a particle system. */
  worldFromObject: Mat4;
  /** The same ones, in the same order, at every moment. */
  parts: readonly ObjectPart[];
}

/** The frame of each instance of a part, in the space that `fromObject` leads to. */
export function* partFrames({ objectFromGeometry, instances }: ObjectPart, fromObject = IDENTITY): Generator<Mat4> {
  const frame = mat4d.multiply(fromObject, objectFromGeometry);
  if (!instances) return yield frame;
  for (let at = 0; at < instances.transforms.length; at += TRANSFORM_FLOATS) {
    yield mat4d.multiply(frame, readRows(instances.transforms, at));
  }
}

/** The exact box of the parts' vertices, in the space that `fromObject` leads to. */
export function partsBounds(parts: readonly ObjectPart[], fromObject = IDENTITY): Box {
  const { min, max } = emptyBox();
  for (const part of parts) {
    const { positions, indices, bounds } = part.geometry;
    for (const m of partFrames(part, fromObject)) {
      const rough = transformBox(m, bounds);
      for (let axis = 0; axis < 3; axis++) {
        if (rough.min[axis] >= min[axis] && rough.max[axis] <= max[axis]) continue;
        const [x, y, z, offset] = [m[axis], m[4 + axis], m[8 + axis], m[12 + axis]];
        // Along one of the geometry's own axes its box is exact, and no vertex need be read.
        const isAligned = [x, y, z].filter(Boolean).length <= 1;
        if (isAligned)
          [min[axis], max[axis]] = [Math.min(min[axis], rough.min[axis]), Math.max(max[axis], rough.max[axis])];
        for (let i = 0; !isAligned && i < indices.length; i++) {
          const at = indices[i] * 3;
          const value = x * positions[at] + y * positions[at + 1] + z * positions[at + 2] + offset;
          if (value < min[axis]) min[axis] = value;
          if (value > max[axis]) max[axis] = value;
        }
      }
    }
  }
  return { min, max };
}
