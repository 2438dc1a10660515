import type { Rect } from '../gpu/fullscreen.js';
import { boxCorners } from '../math/box.js';
import { planeThrough, type Plane } from '../math/polytope.js';
import { clamp } from '../math/vector.js';
import type { View } from '../view/view.js';
import type { InstanceTable } from './instance-table.js';

/** Left, top, right and bottom, in pixels. */
type Span = [number, number, number, number];

/** Rounding out to this lets most frames of a sequence share their sizes. */
const STEP = 16;
/** A pixel's samples, and a line's width, reach a little further than a vertex. */
const MARGIN = 2;
const BOXES_TO_PROJECT = 256;
/** A vertex costs about as much to project as a pixel does to clear, tone map and read. */
const VERTICES_PER_PIXEL = 1 / 8;

/** Widens a span by points, of which `axes` give the place in view space. */
function include(span: Span, view: View, [x, y, z]: Plane[], points: ArrayLike<number>): void {
  const { perspective, near, fx, fy, cx, cy } = view;
  for (let at = 0; at < points.length; at += 3) {
    const a = points[at];
    const b = points[at + 1];
    const c = points[at + 2];
    const depth = perspective ? z[0] * a + z[1] * b + z[2] * c + z[3] : 1;
    if (perspective && depth <= near) return void span.splice(0, 4, -Infinity, -Infinity, Infinity, Infinity);
    const across = cx + (fx * (x[0] * a + x[1] * b + x[2] * c + x[3])) / depth;
    const down = cy + (fy * (y[0] * a + y[1] * b + y[2] * c + y[3])) / depth;
    if (across < span[0]) span[0] = across;
    if (down < span[1]) span[1] = down;
    if (across > span[2]) span[2] = across;
    if (down > span[3]) span[3] = down;
  }
}

function coveredSpan(view: View, table: InstanceTable, instances: Uint32Array): Span {
  const span: Span = [Infinity, Infinity, -Infinity, -Infinity];
  const axes = [view.right, view.down, view.forward].map((axis) => planeThrough(view.origin, axis));
  const positionsOf = (instance: number): Float32Array => table.batches[table.batchOf[instance]].geometry.positions;
  const vertices = (): number => instances.reduce((sum, instance) => sum + positionsOf(instance).length / 3, 0);
  // A point reaches beyond its vertex, and only its box allows for that.
  const anyPoints = table.batches.some(({ geometry }) => geometry.topology === 'points');
  if (instances.length > BOXES_TO_PROJECT) {
    include(span, view, axes, boxCorners(table.boundsOf(instances)).flat());
  } else if (anyPoints || vertices() > view.width * view.height * VERTICES_PER_PIXEL) {
    for (const instance of instances) include(span, view, axes, boxCorners(table.boundsOf([instance])).flat());
  } else {
    for (const instance of instances) {
      const ownAxes = axes.map((axis) => table.planeInFrameOf(instance, axis));
      include(span, view, ownAxes, positionsOf(instance));
    }
  }
  return span;
}

/** The part of a view outside which none of these instances can show. */
export function coveredRect(view: View, table: InstanceTable, instances = table.all): Rect {
  const span = coveredSpan(view, table, instances);
  const [[x, width], [y, height]] = [view.width, view.height].map((size, axis) => {
    const start = clamp(Math.floor((span[axis] - MARGIN) / STEP) * STEP, 0, size - 1);
    return [start, clamp(Math.ceil((span[axis + 2] + MARGIN) / STEP) * STEP, start + 1, size) - start];
  });
  return { x, y, width, height };
}
