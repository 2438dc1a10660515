// The colours of scans and avatars are finished already, and the neutral tone map would darken them. It has no inverse
// for bright colours, so a mask tells it how much of each pixel to leave alone.
import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import type { Batch } from '../gpu-scene/instance-table.js';
import type { VisibleParts } from '../gpu-scene/occlusion-culling.js';
import { shaderFeature } from '../gpu/feature.js';
import { BLEND_OVER } from '../gpu/fullscreen.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { beginScenePass, type SceneTarget } from '../view/scene-pass.js';
import type { View } from '../view/view.js';

const UNLIT_SHARE = shaderFeature('unlit share', {
  code: [wgsl(import.meta.url, 'unlit-share.wgsl')],
  flags: { PARTIAL_COVERAGE: true },
});

/** Whether a batch shows its colours as they are. One that also emits is a light, and is tone mapped like one. */
export function keepsItsColors({ material, geometry }: Batch): boolean {
  if (material.unlit) return !material.expressions?.inputs.emission;
  const emits = material.values.emission.some(Boolean) || material.expressions?.inputs.emission;
  return geometry.topology === 'points' && Boolean(geometry.colors) && !geometry.normals && !emits;
}

/** Draws the mask against the depth of a view that has been drawn. It is in the red channel. */
export function drawUnlitShare(
  gpu: Gpu,
  surfaces: GpuScene,
  view: View,
  { depth, size }: SceneTarget,
  visible?: VisibleParts,
): GPUTexture {
  const { width, height, sampleCount } = depth;
  const color = gpu.scratch.get('unlit share', { size: [width, height], sampleCount, format: 'r8unorm' });
  const pass = beginScenePass(gpu, { color, depth, size }, { color: true, depth: 'read-only' });
  blendAlpha(pass, surfaces, view, color, surfaces.table.where(keepsItsColors), visible);
  return color;
}

/** Draws the share of each pixel that any surface covers, in the red channel. */
export function drawSurfaceAlpha(gpu: Gpu, surfaces: GpuScene, view: View, target: SceneTarget): void {
  blendAlpha(
    beginScenePass(gpu, target, { color: true, depth: true }),
    surfaces,
    view,
    target.color,
    surfaces.table.all,
  );
}

function blendAlpha(
  pass: GPURenderPassEncoder,
  surfaces: GpuScene,
  view: View,
  color: GPUTexture,
  select: Uint32Array,
  visible?: VisibleParts,
): void {
  surfaces.draw(pass, view, {
    technique: UNLIT_SHARE,
    select,
    visible,
    needs: 'depth',
    targets: [{ format: color.format, blend: BLEND_OVER }],
    sampleCount: color.sampleCount,
    blended: true,
  });
  pass.end();
}
