import { textureBytes } from './formats.js';
import type { Gpu } from './gpu.js';

const POOL_BYTES = 64 * 2 ** 20;

interface Shape {
  width: number;
  height: number;
  format: GPUTextureFormat;
  mipLevelCount: number;
}

/** Image textures that the cache has let go, for the next model's: fresh memory is slow to touch. */
export class TexturePool {
  private readonly idle: GPUTexture[] = [];

  constructor(private readonly gpu: Gpu) {}

  /** Every level must be written before it is read. */
  take(shape: Shape): GPUTexture {
    const keys = Object.keys(shape) as (keyof Shape)[];
    const index = this.idle.findIndex((texture) => keys.every((key) => texture[key] === shape[key]));
    if (index >= 0) return this.idle.splice(index, 1)[0];
    const { width, height, ...rest } = shape;
    // Before part of a level is written, Dawn clears it: by uploading zeros, unless it can be drawn to.
    const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST | GPUTextureUsage.RENDER_ATTACHMENT;
    return this.gpu.device.createTexture({ size: [width, height], usage, ...rest });
  }

  /** No command that reads it may be waiting to be submitted. */
  give(texture: GPUTexture): void {
    this.idle.push(texture);
    let total = this.idle.reduce((sum, each) => sum + textureBytes(each), 0);
    while (total > POOL_BYTES || this.idle.length > 256) {
      total -= textureBytes(this.idle[0]);
      this.gpu.retire(this.idle.shift());
    }
  }
}
