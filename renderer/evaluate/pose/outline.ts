// Framing needs only the outermost points of a scene, so meshes are thinned to those before anything else is done.
import { boxCorners, boxOfPositions, isEmptyBox, type Box } from '../../math/box.js';
import type { Mat4 } from '../../math/matrix.js';
import { IDENTITY, readRows } from '../../math/transform.js';
import type { Vec3 } from '../../math/vector.js';
import type { Geometry } from '../../scene/geometry.js';
import { TRANSFORM_FLOATS } from '../../scene/nodes.js';

const MESH_CELLS = 24;
const SCENE_CELLS = 64;
const MOST_COORDINATES = 600_000;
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

function pick(points: ArrayLike<number>, indices: Set<number>): Float64Array {
  const picked = new Float64Array(indices.size * 3);
  let at = 0;
  for (const point of indices) for (let axis = 0; axis < 3; axis++) picked[at++] = points[point * 3 + axis];
  return picked;
}

const outlines = new WeakMap<Geometry, { vertices: Float64Array; corners: Float64Array }>();

function outlineOf(geometry: Geometry): { vertices: Float64Array; corners: Float64Array } {
  if (!outlines.has(geometry)) {
    const { positions, indices, bounds } = geometry;
    const kept = indices.length < 256 ? new Set(indices) : outermost(positions, bounds, MESH_CELLS, indices);
    const corners = Float64Array.from(isEmptyBox(bounds) ? [] : boxCorners(bounds).flat());
    outlines.set(geometry, { vertices: pick(positions, kept), corners });
  }
  return outlines.get(geometry)!;
}

/** A scale of zero is a common way to hide something. */
export const isCollapsed = (m: Mat4): boolean => [0, 1, 2, 4, 5, 6, 8, 9, 10].every((at) => m[at] === 0);

function lowestOf(points: Float64Array, m: Mat4): number {
  let lowest = Infinity;
  for (let i = 0; i < points.length; i += 3) {
    const y = m[1] * points[i] + m[5] * points[i + 1] + m[9] * points[i + 2] + m[13];
    if (y < lowest) lowest = y;
  }
  return lowest;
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
  /** The height of the lowest vertex, even of meshes that were taken by their boxes. */
  lowest = Infinity;
  private buffer = new Float64Array(3 * 256);
  private used = 0;

  /** Packed xyz triples. */
  get points(): Float64Array {
    if (this.used > SCENE_CELLS ** 2 * 18) this.thin();
    return this.buffer.subarray(0, this.used);
  }

  addPoints(points: Float64Array, m: Mat4): void {
    if (this.used > MOST_COORDINATES) this.thin();
    if (this.used + points.length > this.buffer.length) {
      const full = this.buffer;
      this.buffer = new Float64Array((this.used + points.length) * 2);
      this.buffer.set(full.subarray(0, this.used));
    }
    const { buffer } = this;
    let at = this.used;
    for (let i = 0; i < points.length; i += 3) {
      buffer[at] = m[0] * points[i] + m[4] * points[i + 1] + m[8] * points[i + 2] + m[12];
      buffer[at + 1] = m[1] * points[i] + m[5] * points[i + 1] + m[9] * points[i + 2] + m[13];
      buffer[at + 2] = m[2] * points[i] + m[6] * points[i + 1] + m[10] * points[i + 2] + m[14];
      if (Number.isFinite(buffer[at] + buffer[at + 1] + buffer[at + 2])) at += 3;
    }
    this.used = at;
  }

  /** @param budget How many points this mesh may cost. One among many is small, and its box will do. */
  addMesh(geometry: Geometry, worldFromGeometry: Mat4, budget: number): void {
    if (isCollapsed(worldFromGeometry)) return;
    const { vertices, corners } = outlineOf(geometry);
    this.addPoints(vertices.length <= Math.max(budget, 8) * 3 ? vertices : corners, worldFromGeometry);
    if (lowestOf(corners, worldFromGeometry) >= this.lowest) return;
    this.lowest = Math.min(this.lowest, lowestOf(vertices, worldFromGeometry));
  }

  /** @param transforms As `MeshNode.transforms`, in the scene space at `origin`. */
  addInstances(geometry: Geometry, transforms: Float32Array, origin: Vec3, budget: number): void {
    const instances = [...outermostInstances(transforms)];
    const frame = IDENTITY.slice();
    for (const instance of instances) {
      readRows(transforms, instance * TRANSFORM_FLOATS, frame);
      for (let axis = 0; axis < 3; axis++) frame[12 + axis] += origin[axis];
      this.addMesh(geometry, frame, budget / instances.length);
    }
  }

  private thin(): void {
    const all = this.buffer.subarray(0, this.used);
    const kept = pick(all, outermost(all, boxOfPositions(all), SCENE_CELLS));
    this.buffer.set(kept);
    this.used = kept.length;
  }
}
