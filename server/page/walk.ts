// A first-person camera. It keeps its height while it walks, and passes through walls.
import type { Inspection } from '../../renderer/inspect/inspection.js';
import type { CameraRecord } from '../../renderer/scene/camera.js';
import { directionOf, pointFrom, RADIANS, rounded, turned } from './orbit.js';
import type { CameraFields, Direction, Point } from './orbit.js';

type Bounds = Inspection['bounds'];

/** Degrees to turn the head, and strides to take. */
export interface Step extends Partial<Direction> {
  forward?: number;
  right?: number;
  up?: number;
}

export interface Walker extends CameraFields {
  position: Point;
  target: Point;
}

const EYE_METRES = 1.6;
/** A model that is taller than this is not one storey in metres, so a person's height says nothing about it. */
const TALLEST_ROOM_METRES = 10;
/** Degrees, vertically. The default lens shows too little of a room. */
const ROOM_FOV = 65;
const STRIDES_ACROSS = 30;
const DEFAULT_STRIDE = 0.25;
/** How many strides ahead the target lies. */
const TARGET_STRIDES = 8;

export const isWalker = (camera?: CameraFields): camera is Walker =>
  Array.isArray(camera?.position) && Array.isArray(camera.target);

export const strideIn = (bounds?: Bounds): number =>
  (bounds && Math.max(bounds.max[0] - bounds.min[0], bounds.max[2] - bounds.min[2]) / STRIDES_ACROSS) || DEFAULT_STRIDE;

export const isInside = (point: number[], { min, max }: Bounds): boolean =>
  point.every((value, axis) => value >= min[axis] && value <= max[axis]);

/** Stands at eye height, a little behind the middle of a room, and looks along its longer side. */
export function enterRoom(bounds: Bounds): Walker {
  const { min, max } = bounds;
  const [width, height, depth] = max.map((value, axis) => value - min[axis]);
  const eye = Math.min(height <= TALLEST_ROOM_METRES ? EYE_METRES : Infinity, 0.55 * height);
  const ahead = { azimuth: width > depth ? -90 : 180, elevation: 0 };
  const position = pointFrom(
    [min[0] + width / 2, min[1] + eye, min[2] + depth / 2],
    ahead,
    -Math.max(width, depth) / 6,
  );
  return { position, target: pointFrom(position, ahead, TARGET_STRIDES * strideIn(bounds)), fov: ROOM_FOV };
}

/** Takes over from the camera of a picture that is `height` pixels high. */
export function standAt({ gltf, K, projection }: CameraRecord, height: number, stride: number): Walker {
  const rows = gltf.worldFromCamera.slice(0, 3);
  const position = rows.map((row) => row[3]) as Point;
  const target = pointFrom(position, directionOf(rows.map((row) => -row[2])), TARGET_STRIDES * stride);
  const fov = projection === 'perspective' ? rounded((2 * Math.atan2(height / 2, K[1][1])) / RADIANS) : ROOM_FOV;
  return { position, target, fov };
}

export function walkCamera(camera: Walker, step: Step, stride: number): Walker {
  const { azimuth = 0, elevation = 0, forward = 0, right = 0, up = 0 } = step;
  const gaze = turned(directionOf(camera.target.map((value, axis) => value - camera.position[axis])), {
    azimuth,
    elevation,
  });
  let position = pointFrom(camera.position, { azimuth: gaze.azimuth, elevation: 0 }, forward * stride);
  position = pointFrom(position, { azimuth: gaze.azimuth - 90, elevation: 0 }, right * stride);
  position = pointFrom(position, { azimuth: 0, elevation: 90 }, up * stride);
  return { ...camera, position, target: pointFrom(position, gaze, TARGET_STRIDES * stride) };
}
