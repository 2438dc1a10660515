// Depth of field and motion blur by accumulation (Haeberli and Akeley 1990, "The Accumulation Buffer"): each sample
// of a picture is drawn from its own point of the lens, at its own time. The cost is one drawing for each sample.
import { mat4d } from 'wgpu-matrix';
import { GOLDEN_ANGLE } from '../math/vector.js';
import type { Camera } from '../scene/camera.js';
import type { Pinhole } from './pinholes.js';

/** The samples of a picture with depth of field or motion blur. */
export interface Blur {
  /** How many the picture takes. Below quality `high` it is a power of two. */
  count: number;
  /** The largest circle of confusion in the picture, in pixels. */
  widestCircle: number;
  /**
   * Brings the scene to one of `count` samples, and gives the camera that each of the picture's pinholes then has.
   * `lensScale` narrows the aperture.
   */
  seek(index: number, count: number): Promise<(pinhole: Pinhole, lensScale?: number) => Camera>;
}

export interface BlurSample {
  /** Within the unit disc, with x right and y down. */
  lens: [number, number];
  /** From -0.5 to 0.5 of the time that the shutter is open. */
  time: number;
}

const greatestDivisor = (a: number, b: number): number => (b === 0 ? a : greatestDivisor(b, a % b));

/**
 * Times rise, since a simulation can only step forwards. Lens points are a Fibonacci spiral, visited in an order that
 * follows neither the time nor the offsets within the pixel.
 */
export function blurSamples(count: number): BlurSample[] {
  let stride = Math.round(count * (2 - Math.sqrt(3))) || 1;
  while (greatestDivisor(count, stride) > 1) stride++;
  const points = Array.from({ length: count }, (_, index) => {
    const turn = (index * stride) % count;
    const radius = Math.sqrt((turn + 0.5) / count);
    return [radius * Math.cos(turn * GOLDEN_ANGLE), radius * Math.sin(turn * GOLDEN_ANGLE)];
  });
  // A short spiral is off centre, which would shift whatever is out of focus.
  const [meanX, meanY] = [0, 1].map((axis) => points.reduce((sum, point) => sum + point[axis], 0) / count);
  return points.map(([x, y], index) => ({ lens: [x - meanX, y - meanY], time: (index + 0.5) / count - 0.5 }));
}

/** The pinhole at one point of a thin lens. It is sheared so that the plane in focus stays where it is. */
export function throughLens(camera: Camera, [x, y]: readonly number[]): Camera {
  const { aperture, focusDistance, fx, fy, cx, cy } = camera;
  if (!aperture) return camera;
  const [right, down] = [(x * aperture) / 2, (y * aperture) / 2];
  return {
    ...camera,
    worldFromCamera: mat4d.translate(camera.worldFromCamera, [right, -down, 0]),
    cx: cx + (fx * right) / focusDistance!,
    cy: cy + (fy * down) / focusDistance!,
  };
}

/** The diameter in pixels over which a thin lens spreads a point at this depth. */
export const circleOfConfusion = ({ aperture = 0, focusDistance, fy }: Camera, depth: number): number =>
  fy * aperture * Math.abs(1 / focusDistance! - 1 / depth);

/** A pinhole of `camera`, after that has become `moved`. Its picture keeps its size, so that samples can be added up. */
export function carryPinhole({ camera: own }: Pinhole, camera: Camera, moved: Camera): Camera {
  if (own === camera || moved === camera) return own === camera ? moved : own;
  const motion = mat4d.multiply(moved.worldFromCamera, mat4d.inverse(camera.worldFromCamera));
  const [fx, fy] = [(own.fx * moved.fx) / camera.fx, (own.fy * moved.fy) / camera.fy];
  return { ...own, fx, fy, worldFromCamera: mat4d.multiply(motion, own.worldFromCamera) };
}
