// Framing needs only the outermost points of a scene, so meshes are thinned to those before anything else is done.
import { boxCorners, boxOfPositions, isEmptyBox, type Box } from '../../math/box.js';
import type { Mat4 } from '../../math/matrix.js';
import { IDENTITY, readRows } from '../../math/transform.js';
import type { Vec3 } from '../../math/vector.js';
import type { Geometry } from '../../scene/geometry.js';
import { TRANSFORM_FLOATS } from '../../scene/nodes.js';

type Points = Float32Array | Float64Array;

const MESH_CELLS = 24;
/** A smaller mesh has hardly more vertices than thinning would leave. */
const FEW_INDICES = 256;
const SCENE_CELLS = 64;
const MOST_COORDINATES = 600_000;
/** Past this many instances of one mesh, only the outermost are looked at. */
const MANY_INSTANCES = 8192;

/**
 * The indices of the points that are first or last along some axis in their cell of a grid across it. No point is
 * further than a cell from their hull, and their box is exactly that of all the points.
 */
function outermost(points: Points, { min, max }: Box, cells: number, used?: Uint32Array): Uint32Array {
  // For each axis and cell, the first point and the last. The last one's coordinate is negated.
  const ends = new Int32Array(cells * cells * 6).fill(-1);
  const least = new Float64Array(ends.length).fill(Infinity);
  const [perX, perY, perZ] = min.map((low, axis) => (cells - 0.5) / (max[axis] - low || 1));
  const [minX, minY, minZ] = min;
  const isUsed = new Uint8Array(points.length / 3).fill(used ? 0 : 1);
  for (let i = 0; used && i < used.length; i++) isUsed[used[i]] = 1;
  const offer = (at: number, value: number, point: number): void => {
    if (!(value < least[at])) return;
    least[at] = value;
    ends[at] = point;
  };
  for (let point = 0; point < isUsed.length; point++) {
    if (!isUsed[point]) continue;
    const x = points[point * 3];
    const y = points[point * 3 + 1];
    const z = points[point * 3 + 2];
    const column = ((x - minX) * perX) | 0;
    const row = ((y - minY) * perY) | 0;
    const layer = ((z - minZ) * perZ) | 0;
    const alongX = (row * cells + layer) * 2;
    const alongY = ((cells + layer) * cells + column) * 2;
    const alongZ = ((2 * cells + column) * cells + row) * 2;
    offer(alongX, x, point);
    offer(alongX + 1, -x, point);
    offer(alongY, y, point);
    offer(alongY + 1, -y, point);
    offer(alongZ, z, point);
    offer(alongZ + 1, -z, point);
  }
  return distinct(ends, isUsed.length);
}

/** The indices below `count` that are in a list, each once. */
function distinct(list: Int32Array | Uint32Array, count: number): Uint32Array {
  const seen = new Uint8Array(count);
  const found = new Uint32Array(Math.min(list.length, count));
  let length = 0;
  for (let i = 0; i < list.length; i++) {
    if (list[i] < 0 || seen[list[i]]) continue;
    seen[list[i]] = 1;
    found[length++] = list[i];
  }
  return found.subarray(0, length);
}

function pick(points: Points, indices: Uint32Array): Float64Array {
  const picked = new Float64Array(indices.length * 3);
  for (let i = 0; i < indices.length; i++) {
    for (let axis = 0; axis < 3; axis++) picked[i * 3 + axis] = points[indices[i] * 3 + axis];
  }
  return picked;
}

const outlines = new WeakMap<Geometry, { vertices: Float64Array; corners: Float64Array }>();

function outlineOf(geometry: Geometry): { vertices: Float64Array; corners: Float64Array } {
  if (!outlines.has(geometry)) {
    const { positions, indices, bounds } = geometry;
    const kept =
      indices.length < FEW_INDICES
        ? distinct(indices, positions.length / 3)
        : outermost(positions, bounds, MESH_CELLS, indices);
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
