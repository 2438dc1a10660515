import { COMMON } from './common.js';
import type { ShaderFeature } from './feature.js';
import { drawFullscreen, FULLSCREEN, type FullscreenDraw } from './fullscreen.js';
import type { Gpu } from './gpu.js';
import type { Program } from './program.js';

/** The program of a feature that brings `fn fragmentMain(in: Fullscreen)`. */
export const screenProgram = (gpu: Gpu, feature: ShaderFeature): Program =>
  gpu.programs.get(`screen|${feature.key}`, (shader) => feature.addTo(shader.include(COMMON, FULLSCREEN)));

/** Records a pass that runs such a feature over a texture. */
export function screenPass(
  gpu: Gpu,
  feature: ShaderFeature,
  where: Omit<FullscreenDraw, 'program' | 'resources'>,
): void {
  drawFullscreen(gpu, { program: screenProgram(gpu, feature), resources: feature.resources, ...where });
}
