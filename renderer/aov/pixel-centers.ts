import { projectionOf } from '../lens/projection.js';
import type { Vec3 } from '../math/vector.js';
import type { Camera } from '../scene/camera.js';

/** The depth where nothing is hit. */
export const NO_DEPTH = 1e10;
/** A normal's component n is stored as (n + 1) × this, which keeps -1, 0 and 1 exact. */
export const NORMAL_UNIT = 32767;

/** Each is a render target of pixel-centers.wgsl, in this order, and an array of `PixelCenters`. */
export const CENTER_TARGETS = {
  nodes: { format: 'r32uint', flags: { NODE_TARGET: true } },
  depth: { format: 'r32float', flags: { DEPTH_TARGET: true } },
  uv: { format: 'rg32float', flags: { UV_TARGET: true } },
  normals: { format: 'rgba16uint', flags: { NORMAL_TARGET: true } },
  albedo: { format: 'rgba16float', flags: { ALBEDO_TARGET: true } },
  slopes: { format: 'rg32float', flags: { SLOPE_TARGET: true } },
  elements: { format: 'r32uint', flags: { ELEMENT_TARGET: true } },
  later: { format: 'rgba32float', flags: { LATER_TARGET: true } },
  earlier: { format: 'rgba32float', flags: { EARLIER_TARGET: true } },
} as const;

export type CenterBuffer = keyof typeof CENTER_TARGETS;

/** What the ray through each pixel's centre hits, rows from the top. An array that no pass needs is empty. */
export class PixelCenters {
  /** The node's index plus one, or 0 for none. */
  readonly nodes: Uint32Array;
  /** Metres along the view axis, or in a panorama along the ray. */
  readonly depth: Float32Array;
  readonly uv: Float32Array;
  /** xyz, and a fourth value that is 65535 on a hit. */
  readonly normals: Uint16Array;
  /** RGBA half floats. */
  readonly albedo: Uint16Array;
  /** How the inverse of depth changes from one pixel of a pinhole view to the next, in x and in y. */
  readonly slopes: Float32Array;
  /** Which instance of the node it is. */
  readonly elements: Uint32Array;
  /** How far a skin or morph moves the point within its mesh, by the next frame and by the last. Four floats each. */
  readonly later: Float32Array;
  readonly earlier: Float32Array;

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
    this.slopes = new Float32Array(2 * pixelsFor('slopes'));
    this.elements = new Uint32Array(pixelsFor('elements'));
    this.later = new Float32Array(4 * pixelsFor('later'));
    this.earlier = new Float32Array(4 * pixelsFor('earlier'));
  }

  get buffers(): CenterBuffer[] {
    return (Object.keys(CENTER_TARGETS) as CenterBuffer[]).filter((buffer) => this[buffer].length > 0);
  }
}

/** One number of a pass at a pixel where something is hit. `pixel` is y × width + x. */
export type Component = (pixel: number, x: number, y: number) => number;

/**
 * Positions in the job's world space. They are unprojected from depth, in doubles, so they lie on the ray through
 * the pixel's centre however the device rounds vertices to its grid, and for points and lines too.
 */
export function positionComponents({ depth }: PixelCenters, camera: Camera, origin: Vec3): Component[] {
  const { worldFromCamera: m } = camera;
  const { unproject } = projectionOf(camera);
  const point = new Float64Array(3);
  return [0, 1, 2].map((axis) => (pixel, x, y) => {
    unproject(x + 0.5, y + 0.5, depth[pixel], point);
    return m[12 + axis] + origin[axis] + m[axis] * point[0] - m[4 + axis] * point[1] - m[8 + axis] * point[2];
  });
}

export const pairComponents = (values: Float32Array): Component[] =>
  [0, 1].map((i) => (pixel) => values[2 * pixel + i]);
