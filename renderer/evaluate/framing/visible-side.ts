// A sheet with one side, such as a wall or a ceiling, cannot be seen from behind, so the default camera goes round it.
import { column, transformDirection } from '../../math/matrix.js';
import { compose } from '../../math/transform.js';
import { cross, dot, subtract, type Vec3 } from '../../math/vector.js';
import type { Part } from '../pose/poser.js';

export interface Side {
  azimuth: number;
  elevation: number;
}

/** Most meshes answer within their first few triangles. */
function showsFront({ geometry, material, instances, worldFromGeometry }: Part, toCamera: Vec3): boolean {
  if (geometry.topology !== 'triangles' || material.doubleSided || instances) return true;
  const [x, y, z] = [0, 1, 2].map((axis) => column(worldFromGeometry, axis));
  // The inverse, times the determinant's magnitude: a mirrored mesh is wound the other way, and keeps its front.
  const sign = dot(cross(x, y), z) < 0 ? -1 : 1;
  const local = [cross(y, z), cross(z, x), cross(x, y)].map((row) => sign * dot(row, toCamera)) as Vec3;
  const { indices, positions } = geometry;
  const corner = (i: number): Vec3 => [0, 1, 2].map((axis) => positions[indices[i] * 3 + axis]) as Vec3;
  for (let i = 0; i < indices.length; i += 3) {
    const first = corner(i);
    if (dot(cross(subtract(corner(i + 1), first), subtract(corner(i + 2), first)), local) > 0) return true;
  }
  return false;
}

/** `usual`, unless every part turns its back on that side. */
export function visibleSide(parts: Part[], usual: Side): Side {
  const behind = { ...usual, azimuth: usual.azimuth + 180 };
  const sides = [usual, behind, { ...usual, elevation: -usual.elevation }, { ...behind, elevation: -usual.elevation }];
  const isSeen = ({ azimuth, elevation }: Side): boolean => {
    const toCamera = transformDirection(compose([0, 0, 0], [-elevation, azimuth, 0]), [0, 0, 1]);
    return parts.some((part) => part.visible && showsFront(part, toCamera));
  };
  return sides.find(isSeen) ?? usual;
}
