// How much light each lobe reflects in all, by view angle and roughness (Karis 2013, the split sum).
import type { Gpu } from '../gpu/gpu.js';
import { fillTexture } from '../gpu/texture-uploads.js';
import { halfFromFloat } from '../math/half.js';

export const ALBEDO_TABLE_SIDE = 32;
const SAMPLES = 128;
const AZIMUTHS = Array.from({ length: SAMPLES }, (_, i) => 2 * Math.PI * ((i * 0.618034 + 0.3) % 1));
const [COSINES, SINES] = [AZIMUTHS.map(Math.cos), AZIMUTHS.map(Math.sin)];

/** What multiplies f0, and f90. Samples the visible normals (Dupuy and Benyoub 2023). */
function ggxAlbedo(cosView: number, alpha: number): [number, number] {
  const sinView = Math.sqrt(1 - cosView * cosView);
  const lambda = (cos: number): number => (Math.sqrt(1 + alpha * alpha * (1 / (cos * cos) - 1)) - 1) / 2;
  const stretched = Math.hypot(alpha * sinView, cosView);
  const lambdaView = lambda(cosView);
  let total = 0;
  let grazing = 0;
  for (let i = 0; i < SAMPLES; i++) {
    const z = (1 - (i + 0.5) / SAMPLES) * (1 + cosView / stretched) - cosView / stretched;
    const ring = Math.sqrt(1 - z * z);
    const hx = alpha * (ring * COSINES[i] + (alpha * sinView) / stretched);
    const hy = alpha * ring * SINES[i];
    const hz = z + cosView / stretched;
    const size = Math.sqrt(hx * hx + hy * hy + hz * hz);
    const cosHalf = (hx * sinView + hz * cosView) / size;
    const cosLight = (2 * cosHalf * hz) / size - cosView;
    if (cosLight <= 0) continue;
    const weight = (1 + lambdaView) / (1 + lambdaView + lambda(cosLight)) / SAMPLES;
    const away = 1 - cosHalf;
    total += weight;
    grazing += weight * away * away * away * away * away;
  }
  return [total - grazing, grazing];
}

/** Of `sheenLobe` in brdf.wgsl. */
function sheenAlbedo(cosView: number, alpha: number): number[] {
  const sinView = Math.sqrt(1 - cosView * cosView);
  const sharpness = 1 / Math.max(alpha, 0.01);
  let total = 0;
  for (let i = 0; i < SAMPLES; i++) {
    // Samples crowd towards the horizon, where the lobe is.
    const root = (i + 0.5) / SAMPLES;
    const cosLight = root * root;
    const viewDotLight = Math.sqrt(1 - cosLight * cosLight) * COSINES[i] * sinView + cosLight * cosView;
    const cosHalfSquared = Math.min((cosLight + cosView) ** 2 / (2 + 2 * viewDotLight), 1);
    const distribution = ((2 + sharpness) * (1 - cosHalfSquared) ** (sharpness / 2)) / (2 * Math.PI);
    total += (distribution / (4 * (cosLight + cosView - cosLight * cosView))) * cosLight * 4 * Math.PI * root;
  }
  return [Math.min(total / SAMPLES, 1), 0];
}

/** Columns go by the root of the view's cosine and rows by roughness, with both ends on texel centres. */
export function albedoTable(gpu: Gpu, lobe: 'ggx' | 'sheen'): GPUTexture {
  return gpu.keep(`albedo ${lobe}`, () => {
    const side = ALBEDO_TABLE_SIDE;
    const integrate = lobe === 'ggx' ? ggxAlbedo : sheenAlbedo;
    const texels = new Uint16Array(side * side * 2);
    for (let i = 0; i < side * side; i++) {
      const cosView = Math.max(((i % side) / (side - 1)) ** 2, 1e-3);
      const alpha = Math.max((Math.floor(i / side) / (side - 1)) ** 2, 1e-4);
      texels.set(integrate(cosView, alpha).map(halfFromFloat), i * 2);
    }
    const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
    const texture = gpu.device.createTexture({ size: [side, side], format: 'rg16float', usage });
    fillTexture(gpu, texture, new Uint8Array(texels.buffer));
    return texture;
  });
}
