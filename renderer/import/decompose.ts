import { mat4d, quatd } from 'wgpu-matrix';
import { column, type Mat4 } from '../math/matrix.js';
import { cross, dot, length, normalize, scale as scaled, type Vec3, type Vec4 } from '../math/vector.js';
import type { ModelNode } from '../scene/model.js';

export type Transform = Pick<ModelNode, 'translation' | 'rotation' | 'scale' | 'matrix'>;

/** The cosine between two axes beyond which a matrix is sheared, not merely rounded. */
const SHEAR = 1e-5;

export function unitQuaternion(quaternion: Vec4): Vec4 {
  const size = Math.hypot(...quaternion);
  return size > 0 ? (quaternion.map((value) => value / size) as Vec4) : [0, 0, 0, 1];
}

/** A node's transform from its matrix, which is kept only if translation, rotation and scale cannot express it. */
export function decompose(matrix: Mat4): Transform {
  const columns = [0, 1, 2].map((axis) => column(matrix, axis));
  const scale = columns.map(length) as Vec3;
  const [x, y, z] = columns.map(normalize);
  const handedness = dot(cross(x, y), z) < 0 ? -1 : 1;
  scale[0] *= handedness;
  const frame = mat4d.identity();
  [scaled(x, handedness), y, z].forEach((axis, index) => frame.set(axis, index * 4));
  const rotation = unitQuaternion([...quatd.fromMat(frame)] as Vec4);
  const isExact = !scale.includes(0) && [dot(x, y), dot(y, z), dot(z, x)].every((cosine) => Math.abs(cosine) < SHEAR);
  return { translation: column(matrix, 3), rotation, scale, ...(!isExact && { matrix }) };
}
