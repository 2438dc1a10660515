import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import { SHAPE_ONLY } from '../gpu-scene/mesh-pass.js';
import { shaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import { readTexture } from '../gpu/read-texture.js';
import { screenPass } from '../gpu/screen-pass.js';
import { wgsl } from '../gpu/shader-builder.js';
import { beginScenePass, DEPTH_FORMAT } from '../view/scene-pass.js';
import type { View } from '../view/view.js';
import { DepthCube } from './depth-cube.js';

const FURTHEST = [wgsl(import.meta.url, 'furthest.wgsl')];
const MOST_CELLS = 64;

/** Draws the depth of some solid instances at the very samples that a capture takes, so that no gap escapes it. */
export async function renderDepthCube(
  gpu: Gpu,
  surfaces: GpuScene,
  select: Uint32Array,
  faces: View[],
  sampleCount: number,
): Promise<DepthCube> {
  const [{ width: side, near }] = faces;
  const cells = Math.min(side, MOST_CELLS);
  const depths = gpu.scratch.get('probe depth', { size: [side, side], sampleCount, format: DEPTH_FORMAT });
  const target = gpu.scratch.get('probe depthCube', { size: [cells, cells * faces.length], format: 'r32float' });
  faces.forEach((view, face) => {
    const pass = beginScenePass(gpu, { depth: depths }, { depth: true });
    surfaces.draw(pass, view, { technique: SHAPE_ONLY, needs: 'depth', select, targets: [], sampleCount });
    pass.end();
    const resources = { depths, grid: gpu.uniforms(Uint32Array.of(cells, side / cells, sampleCount, 0).buffer) };
    const feature = shaderFeature('furthest', { code: FURTHEST, flags: { MULTISAMPLED: sampleCount > 1 }, resources });
    screenPass(gpu, feature, { target, viewport: { x: 0, y: face * cells, width: cells, height: cells } });
  });
  const furthest = new Float32Array(await readTexture(gpu, target)).map((depth) => near / depth);
  return new DepthCube(faces, cells, furthest);
}
