// Optical flow. Each pixel's point is unprojected from its depth, carried by its instance's motion, and projected by the
// other frame's camera, all in doubles. Only the motion of skins and morphs comes from the device.
import { mat4d } from 'wgpu-matrix';
import { atCorners, cornerCount } from '../gpu-scene/lines-and-points.js';
import { shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { projectionOf } from '../lens/projection.js';
import type { Mat4 } from '../math/matrix.js';
import { isSame } from '../math/same.js';
import { compose } from '../math/transform.js';
import { JobError } from '../problems.js';
import type { Camera } from '../scene/camera.js';
import { Correspondence, type Snapshot } from './correspondence.js';
import type { PixelCenters } from './pixel-centers.js';

/** Middlebury's mark for a flow that is not known. Here the point has gone behind the camera. */
export const UNKNOWN_FLOW = 1e10;

const DISPLACEMENTS = wgsl(import.meta.url, 'displacements.wgsl');
/** A camera's frame has Y up and Z backward, and its view space has Y down and Z forward. */
const CAMERA_FROM_VIEW = mat4d.scaling([1, -1, -1]);

export const worldFromView = ({ worldFromCamera }: Camera): Mat4 => mat4d.multiply(worldFromCamera, CAMERA_FROM_VIEW);

/** How far each vertex of a skin or morph moves by the two other frames, if any does. The caller retires `buffer`. */
export function uploadDisplacements(
  gpu: Gpu,
  now: Snapshot,
  others: Snapshot[],
): { feature: ShaderFeature; buffer: GPUBuffer } | undefined {
  const matches = others.map((other) => new Correspondence(now, other));
  const moved = now.nodes.map(({ geometry }, node) =>
    matches.map((match) => {
      const offsets = match.deformedPositions(node)?.map((value, i) => value - geometry.positions[i]);
      return offsets && cornerCount(geometry) > 0 ? atCorners(geometry, offsets) : offsets;
    }),
  );
  const lengths = moved.map((offsets) => 2 * (offsets.find(Boolean)?.length ?? 0));
  const total = lengths.reduce((sum, length) => sum + length, lengths.length);
  if (total === lengths.length) return undefined;
  if (4 * total > gpu.device.limits.maxStorageBufferBindingSize) {
    throw new JobError(
      'limit-exceeded',
      'Too many vertices are skinned or morphed for this device to find their flow.',
      '/passes',
    );
  }
  const words = new Uint32Array(total);
  const floats = new Float32Array(words.buffer);
  for (let node = 0, first = lengths.length; node < lengths.length; first += lengths[node++]) {
    if (lengths[node] > 0) words[node] = first;
    moved[node].forEach((there, frame) =>
      there?.forEach((value, i) => (floats[first + 2 * i - (i % 3) + 3 * frame] = value)),
    );
  }
  const buffer = gpu.buffer(words, GPUBufferUsage.STORAGE);
  const resources = { displacements: buffer };
  return {
    buffer,
    feature: shaderFeature('displacements', { code: [DISPLACEMENTS], flags: { DISPLACEMENTS: true }, resources }),
  };
}

/**
 * For each pixel, where its point is in the other picture less where it is in this one: x, then y.
 * @param displaced `later` or `earlier` of the centers.
 */
export function flowTo(other: Snapshot, now: Snapshot, centers: PixelCenters, displaced: Float32Array): Float32Array {
  const { width, height, nodes, elements, depth } = centers;
  const flow = new Float32Array(2 * nodes.length);
  const [{ unproject }, { project }] = [projectionOf(now.camera), projectionOf(other.camera)];
  const [fromView, toView] = [worldFromView(now.camera), mat4d.inverse(worldFromView(other.camera))];
  const isCameraStill = isSame(now.camera, other.camera, 2);
  const match = new Correspondence(now, other);
  const turned = other.worldRotation - now.worldRotation;
  // The world is infinitely far away, so only rotations move it.
  const showsWorld = now.worldVisible && now.camera.projection !== 'orthographic' && !(isCameraStill && turned === 0);
  const ofWorld = mat4d.multiply(toView, mat4d.multiply(compose([0, 0, 0], [0, turned, 0]), fromView)).fill(0, 12, 15);
  const wraps = now.camera.projection === 'equirectangular';
  const [ofPoint, ofDisplacement, at] = [mat4d.identity(), mat4d.identity(), new Float64Array(3)];
  let [lastNode, lastElement, isStill] = [0, 0, false];

  for (let y = 0, pixel = 0; y < height; y++) {
    for (let x = 0; x < width; x++, pixel++) {
      const node = nodes[pixel];
      if (node > 0 && (node !== lastNode || elements[pixel] !== lastElement)) {
        [lastNode, lastElement] = [node, elements[pixel]];
        isStill = !match.motionOf(node - 1, lastElement, ofPoint, ofDisplacement) && isCameraStill;
        mat4d.multiply(toView, mat4d.multiply(ofPoint, fromView, ofPoint), ofPoint);
        mat4d.multiply(toView, ofDisplacement, ofDisplacement);
      }
      if (node > 0 ? isStill : !showsWorld) continue;
      if (!unproject(x + 0.5, y + 0.5, node > 0 ? depth[pixel] : 1, at)) continue;
      const m = node > 0 ? ofPoint : ofWorld;
      const [a, b, c] = [at[0], at[1], at[2]];
      for (let axis = 0; axis < 3; axis++) {
        at[axis] = m[axis] * a + m[4 + axis] * b + m[8 + axis] * c + m[12 + axis];
        for (let i = 0; i < 3 && displaced.length > 0; i++)
          at[axis] += ofDisplacement[4 * i + axis] * displaced[4 * pixel + i];
      }
      const isSeen = project(at[0], at[1], at[2], at);
      const across = at[0] - x - 0.5;
      flow[2 * pixel] = isSeen ? across - (wraps ? width * Math.round(across / width) : 0) : UNKNOWN_FLOW;
      flow[2 * pixel + 1] = isSeen ? at[1] - y - 0.5 : UNKNOWN_FLOW;
    }
  }
  return flow;
}
