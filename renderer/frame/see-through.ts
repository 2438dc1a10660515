import { resolve } from '../film/accumulation.js';
import { sortDepth } from '../gpu-scene/draw-list.js';
import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import { mipCount } from '../gpu/formats.js';
import type { Gpu } from '../gpu/gpu.js';
import { generateMipmaps } from '../gpu/mipmaps.js';
import { viewPlanes, type View } from '../view/view.js';

/** Glass shows only what was drawn before it, so blended surfaces go before or after by their distance. */
export function sortSeeThrough(
  surfaces: GpuScene,
  view: View,
): Record<'glass' | 'behindGlass' | 'beforeGlass', Uint32Array> {
  const depthOf = (instance: number): number => sortDepth(surfaces.table, view, instance);
  const allGlass = surfaces.instancesOf('transmissive');
  const nearestGlass = allGlass.reduce((nearest, instance) => Math.min(nearest, depthOf(instance)), Infinity);
  const blended = surfaces.instancesOf('blended');
  return {
    glass: surfaces.table.cull(viewPlanes(view), allGlass),
    behindGlass: blended.filter((instance) => depthOf(instance) >= nearestGlass),
    beforeGlass: blended.filter((instance) => depthOf(instance) < nearestGlass),
  };
}

export function makeBackdrop(gpu: Gpu, color: GPUTexture): GPUTexture {
  const { width, height } = color;
  const shape = { size: [width, height], format: 'rgba16float', mipLevelCount: mipCount(width, height) } as const;
  const target = gpu.scratch.get('backdrop', shape);
  resolve(gpu, { texture: color, samples: 1 }, { target });
  generateMipmaps(gpu, target);
  return target;
}
