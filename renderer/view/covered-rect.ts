import type { Rect } from '../gpu/fullscreen.js';
import { boxCorners, type Box } from '../math/box.js';
import { clamp } from '../math/vector.js';
import { toViewSpace, type View } from './view.js';

/** Rounding out to this lets most frames of a sequence share their render targets. */
const STEP = 64;

/** The part of a view outside which none of the boxes can show. */
export function coveredRect(view: View, boxes: Box[]): Rect {
  const corners = boxes.flatMap(boxCorners).map((corner) => toViewSpace(view, corner));
  if (corners.length === 0 || (view.perspective && corners.some(([, , z]) => z <= view.near))) {
    return { x: 0, y: 0, width: view.width, height: view.height };
  }
  const span = (axis: number, focal: number, center: number, size: number): [number, number] => {
    const pixels = corners.map((corner) => center + (focal * corner[axis]) / (view.perspective ? corner[2] : 1));
    // A pixel's samples, and a line's width, reach a little further.
    const start = clamp(Math.floor((Math.min(...pixels) - 2) / STEP) * STEP, 0, size - 1);
    const end = clamp(Math.ceil((Math.max(...pixels) + 2) / STEP) * STEP, start + 1, size);
    return [start, end - start];
  };
  const [[x, width], [y, height]] = [span(0, view.fx, view.cx, view.width), span(1, view.fy, view.cy, view.height)];
  return { x, y, width, height };
}
