import { mat4d } from 'wgpu-matrix';
import type { Mat4 } from '../../math/matrix.js';
import { IDENTITY, scaleVector } from '../../math/transform.js';
import type { Vec3 } from '../../math/vector.js';
import { TRANSFORM_FLOATS, type ParticleNode } from '../../scene/nodes.js';
import type { ParticleSettings, ParticleState } from './particle-types.js';

/** For each particle: translation × rotation × size × `m`, as `MeshNode.transforms` holds them. */
function instanceTransforms({ count, location, rotation, size }: ParticleNode, origin: Vec3, m: Mat4): Float32Array {
  const transforms = new Float32Array(count * TRANSFORM_FLOATS);
  const rows = new Float64Array(9);
  for (let i = 0; i < count; i++) {
    const x = rotation[i * 4];
    const y = rotation[i * 4 + 1];
    const z = rotation[i * 4 + 2];
    const w = rotation[i * 4 + 3];
    // Dividing by the squared length normalises the quaternion; a zero one does not turn.
    const s = (2 * size[i]) / (x * x + y * y + z * z + w * w || 1);
    rows[0] = size[i] - s * (y * y + z * z);
    rows[1] = s * (x * y - z * w);
    rows[2] = s * (x * z + y * w);
    rows[3] = s * (x * y + z * w);
    rows[4] = size[i] - s * (x * x + z * z);
    rows[5] = s * (y * z - x * w);
    rows[6] = s * (x * z - y * w);
    rows[7] = s * (y * z + x * w);
    rows[8] = size[i] - s * (x * x + y * y);
    for (let row = 0, at = i * TRANSFORM_FLOATS; row < 3; row++, at += 4) {
      const a = rows[row * 3];
      const b = rows[row * 3 + 1];
      const c = rows[row * 3 + 2];
      transforms[at] = a * m[0] + b * m[1] + c * m[2];
      transforms[at + 1] = a * m[4] + b * m[5] + c * m[6];
      transforms[at + 2] = a * m[8] + b * m[9] + c * m[10];
      transforms[at + 3] = a * m[12] + b * m[13] + c * m[14] + (location[i * 3 + row] - origin[row]);
    }
  }
  return transforms;
}

/** Primitives that sit at the same place in their model share one array of transforms. */
export function particleState(node: ParticleNode, size: ParticleSettings['size'] = 1): ParticleState {
  const scaling = mat4d.scaling(scaleVector(size));
  const made = new Map<string, Float32Array>();
  return {
    node,
    transforms(origin, particleFromGeometry: Mat4 = IDENTITY) {
      const key = `${origin.join()} ${particleFromGeometry.join()}`;
      if (!made.has(key))
        made.set(key, instanceTransforms(node, origin, mat4d.multiply(scaling, particleFromGeometry)));
      return made.get(key)!;
    },
  };
}
