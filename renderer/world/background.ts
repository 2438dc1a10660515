// The world as it is seen behind the scene. Combine either feature with the view and the probe atlas.
import { combineFeatures, shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import { textureBytes } from '../gpu/formats.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import type { LoadContext } from '../load-context.js';
import { panoramaFeature, panoramaTexture, preExposureFor } from './panorama-texture.js';
import { peakRadiance } from './sources/panorama.js';
import { resizePanorama } from './sources/resize-panorama.js';
import type { World } from './world.js';

const BACKGROUND = struct('Background', { scale: 'f32', blur: 'f32', alpha: 'f32' });
const CODE = [BACKGROUND, wgsl(import.meta.url, 'background.wgsl')];

/** Gives a feature that is valid until the next submit. */
export type Background = () => ShaderFeature;

function background(
  gpu: Gpu,
  values: { scale?: number; blur?: number; alpha: number },
  sharp?: GPUTexture,
): Background {
  return () => {
    const resources = { background: gpu.uniforms(BACKGROUND.pack(values)) };
    const own = shaderFeature('background', { code: CODE, flags: { SHARP: Boolean(sharp) }, resources });
    return combineFeatures(own, sharp && panoramaFeature(gpu, sharp));
  };
}

/** Without the sun, whose highlight surfaces get from its light, and with no alpha, which tells a probe it is open. */
export const probeBackground = (gpu: Gpu): Background => background(gpu, { alpha: 0 });

export async function visibleBackground(gpu: Gpu, context: LoadContext, world: World): Promise<Background | undefined> {
  const { visible, blur, strength } = world.settings;
  if (!visible) return undefined;
  if (blur > 0) return background(gpu, { blur, alpha: 1 });

  const { panorama, key } = world.light;
  const widest = gpu.device.limits.maxTextureDimension2D;
  const fits = Math.max(panorama.width, panorama.height) <= widest;
  if (!fits) context.warn('texture-reduced', `The panorama was reduced to this device's ${widest} pixels a side.`);
  const create = (): { texture: GPUTexture; preExposure: number } => {
    const preExposure = preExposureFor(peakRadiance(panorama));
    const fitted = fits ? panorama : resizePanorama(panorama, widest, widest / 2);
    return { texture: panoramaTexture(gpu, fitted, preExposure), preExposure };
  };
  const { texture, preExposure } = await context.cache.get(`background ${key}`, create, {
    bytes: ({ texture }) => textureBytes(texture),
    dispose: ({ texture }) => gpu.retire(texture),
  });
  return background(gpu, { scale: strength / preExposure, alpha: 1 }, texture);
}
