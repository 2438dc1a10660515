import type { Vec3 } from '../math/vector.js';
import type { Camera } from '../scene/camera.js';

/** The depth where nothing is hit. */
export const NO_DEPTH = 1e10;
/** A normal's component n is stored as (n + 1) × this, which keeps -1, 0 and 1 exact. */
export const NORMAL_UNIT = 32767;

export type CenterBuffer = 'nodes' | 'depth' | 'uv' | 'normals' | 'albedo';

/** What the ray through each pixel's centre hits, rows from the top. An array that no pass needs is empty. */
export class PixelCenters {
  /** The node's index plus one, or 0 for none. */
  readonly nodes: Uint32Array;
  /** Metres along the view axis. */
  readonly depth: Float32Array;
  readonly uv: Float32Array;
  /** xyz, and a fourth value that is 65535 on a hit. */
  readonly normals: Uint16Array;
  /** RGBA half floats. */
  readonly albedo: Uint16Array;

  constructor(
    readonly width: number,
    readonly height: number,
    wanted: ReadonlySet<string>,
  ) {
    const pixelsFor = (buffer: CenterBuffer): number => (wanted.has(buffer) ? width * height : 0);
    this.nodes = new Uint32Array(width * height);
    this.depth = new Float32Array(pixelsFor('depth'));
    this.uv = new Float32Array(2 * pixelsFor('uv'));
    this.normals = new Uint16Array(4 * pixelsFor('normals'));
    this.albedo = new Uint16Array(4 * pixelsFor('albedo'));
  }
}

/** One number of a pass at a pixel where something is hit. `pixel` is y × width + x. */
export type Component = (pixel: number, x: number, y: number) => number;

/**
 * Positions in the job's world space. They are unprojected from depth, in doubles, so they lie on the ray through
 * the pixel's centre however the device rounds vertices to its grid, and for points and lines too.
 */
export function positionComponents({ depth }: PixelCenters, camera: Camera, origin: Vec3): Component[] {
  const { worldFromCamera: matrix, fx, fy, cx, cy } = camera;
  const perspective = camera.projection === 'perspective';
  return [0, 1, 2].map((axis) => {
    const [right, down, forward] = [matrix[axis] / fx, -matrix[4 + axis] / fy, -matrix[8 + axis]];
    const eye = matrix[12 + axis] + origin[axis];
    return (pixel, x, y) => {
      const across = (x + 0.5 - cx) * right + (y + 0.5 - cy) * down;
      return eye + depth[pixel] * forward + (perspective ? depth[pixel] * across : across);
    };
  });
}

export const uvComponents = ({ uv }: PixelCenters): Component[] => [0, 1].map((i) => (pixel) => uv[2 * pixel + i]);
