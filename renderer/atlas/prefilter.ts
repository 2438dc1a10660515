import { mipCount } from '../codecs/decode/texels.js';
import { samplers } from '../gpu/common-features.js';
import { combineFeatures, shaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import { generateMipmaps } from '../gpu/mipmaps.js';
import { screenPass } from '../gpu/screen-pass.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import { AREA_BORDER, levelRoughness, type Area } from './location-finder.js';

const LOBE = struct('Lobe', { side: 'f32', alpha: 'f32', samples: 'f32', keepsCoverage: 'u32' });
const CODE = [LOBE, AREA_BORDER, wgsl(import.meta.url, 'prefilter.wgsl')];
/** By level: small areas can afford many. */
const SAMPLES = [0, 16, 48, 128, 256, 256, 256];

export const PROBE_FORMAT = 'rgba16float';

export const cubeSide = (resolution: number): number => Math.max(resolution / 2, 16);

/** Where the six faces of a probe of this resolution are drawn. */
export function captureCube(gpu: Gpu, label: string, resolution: number): GPUTexture {
  const side = cubeSide(resolution);
  return gpu.scratch.get(label, { size: [side, side, 6], format: PROBE_FORMAT, mipLevelCount: mipCount(side) });
}

export function createProbeLayers(gpu: Gpu, side: number, layers: number): GPUTexture {
  const { TEXTURE_BINDING, RENDER_ATTACHMENT, COPY_SRC, COPY_DST } = GPUTextureUsage;
  const usage = TEXTURE_BINDING | RENDER_ATTACHMENT | COPY_SRC | COPY_DST;
  return gpu.device.createTexture({ size: [side, side, layers], format: PROBE_FORMAT, usage });
}

/** Fills a probe's areas, one for each roughness level, from the first level of a cube. */
export function prefilter(
  gpu: Gpu,
  cube: GPUTexture,
  atlas: GPUTexture,
  areas: Area[],
  alpha: 'openness' | 'coverage' = 'openness',
): void {
  generateMipmaps(gpu, cube);
  areas.forEach(({ x, y, side, layer }, level) => {
    const lobe = gpu.uniforms(
      LOBE.pack({
        side,
        alpha: levelRoughness(level) ** 2,
        samples: SAMPLES[level],
        keepsCoverage: Number(alpha === 'coverage'),
      }),
    );
    const feature = combineFeatures(
      samplers(gpu),
      shaderFeature('prefilter', { code: CODE, resources: { cube, lobe } }),
    );
    screenPass(gpu, feature, { target: atlas, layer, viewport: { x, y, width: side, height: side } });
  });
}
