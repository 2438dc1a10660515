import type { WarmCache } from '../cache/warm-cache.js';
import { textureBytes } from '../gpu/formats.js';
import type { Gpu } from '../gpu/gpu.js';
import type { Vec3, Vec4 } from '../math/vector.js';
import type { HalfGrid } from './grid-types.js';

/** A grid on the device. */
export interface Grid {
  texels: GPUTexture;
  /** Of a sparse grid: where each brick is in `texels`. */
  bricks?: GPUTexture;
  scale: Vec4;
}

export function upload3d(gpu: Gpu, format: GPUTextureFormat, size: Vec3, data: ArrayBufferView): GPUTexture {
  const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
  const texture = gpu.device.createTexture({ dimension: '3d', format, size, usage });
  const layout = { bytesPerRow: data.byteLength / (size[1] * size[2]), rowsPerImage: size[1] };
  gpu.device.queue.writeTexture({ texture }, data as Uint8Array<ArrayBuffer>, layout, size);
  return texture;
}

export const uploadHalfGrid = (gpu: Gpu, { channels, size, texels }: HalfGrid): GPUTexture =>
  upload3d(gpu, channels === 1 ? 'r16float' : 'rgba16float', size, texels);

/** Builds a grid once for all materials, volumes, frames and jobs that give the same key. */
export function keepGrid<T extends Grid>(gpu: Gpu, cache: WarmCache, key: string, build: () => T): Promise<T> {
  return cache.get(key, build, {
    bytes: ({ texels, bricks }) => textureBytes(texels) + (bricks ? textureBytes(bricks) : 0),
    dispose: ({ texels, bricks }) => [texels, bricks].forEach((texture) => gpu.retire(texture)),
  });
}

/** A grid and the box that it fills. */
export interface PlacedGrid {
  /** Names its content. */
  key: string;
  grid: Grid;
  corner: Vec3;
  cellSize: Vec3;
  cells: Vec3;
}
