import { mat4d } from 'wgpu-matrix';
import { column, transformDirection, transformPoint, type Mat4 } from '../../math/matrix.js';
import { addScaled, cross, dot, length, normalize, scale, type Vec3 } from '../../math/vector.js';
import { instanceFrames, type Part } from '../pose/poser.js';
import { hitGeometry, type Ray } from './mesh-bvh.js';
import type { RayHit } from './trait-types.js';

/** The inverse of a matrix. An axis of zero length is restored first, since a plane is often scaled by [x, 0, z]. */
function inverseOf(m: Mat4): Mat4 {
  const mended = m.slice();
  for (let axis = 0; axis < 3; axis++) {
    if (length(column(m, axis)) === 0)
      mended.set(scale(cross(column(m, (axis + 1) % 3), column(m, (axis + 2) % 3)), 1e-9), axis * 4);
  }
  return mat4d.inverse(mended, mended);
}

const inverses = new WeakMap<Part, Mat4[]>();

/** The nearest hit on any of the parts. Distances are in metres, whatever the length of the ray's direction. */
export function raycast(parts: Iterable<Part>, ray: Ray, reach: number): RayHit | undefined {
  const direction = normalize(ray.direction);
  let nearest: RayHit | undefined;
  for (const part of parts) {
    if (!inverses.has(part)) inverses.set(part, instanceFrames(part).map(inverseOf));
    for (const geometryFromWorld of inverses.get(part)!) {
      const local = {
        origin: transformPoint(geometryFromWorld, ray.origin),
        direction: transformDirection(geometryFromWorld, direction),
      };
      const hit = hitGeometry(part.geometry, local, nearest?.distance ?? reach);
      if (!hit) continue;
      // Normals are transformed by the transpose of the inverse.
      const normal = normalize([0, 1, 2].map((axis) => dot(column(geometryFromWorld, axis), hit.normal)) as Vec3);
      const position = addScaled(ray.origin, direction, hit.distance);
      nearest = { distance: hit.distance, position, normal: dot(normal, direction) > 0 ? scale(normal, -1) : normal };
    }
  }
  return nearest;
}
