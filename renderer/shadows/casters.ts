import type { InstanceTable } from '../gpu-scene/instance-table.js';
import { boxCenter, boxSize, emptyBox, intersectBox, isEmptyBox, unionBox, type Box } from '../math/box.js';
import { boxPlanes } from '../math/polytope.js';
import { cross, dot, length, subtract, type Vec3 } from '../math/vector.js';
import type { Geometry } from '../scene/geometry.js';
import { surfaceKind } from '../shading/material-features.js';

/** A convex floor or wall with all the rest of the scene on one side of it, at `sign·x[axis] ≥ level`. */
interface Backing {
  instance: number;
  axis: number;
  sign: number;
  level: number;
}

const MOST_INDICES_TO_TEST = 64 * 3;

function isConvex({ indices, positions, bounds }: Geometry): boolean {
  if (indices.length > MOST_INDICES_TO_TEST) return false;
  const points = Array.from(indices, (i): Vec3 => [positions[i * 3], positions[i * 3 + 1], positions[i * 3 + 2]]);
  const slack = length(boxSize(bounds)) * 1e-6;
  const triangles = Array.from({ length: points.length / 3 }, (_, i) => points.slice(i * 3, i * 3 + 3));
  const normals = triangles.map(([a, b, c]) => cross(subtract(b, a), subtract(c, a)));
  const allBehind = triangles.every(([a], i) =>
    points.every((p) => dot(subtract(p, a), normals[i]) <= slack * length(normals[i])),
  );
  // An open box is convex too, but its walls shadow its inside. The faces of a closed one add up to nothing.
  const area = normals.reduce((sum, normal) => sum + length(normal), 0);
  const net = length([0, 1, 2].map((axis) => normals.reduce((sum, normal) => sum + normal[axis], 0)) as Vec3);
  const closed = net <= area * 1e-5 && faceEdgesPair(triangles);
  return allBehind && (closed || net >= area * (1 - 1e-5));
}

function faceEdgesPair(triangles: Vec3[][]): boolean {
  const edges = triangles.flatMap((corners) => corners.map((corner, i) => [corner, corners[(i + 1) % 3]]));
  const known = new Set(edges.map(String));
  return edges.every(([from, to]) => known.has(String([to, from])));
}

/** What casts shadows and what can receive them, at one moment. */
export class Casters {
  readonly all: Uint32Array;
  /** Whether some let part of the light through. */
  readonly translucent: boolean;
  /** Of the meshes and the other receivers. */
  readonly receiverBounds: Box;
  private readonly backings: Backing[];
  private readonly lists = new Map<string, Uint32Array>();

  /** @param otherReceivers Boxes of what is lit but is no mesh: volumes and the ground. */
  constructor(
    readonly table: InstanceTable,
    readonly otherReceivers: Box[],
  ) {
    this.all = table.where(({ castsShadow, geometry }) => castsShadow && geometry.topology === 'triangles');
    this.translucent = table.batches.some(
      ({ material, castsShadow }) => castsShadow && surfaceKind(material) !== 'opaque',
    );
    this.receiverBounds = otherReceivers.reduce(unionBox, table.bounds);
    this.backings = [0, 1, 2].flatMap((axis) => [1, -1].flatMap((sign) => this.findBacking(axis, sign) ?? []));
  }

  /**
   * The casters for light from a position (`w` 1) or a direction (`w` 0). A floor with nothing behind it is left
   * out: it would fill every tile and stretch every window, and shadow nothing.
   */
  seenFrom(source: Vec3, w: 0 | 1): Uint32Array {
    const idle = this.backings
      .filter(({ axis, sign, level }) => sign * source[axis] > level * w)
      .map((b) => b.instance);
    const key = idle.join();
    if (!this.lists.has(key)) this.lists.set(key, idle.length ? this.all.filter((i) => !idle.includes(i)) : this.all);
    return this.lists.get(key)!;
  }

  /** Every solid surface strictly inside this box is in the maps of the lights that reach it. */
  drawnWithin(): Box {
    const far = this.table.batches.every(({ castsShadow }) => castsShadow) ? 1e30 : -1e30;
    const box: Box = { min: [-far, -far, -far], max: [far, far, far] };
    const slack = 1e-4 * length(boxSize(this.table.bounds));
    for (const { axis, sign, level } of far > 0 ? this.backings : []) {
      (sign > 0 ? box.min : box.max)[axis] = sign * (level + slack);
    }
    return box;
  }

  anyTranslucent(instances: Uint32Array): boolean {
    const { batches, batchOf } = this.table;
    return this.translucent && instances.some((i) => surfaceKind(batches[batchOf[i]].material) !== 'opaque');
  }

  /** Bounds the receivers inside a box. It changes only when one of those does. */
  receiversIn(box: Box): Box {
    if (!Number.isFinite(boxCenter(box)[0])) return this.receiverBounds;
    const meshes = this.table.boundsOf(this.table.cull(boxPlanes(box)));
    const parts = [meshes, ...this.otherReceivers].map((part) => intersectBox(part, box));
    return parts.filter((part) => !isEmptyBox(part)).reduce(unionBox, emptyBox());
  }

  private findBacking(axis: number, sign: number): Backing | undefined {
    const { boxes, count, batches, batchOf } = this.table;
    let instance = -1;
    let [lowest, others] = [Infinity, Infinity];
    for (let i = 0; i < count; i++) {
      const low = sign * boxes[i * 6 + axis] - boxes[i * 6 + axis + 3];
      const isLower = low < lowest || (low === lowest && boxes[i * 6 + axis + 3] < boxes[instance * 6 + axis + 3]);
      others = Math.min(others, isLower ? lowest : low);
      if (isLower) [instance, lowest] = [i, low];
    }
    if (instance < 0) return undefined;
    for (const box of this.otherReceivers) others = Math.min(others, sign * box.min[axis], sign * box.max[axis]);
    const level = lowest + 2 * boxes[instance * 6 + axis + 3];
    // What is sunk into a floor by rounding is hidden inside it anyway.
    const slack = 1e-5 * Math.max(...boxes.subarray(instance * 6 + 3, instance * 6 + 6));
    const { geometry } = batches[batchOf[instance]];
    const backs = others >= level - slack && geometry.topology === 'triangles' && isConvex(geometry);
    return backs ? { instance, axis, sign, level } : undefined;
  }
}
