import { boxCorners, isEmptyBox, type Box } from '../math/box.js';
import { boxFaces, boxPlanes, clipFaces, facesOf, heightAbove, type Polygon } from '../math/polytope.js';
import { addScaled, type Vec3 } from '../math/vector.js';
import { depthRange, viewPlanes, type Pose, type View } from './view.js';

/** The point that is `z` along the view axis at a pixel. */
export function positionAlong(view: View, x: number, y: number, z: number): Vec3 {
  const spread = view.perspective ? z : 1;
  const across = addScaled(view.origin, view.right, ((x - view.cx) / view.fx) * spread);
  return addScaled(addScaled(across, view.down, ((y - view.cy) / view.fy) * spread), view.forward, z);
}

/** The closed surface of the part of a box that a view sees; empty if there is none. */
export function visiblePart(view: View, box: Box): Polygon[] {
  if (isEmptyBox(box)) return [];
  const planes = viewPlanes(view);
  const corners = boxCorners(box);
  if (planes.every((plane) => corners.every((corner) => heightAbove(plane, corner) >= 0))) return facesOf(corners);
  const far = Math.min(view.far, depthRange(view, box)[1]);
  if (far < view.near) return [];
  const frustum = boxCorners({ min: [0, 0, view.near], max: [view.width, view.height, far] });
  const sides = facesOf(frustum.map((corner) => positionAlong(view, ...corner)));
  return [...clipFaces(boxFaces(box), planes), ...clipFaces(sides, boxPlanes(box))];
}

/** The pixels that one metre covers at this distance from the camera. */
export const pixelsPerMetre = (view: View, distance: number): number =>
  Math.max(view.fx, view.fy) / (view.perspective ? Math.max(distance, view.near) : 1);

/** The faces are in the order of a cube texture's layers, if that is sampled with z negated. `cubeAxes` in WGSL agrees. */
const CUBE_FACES: [right: Vec3, down: Vec3, forward: Vec3][] = [
  [[0, 0, 1], [0, -1, 0], [1, 0, 0]],
  [[0, 0, -1], [0, -1, 0], [-1, 0, 0]],
  [[1, 0, 0], [0, 0, -1], [0, 1, 0]],
  [[1, 0, 0], [0, 0, 1], [0, -1, 0]],
  [[1, 0, 0], [0, -1, 0], [0, 0, -1]],
  [[-1, 0, 0], [0, -1, 0], [0, 0, 1]],
]; // prettier-ignore

export const cubePoses = (origin: Vec3): Pose[] =>
  CUBE_FACES.map(([right, down, forward]) => ({ origin, right, down, forward }));

export function cubeViews(origin: Vec3, side: number, near: number): View[] {
  const half = side / 2;
  const lens = { perspective: true, width: side, height: side, fx: half, fy: half, cx: half, cy: half };
  return cubePoses(origin).map((pose) => ({ ...pose, ...lens, near, far: Infinity }));
}
