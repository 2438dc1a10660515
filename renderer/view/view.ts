// A view is a camera with a picture size and a depth range. The picture, each shadow tile and each probe face is one.
// View space has x right, y down and z forward. Depth is reversed: 1 at the near plane, and 0 where nothing is.
import { COMMON } from '../gpu/common.js';
import { shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Rect } from '../gpu/fullscreen.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import { boxCorners, isEmptyBox, type Box } from '../math/box.js';
import { column, type Mat4 } from '../math/matrix.js';
import { planeThrough, type Plane } from '../math/polytope.js';
import { dot, scale, subtract, type Vec3 } from '../math/vector.js';
import type { Camera } from '../scene/camera.js';

export interface Size {
  width: number;
  height: number;
}

/** A position with the axes of view space. */
export interface Pose {
  origin: Vec3;
  right: Vec3;
  down: Vec3;
  forward: Vec3;
}

export interface View extends Size, Pose {
  perspective: boolean;
  fx: number;
  fy: number;
  cx: number;
  cy: number;
  near: number;
  /** It may be infinite in a perspective view. */
  far: number;
  /** Where this view's top left corner is in the whole picture, and that picture's size. */
  pixelOffset?: [number, number];
  picture?: Size;
  sampleIndex?: number;
  sampleCount?: number;
  /** Colour targets hold radiance times this, which keeps it within half floats. */
  preExposure?: number;
  /** Multiplies the colours of unlit surfaces, to undo a metered exposure. */
  unlitGain?: number;
}

export const VIEW = struct('View', {
  clipFromWorld: 'mat4x4f',
  origin: 'vec3f',
  perspective: 'f32',
  right: 'vec3f',
  preExposure: 'f32',
  down: 'vec3f',
  sampleIndex: 'u32',
  forward: 'vec3f',
  sampleCount: 'u32',
  focal: 'vec2f',
  center: 'vec2f',
  size: 'vec2f',
  pixelOffset: 'vec2f',
  pictureSize: 'vec2f',
  /** Depth is x + y/z in perspective, and x + y·z otherwise. */
  depthLine: 'vec2f',
  textureBias: 'f32',
  unlitGain: 'f32',
});
export const VIEW_CODE = [COMMON, VIEW, wgsl(import.meta.url, 'view.wgsl')];

const LARGEST_WHOLE_PICTURE = 2048 * 2048;
const TILE_SIDE = 2048;
/** The longest side that every device can draw to. */
const LONGEST_SIDE = 8192;

/** The pieces that a picture is rendered in, row by row. */
export function pictureTiles(width: number, height: number): Rect[] {
  if (width * height <= LARGEST_WHOLE_PICTURE && Math.max(width, height) <= LONGEST_SIDE) {
    return [{ x: 0, y: 0, width, height }];
  }
  const cuts = (length: number): [number, number][] => {
    const step = Math.ceil(length / Math.ceil(length / TILE_SIDE));
    return Array.from({ length: Math.ceil(length / step) }, (_, i) => [i * step, Math.min(step, length - i * step)]);
  };
  return cuts(height).flatMap(([y, height]) => cuts(width).map(([x, width]) => ({ x, y, width, height })));
}

/** The pose of a frame that looks down -Z with +Y up, as cameras and lights do. */
export const poseOf = (frame: Mat4): Pose => ({
  origin: column(frame, 3),
  right: column(frame, 0),
  down: scale(column(frame, 1), -1),
  forward: scale(column(frame, 2), -1),
});

export function toViewSpace(pose: Pose, point: Vec3): Vec3 {
  const offset = subtract(point, pose.origin);
  return [dot(offset, pose.right), dot(offset, pose.down), dot(offset, pose.forward)];
}

/** The least and greatest z of a box in view space. */
export function depthRange(pose: Pose, box: Box): [number, number] {
  const depths = isEmptyBox(box) ? [1] : boxCorners(box).map((corner) => toViewSpace(pose, corner)[2]);
  return [Math.min(...depths), Math.max(...depths)];
}

/** @param part `rect` picks a tile of the picture, and `jitter` moves the sample point within each pixel. */
export function cameraView(
  camera: Camera,
  picture: Size,
  bounds: Box,
  part: { rect?: Rect; jitter?: readonly number[] } = {},
): View {
  const { rect = { x: 0, y: 0, ...picture }, jitter = [0, 0] } = part;
  const pose = poseOf(camera.worldFromCamera);
  const perspective = camera.projection === 'perspective';
  const [nearest, furthest] = depthRange(pose, bounds);
  const reach = Math.max(furthest, 1e-9);
  // Reversed float depth keeps its precision however close the near plane is.
  const near = camera.near ?? (perspective ? Math.max(nearest / 2, reach * 1e-6) : Math.max(nearest - reach * 0.01, 0));
  return {
    ...pose,
    perspective,
    width: rect.width,
    height: rect.height,
    fx: camera.fx,
    fy: camera.fy,
    cx: camera.cx - rect.x - jitter[0],
    cy: camera.cy - rect.y - jitter[1],
    near,
    far: camera.far ?? (perspective ? Infinity : Math.max(reach, near) * 1.01),
    pixelOffset: [rect.x, rect.y],
    picture: { width: picture.width, height: picture.height },
  };
}

/** The same view, scaled down if it has more than this many pixels. */
export function shrinkView(view: View, pixels: number, longestSide = TILE_SIDE * 2): View {
  const fits = longestSide / Math.max(view.width, view.height);
  const factor = Math.min(1, fits, Math.sqrt(pixels / (view.width * view.height)));
  const width = Math.ceil(view.width * factor);
  const height = Math.ceil(view.height * factor);
  const [x, y] = [width / view.width, height / view.height];
  const intrinsics = { fx: view.fx * x, fy: view.fy * y, cx: view.cx * x, cy: view.cy * y };
  return { ...view, ...intrinsics, width, height, picture: { width, height } };
}

/** See `VIEW`. */
export function depthLine({ perspective, near, far }: View): [number, number] {
  if (!perspective) return [far / (far - near), -1 / (far - near)];
  return far === Infinity ? [0, near] : [-near / (far - near), (near * far) / (far - near)];
}

/** The rows of `clipFromWorld`. */
export function clipRows(view: View): Plane[] {
  const [x, y, z] = [view.right, view.down, view.forward].map((axis) => planeThrough(view.origin, axis));
  const one: Plane = [0, 0, 0, 1];
  const w = view.perspective ? z : one;
  const [base, slope] = depthLine(view);
  return [
    mixPlanes(x, (2 * view.fx) / view.width, w, (2 * view.cx) / view.width - 1),
    mixPlanes(y, (-2 * view.fy) / view.height, w, 1 - (2 * view.cy) / view.height),
    mixPlanes(w, base, view.perspective ? one : z, slope),
    w,
  ];
}

const mixPlanes = (a: Plane, ofA: number, b: Plane, ofB: number): Plane => [
  a[0] * ofA + b[0] * ofB,
  a[1] * ofA + b[1] * ofB,
  a[2] * ofA + b[2] * ofB,
  a[3] * ofA + b[3] * ofB,
];

/** The planes of the frustum, facing inwards: the four sides, then the near and the far plane. */
export function viewPlanes(view: View): Plane[] {
  const [x, y, z, w] = clipRows(view);
  return [...[x, y].flatMap((row) => [mixPlanes(w, 1, row, 1), mixPlanes(w, 1, row, -1)]), mixPlanes(w, 1, z, -1), z];
}

export function packView(view: View): ArrayBuffer {
  const rows = clipRows(view);
  const { picture = view, sampleCount = 1 } = view;
  return VIEW.pack({
    ...view,
    clipFromWorld: Array.from({ length: 16 }, (_, i) => rows[i % 4][i >> 2]),
    perspective: Number(view.perspective),
    preExposure: view.preExposure ?? 1,
    unlitGain: view.unlitGain ?? 1,
    sampleCount,
    focal: [view.fx, view.fy],
    center: [view.cx, view.cy],
    size: [view.width, view.height],
    pictureSize: [picture.width, picture.height],
    depthLine: depthLine(view),
    // Jittered samples filter textures themselves, so each may be sharper.
    textureBias: -Math.min(0.25 + Math.log2(sampleCount) / 4, 1.75),
  });
}

/** Gives a shader the view's uniforms and functions. It is valid until the next submit. */
export const viewFeature = (gpu: Gpu, view: View): ShaderFeature =>
  shaderFeature('view', { code: VIEW_CODE, resources: { view: gpu.uniforms(packView(view)) } });
