// Framing needs only the outermost points of a scene, so meshes are thinned to those before anything else is done.
import { boxCorners, boxOfPositions, isEmptyBox, type Box } from '../math/box.js';
import type { Mat4 } from '../math/matrix.js';
import type { Geometry } from './geometry.js';
import { TRANSFORM_FLOATS } from './nodes.js';
import { readRows } from './transform.js';

const MESH_CELLS = 24;
const SCENE_CELLS = 64;
/** Past this many instances of one mesh, only the outermost are looked at. */
const MANY_INSTANCES = 8192;

/**
 * The indices of the points that are first or last along some axis in their cell of a grid across it. No point is
 * further than a cell from their hull, and their box is exactly that of all the points.
 */
function outermost(points: ArrayLike<number>, { min, max }: Box, cells: number, used?: Uint32Array): Set<number> {
  const ends = new Int32Array(cells * cells * 6).fill(-1);
  const perUnit = min.map((low, axis) => (cells - 0.5) / (max[axis] - low || 1));
  const seen = used && new Uint8Array(points.length / 3);
  const cell = [0, 0, 0];
  for (let i = 0, count = used?.length ?? points.length / 3; i < count; i++) {
    const point = used ? used[i] : i;
    if (seen?.[point]) continue;
    if (seen) seen[point] = 1;
    for (let axis = 0; axis < 3; axis++) cell[axis] = ((points[point * 3 + axis] - min[axis]) * perUnit[axis]) | 0;
    for (let axis = 0; axis < 3; axis++) {
      const at = ((axis * cells + cell[(axis + 1) % 3]) * cells + cell[(axis + 2) % 3]) * 2;
      const value = points[point * 3 + axis];
      if (ends[at] < 0 || value < points[ends[at] * 3 + axis]) ends[at] = point;
      if (ends[at + 1] < 0 || value > points[ends[at + 1] * 3 + axis]) ends[at + 1] = point;
    }
  }
  const found = new Set(ends);
  found.delete(-1);
  return found;
}

function pick(points: ArrayLike<number>, indices: Set<number>): number[] {
  const picked = [];
  for (const point of indices) picked.push(points[point * 3], points[point * 3 + 1], points[point * 3 + 2]);
  return picked;
}

const outlines = new WeakMap<Geometry, { fine?: number[]; corners: number[] }>();

/** At most `budget` points around a geometry, or else the corners of its box. */
function outlineOf(geometry: Geometry, budget: number): number[] {
  const { positions, indices, bounds } = geometry;
  let outline = outlines.get(geometry);
  if (!outline) outlines.set(geometry, (outline = { corners: isEmptyBox(bounds) ? [] : boxCorners(bounds).flat() }));
  outline.fine ??= pick(
    positions,
    indices.length < 256 ? new Set(indices) : outermost(positions, bounds, MESH_CELLS, indices),
  );
  return outline.fine.length <= Math.max(budget, 8) * 3 ? outline.fine : outline.corners;
}

function outermostInstances(transforms: Float32Array): Iterable<number> {
  const count = transforms.length / TRANSFORM_FLOATS;
  if (count <= MANY_INSTANCES) return Array(count).keys();
  const centers = new Float32Array(count * 3);
  for (let i = 0; i < centers.length; i++) centers[i] = transforms[i * 4 + 3];
  return outermost(centers, boxOfPositions(centers), MESH_CELLS);
}

/** Collects points in the job's world space, keeping only those on the outside. */
export class PointCloud {
  private coordinates: number[] = [];

  /** Packed xyz triples. */
  get points(): readonly number[] {
    if (this.coordinates.length > SCENE_CELLS ** 2 * 18) this.thin();
    return this.coordinates;
  }

  addPoints(points: readonly number[], m: Mat4): void {
    for (let i = 0; i < points.length; i += 3) {
      const x = m[0] * points[i] + m[4] * points[i + 1] + m[8] * points[i + 2] + m[12];
      const y = m[1] * points[i] + m[5] * points[i + 1] + m[9] * points[i + 2] + m[13];
      const z = m[2] * points[i] + m[6] * points[i + 1] + m[10] * points[i + 2] + m[14];
      if (Number.isFinite(x + y + z)) this.coordinates.push(x, y, z);
    }
    if (this.coordinates.length > 1_500_000) this.thin();
  }

  /** @param budget How many points this mesh may cost. One among many is small, and its box will do. */
  addMesh(geometry: Geometry, worldFromGeometry: Mat4, budget: number): void {
    this.addPoints(outlineOf(geometry, budget), worldFromGeometry);
  }

  /** @param transforms As `MeshNode.transforms`, in the space that `worldFromParent` places. */
  addInstances(geometry: Geometry, transforms: Float32Array, worldFromParent: Mat4, budget: number): void {
    const instances = [...outermostInstances(transforms)];
    const local = new PointCloud();
    for (const instance of instances) {
      local.addMesh(geometry, readRows(transforms, instance * TRANSFORM_FLOATS), budget / instances.length);
    }
    this.addPoints(local.points, worldFromParent);
  }

  private thin(): void {
    const all = this.coordinates;
    this.coordinates = pick(all, outermost(all, boxOfPositions(all), SCENE_CELLS));
  }
}
