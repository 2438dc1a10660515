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

/** Points that each stand for an equal area of the unit disc. They lie on rings, so that a highlight's outline is round. */
function discPoints(count: number): [number, number][] {
  const rings = Math.max(Math.round(Math.sqrt(count / Math.PI)), 1);
  const within = (ring: number): number => Math.round(count * (ring / rings) ** 2);
  return Array.from({ length: rings }, (_, ring) => {
    const own = within(ring + 1) - within(ring);
    const radius = own === 1 ? 0 : Math.sqrt((within(ring) + own / 2) / count);
    return Array.from({ length: own }, (_, point): [number, number] => {
      // Each ring is turned, so that no two points line up along a row or a column.
      const angle = (2 * Math.PI * (point + 1 / 8)) / own + ring * GOLDEN_ANGLE;
      return [radius * Math.cos(angle), radius * Math.sin(angle)];
    });
  }).flat();
}

/**
 * Times rise, since a simulation can only step forwards. Lens points are visited in an order that follows neither the
 * time nor the offsets within the pixel.
 */
export function blurSamples(count: number): BlurSample[] {
  let stride = Math.round(count * (2 - Math.sqrt(3))) || 1;
  while (greatestDivisor(count, stride) > 1) stride++;
  const points = discPoints(count);
  return points.map((_, index) => ({ lens: points[(index * stride) % count], time: (index + 0.5) / count - 0.5 }));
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
