// Which instances go into the one flattened tree, and which keep a tree of their geometry that they share.
import { INSTANCE, type InstanceTable } from '../gpu-scene/instance-table.js';
import type { Geometry } from '../scene/geometry.js';
import { isTraced } from './geometry-block.js';

/** Rays are fastest in one tree. Copies of geometry go into it, the smallest first, up to this many triangles. */
const COPIED_TRIANGLES = 2 ** 17;
/** A transform is too flat to invert if its volume is below this share of a cube with its longest side. */
const FLATTEST = 1e-7;

export interface TreePlan {
  flattened: number[];
  instanced: Map<Geometry, number[]>;
}

function isInvertible(rows: Float32Array, table: InstanceTable, instance: number): boolean {
  const at = (instance * INSTANCE.bytes) / 4 + INSTANCE.offsets.rows;
  let volume = 0;
  for (let axis = 0; axis < 3; axis++) {
    const [next, last] = [at + ((axis + 1) % 3), at + ((axis + 2) % 3)];
    volume += rows[at + axis] * (rows[next + 4] * rows[last + 8] - rows[last + 4] * rows[next + 8]);
  }
  return Math.abs(volume) > Math.max(FLATTEST * table.scales[instance] ** 3, 1e-30);
}

/** The plan depends on nothing but the table, so that a frame alone equals its sequence. */
export function planTrees(table: InstanceTable): TreePlan {
  const users = new Map<Geometry, number[]>();
  for (const { geometry, first, count } of table.batches.filter(isTraced)) {
    if (!users.has(geometry)) users.set(geometry, []);
    const instances = users.get(geometry)!;
    for (let instance = first; instance < first + count; instance++) {
      if (table.scales[instance] > 0) instances.push(instance);
    }
  }
  const copies = ([geometry, instances]: [Geometry, number[]]): number =>
    (geometry.indices.length / 3) * Math.max(instances.length - 1, 0);
  const rows = new Float32Array(table.packed);
  const plan: TreePlan = { flattened: [], instanced: new Map() };
  let copied = 0;
  for (const entry of [...users].sort((a, b) => copies(a) - copies(b))) {
    const [geometry, instances] = entry;
    const fits = (copied += copies(entry)) <= COPIED_TRIANGLES;
    const shared: number[] = [];
    for (const instance of instances)
      (fits || !isInvertible(rows, table, instance) ? plan.flattened : shared).push(instance);
    if (shared.length > 0) plan.instanced.set(geometry, shared);
  }
  return plan;
}
