import { pixelsPerMetre } from '../view/frustum.js';
import type { View } from '../view/view.js';
import type { Batch, InstanceTable } from './instance-table.js';

/** Instances of one batch at one level of detail. */
export interface Draw {
  batch: Batch;
  level: number;
  instances: ArrayLike<number>;
  /** Those of the level's indices to draw, if not all. */
  indices?: Uint32Array;
}

export interface DrawOrder {
  /** Nearest first saves shading what is hidden; furthest first blends correctly. */
  sort?: 'nearest' | 'furthest';
  /** Pixels by which a surface may stray. */
  tolerance: number;
  /** Metres, in place of what the view and the distance give. */
  pixelSize?: number;
  chooserFor(batch: Batch): ((error: number) => number) | undefined;
}

/** The instances of one shape give up detail to stay within this many triangles. */
const CROWD_TRIANGLES = 2_500_000;

/** How far an instance's centre is from the view, in metres, for sorting. */
export function sortDepth(table: InstanceTable, view: View, instance: number): number {
  if (view.perspective) return table.distanceTo(instance, view.origin, true);
  return view.forward.reduce((sum, along, axis) => sum + along * table.boxes[instance * 6 + axis], 0);
}

/** Groups visible instances, given in table order, into as few draws as their order and detail allow. */
export function listDraws(table: InstanceTable, view: View, visible: Uint32Array, order: DrawOrder): Draw[] {
  let instances = visible;
  if (order.sort === 'furthest') {
    const depths = Float32Array.from(visible, (instance) => sortDepth(table, view, instance));
    const ranks = visible.map((_, i) => i).sort((a, b) => depths[b] - depths[a] || a - b);
    instances = ranks.map((i) => visible[i]);
  }

  const draws: Draw[] = [];
  for (let start = 0, end = 0; start < instances.length; start = end) {
    const index = table.batchOf[instances[start]];
    while (end < instances.length && table.batchOf[instances[end]] === index) end++;
    draws.push(...splitByDetail(table, view, table.batches[index], instances.subarray(start, end), order));
  }
  if (order.sort !== 'nearest') return draws;
  // By the far side of each box, so that floors and walls come after what stands in front of them.
  const farSide = ({ instances }: Draw): number => {
    const at = instances[0] * 6;
    return sortDepth(table, view, instances[0]) + Math.hypot(...table.boxes.subarray(at + 3, at + 6));
  };
  return draws
    .map((draw) => ({ draw, depth: farSide(draw) }))
    .sort((a, b) => a.depth - b.depth)
    .map(({ draw }) => draw);
}

function splitByDetail(table: InstanceTable, view: View, batch: Batch, run: Uint32Array, order: DrawOrder): Draw[] {
  const choose = order.chooserFor(batch);
  if (!choose) return [{ batch, level: 0, instances: run }];
  const pixelSizeAt = (instance: number): number =>
    order.pixelSize ?? 1 / pixelsPerMetre(view, table.distanceTo(instance, view.origin));
  const errorOf = (instance: number): number => (order.tolerance * pixelSizeAt(instance)) / table.scales[instance];
  if (order.sort === 'furthest') {
    // Splitting would undo the order, so all take the detail that the largest needs.
    const error = run.reduce((least, instance) => Math.min(least, errorOf(instance)), Infinity);
    return [{ batch, level: choose(error), instances: run }];
  }
  const byLevel: number[][] = [];
  for (const instance of run) (byLevel[choose(errorOf(instance))] ??= []).push(instance);
  const draws = byLevel.map((instances, level) => ({ batch, level, instances })).filter(Boolean);
  const { details, indices } = batch.geometry;
  const corners = draws.reduce(
    (sum, { level, instances }) => sum + instances.length * (details?.[level - 1]?.indices ?? indices).length,
    0,
  );
  // A crowd of shapes gives up detail, down to about a pixel, rather than pass the budget.
  const crowded = details && corners > 3 * CROWD_TRIANGLES && order.tolerance < 1;
  return crowded ? splitByDetail(table, view, batch, run, { ...order, tolerance: order.tolerance * 2 }) : draws;
}
