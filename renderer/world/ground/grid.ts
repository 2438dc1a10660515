// The points of the ground at which the world's shadow is measured. They are evenly spaced under the subject, where
// shadows are sharp, and ever further apart around it. ground.wgsl inverts `coordinateOf`.
import { boxCenter, boxSize, type Box } from '../../math/box.js';
import { positionAlong } from '../../view/frustum.js';
import type { View } from '../../view/view.js';

/** Outside the even part, each step is longer than the last by about this share. */
export const GROWTH = 0.13;
/** The even part reaches this far past the subject, as a share of its size. */
const BORDER = 0.06;
/** A camera sees detail on the ground up to this many times as far away as the nearest ground that it sees. */
const SEEN_DEPTH = 4;

export interface GridAxis {
  center: number;
  /** The number of even steps on each side of the centre. */
  even: number;
  coordinates: number[];
}

export interface Grid {
  /** The even step. */
  step: number;
  /** X and Z. */
  axes: GridAxis[];
}

type Span = [low: number, high: number];

function coordinateOf(index: number, even: number): number {
  const beyond = Math.max(Math.abs(index) - even, 0);
  return Math.sign(index) * (Math.abs(index) - beyond + Math.expm1(GROWTH * beyond) / GROWTH);
}

/** Along X and Z, the part of the ground that some view sees in detail. */
function seenSpans(views: View[], height: number): Span[] {
  const points = views.flatMap((view) => {
    const rays = [0, view.width].flatMap((x) =>
      [0, view.height].map((y) => {
        const [from, to] = [positionAlong(view, x, y, 0), positionAlong(view, x, y, 1)];
        const depth = (height - from[1]) / (to[1] - from[1]);
        return { x, y, depth: depth >= 0 ? depth : Infinity };
      }),
    );
    const nearest = Math.min(...rays.map(({ depth }) => depth));
    const furthest = view.perspective ? SEEN_DEPTH * nearest : Infinity;
    return nearest < Infinity
      ? rays.map(({ x, y, depth }) => positionAlong(view, x, y, Math.min(depth, furthest)))
      : [];
  });
  return [0, 2].map((axis) =>
    points.reduce<Span>(
      ([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])],
      [Infinity, -Infinity],
    ),
  );
}

/**
 * The grid depends on the cameras only if they see a small part of a wide scene.
 * @param steps The number of even steps across the longer side.
 */
export function groundGrid(subject: Box, ground: Box, views: View[], steps: number): Grid {
  const size = boxSize(subject);
  let spans = [0, 2].map((axis): Span => [subject.min[axis], subject.max[axis]]);
  let longest = Math.max(size[0], size[2], size[1] / 2);
  const seen = seenSpans(views, boxCenter(ground)[1]).map(([low, high], axis): Span => [
    Math.max(low, spans[axis][0]),
    Math.min(high, spans[axis][1]),
  ]);
  const seenSides = seen.map(([low, high]) => high - low);
  if (seenSides.every((side) => side > 0 && side < longest / 2)) [spans, longest] = [seen, Math.max(...seenSides)];

  const step = (longest * (1 + 2 * BORDER)) / steps;
  const axes = spans.map(([low, high], index): GridAxis => {
    const center = (low + high) / 2;
    const even = Math.ceil(((high - low) / 2 + BORDER * longest) / step);
    const reach = Math.max(ground.max[2 * index] - center, center - ground.min[2 * index]) / step;
    const half = even + Math.ceil(Math.log1p(Math.max(reach - even, 0) * GROWTH) / GROWTH);
    const coordinates = Array.from({ length: 2 * half + 1 }, (_, i) => center + step * coordinateOf(i - half, even));
    return { center, even, coordinates };
  });
  return { step, axes };
}
