// Fits a camera of known direction and lens to a cloud of points.
import { mat4d } from 'wgpu-matrix';
import { boxCenter, boxOfPositions, boxRadius } from '../../math/box.js';
import { column, transformPoint, type Mat4 } from '../../math/matrix.js';
import { dot, subtract, type Vec3 } from '../../math/vector.js';
import type { Camera } from '../../scene/camera.js';
import type { Sweep } from '../animation/timeline.js';

/** Where a framed camera stands. It stays valid as the camera turns about the pivot. */
export interface Framing {
  pivot: Vec3;
  /** From the pivot to the camera, along the camera's right, up and back. */
  offset: Vec3;
  /** Metres that an orthographic picture spans vertically. */
  height: number;
}

export interface FramingRequest {
  orientation: Mat4;
  orthographic: boolean;
  /** Half of the picture's width and height: as tangents, or for an orthographic camera in any one unit. */
  window: [number, number];
  /** The share of the picture's width or height that stays clear on each side. */
  margin: number;
  /** Must be in the middle of the picture. */
  target?: Vec3;
  /** Which way the camera will turn about the pivot, keeping everything in view. */
  sweep: Sweep;
}

const SWEEP_STEPS = 48;
const SWEEP_BANDS = 64;

/** The solid that points sweep about the Y axis, as rings. */
function sweptAboutY(points: Vec3[]): Vec3[] {
  const { min, max } = boxOfPositions(points.flat());
  const bands = new Map<number, { radius: number; low: number; high: number }>();
  for (const [x, y, z] of points) {
    const index = Math.floor(((y - min[1]) / (max[1] - min[1] || 1)) * SWEEP_BANDS);
    const { radius, low, high } = bands.get(index) ?? { radius: 0, low: y, high: y };
    bands.set(index, { radius: Math.max(radius, Math.hypot(x, z)), low: Math.min(low, y), high: Math.max(high, y) });
  }
  const turns = Array.from({ length: SWEEP_STEPS }, (_, step) => (2 * Math.PI * step) / SWEEP_STEPS);
  return [...bands.values()].flatMap(({ radius, low, high }) =>
    [low, high].flatMap((y) => turns.map((turn): Vec3 => [radius * Math.cos(turn), y, radius * Math.sin(turn)])),
  );
}

const largest = (points: Vec3[], measure: (point: Vec3) => number): number =>
  points.reduce((most, point) => Math.max(most, measure(point)), -Infinity);

/** Where along `axis` a camera at `distance` leaves equal margins on both sides. */
function centreInPerspective(points: Vec3[], axis: number, distance: number): number {
  // A point's slope from a camera at `place` is (across - place) · nearness.
  const across = new Float64Array(points.length);
  const nearness = new Float64Array(points.length);
  points.forEach((point, i) => {
    across[i] = point[axis];
    nearness[i] = 1 / (distance - point[2]);
  });
  let [low, high] = [-largest(points, (p) => -p[axis]), largest(points, (p) => p[axis])];
  for (let step = 0; step < 32; step++) {
    const middle = (low + high) / 2;
    let least = Infinity;
    let most = -Infinity;
    for (let i = 0; i < across.length; i++) {
      const slope = (across[i] - middle) * nearness[i];
      if (slope < least) least = slope;
      if (slope > most) most = slope;
    }
    if (least + most > 0) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

/** Fits the sphere about the pivot that holds the cloud. A job with many views asks for it once for each. */
function frameSphere(cloud: Float64Array, pivot: Vec3, request: FramingRequest, tangent: number): Framing {
  let squared = 0;
  for (let i = 0; i < cloud.length; i += 3) {
    squared = Math.max(
      squared,
      (cloud[i] - pivot[0]) ** 2 + (cloud[i + 1] - pivot[1]) ** 2 + (cloud[i + 2] - pivot[2]) ** 2,
    );
  }
  const radius = Math.sqrt(squared) || 0.5;
  const distance = request.orthographic ? 2 * radius : radius / Math.sin(Math.atan(tangent));
  return { pivot, offset: [0, 0, distance], height: (2 * radius * request.window[1]) / tangent };
}

/** @param cloud Packed xyz triples. With none, the camera frames a unit sphere. */
export function frame(cloud: Float64Array, request: FramingRequest): Framing {
  const { orientation, orthographic, target, sweep } = request;
  const window = request.window.map((half) => half * (1 - 2 * request.margin));
  const bounds = boxOfPositions(cloud);
  const pivot = target ?? (cloud.length > 0 ? boxCenter(bounds) : [0, 0, 0]);
  if (sweep === 'any') return frameSphere(cloud, pivot, request, Math.min(...window));
  let points = Array.from({ length: cloud.length / 3 }, (_, i) =>
    subtract([cloud[i * 3], cloud[i * 3 + 1], cloud[i * 3 + 2]], pivot),
  );
  const reach = largest(points, (point) => Math.sqrt(dot(point, point)));
  if (!(reach > 0)) return frameSphere(cloud, pivot, request, Math.min(...window));
  if (sweep === 'azimuth') points = sweptAboutY(points);
  const [right, up, back] = [0, 1, 2].map((axis) => column(orientation, axis));
  points = points.map((point) => [dot(point, right), dot(point, up), dot(point, back)]);

  // Each edge of the picture is a plane, which is pushed in until it touches a point.
  const depthWeight = orthographic ? 0 : 1;
  const touches = [0, 1].map((axis) =>
    [1, -1].map((side) => largest(points, (p) => side * p[axis] + depthWeight * window[axis] * p[2])),
  );
  const needed = Math.max(...touches.map(([a, b], axis) => (target ? Math.max(a, b) : (a + b) / 2) / window[axis]));
  const size = boxRadius(bounds) || reach;
  const nearest = largest(points, (point) => point[2]);
  const distance = orthographic ? nearest + size : Math.max(needed, nearest + size / 20);
  const [x, y] = touches.map(([a, b], axis) => {
    if (target) return 0;
    return orthographic ? (a - b) / 2 : centreInPerspective(points, axis, distance);
  });
  return { pivot, offset: [x, y, distance], height: 2 * request.window[1] * needed || size };
}

/** The framing that holds what each of these does. They are about one pivot, and all aim at it. */
export const widestOf = (framings: Framing[]): Framing =>
  framings.reduce((a, b) => ({
    pivot: a.pivot,
    offset: [0, 0, Math.max(a.offset[2], b.offset[2])],
    height: Math.max(a.height, b.height),
  }));

/** How much of the picture's width or height the points take, whichever is more; 0 if any is out of view. */
export function filledBy(cloud: Float64Array, camera: Camera, size: { width: number; height: number }): number {
  const cameraFromWorld = mat4d.inverse(camera.worldFromCamera);
  const pixels: number[] = [];
  for (let i = 0; i < cloud.length; i += 3) {
    const [x, y, z] = transformPoint(cameraFromWorld, [cloud[i], cloud[i + 1], cloud[i + 2]]);
    if (z >= 0) return 0;
    const depth = camera.projection === 'perspective' ? -z : 1;
    pixels.push(
      (camera.cx + (camera.fx * x) / depth) / size.width,
      (camera.cy - (camera.fy * y) / depth) / size.height,
      0,
    );
  }
  const { min, max } = boxOfPositions(pixels);
  if (Math.min(min[0], min[1]) < 0 || Math.max(max[0], max[1]) > 1) return 0;
  return Math.max(max[0] - min[0], max[1] - min[1], 0);
}
