import { textureBytes } from './formats.js';
import type { Gpu } from './gpu.js';

/**
 * Render targets by label, reused from pass to pass and from job to job, since fresh memory is slow to touch.
 * A texture comes with whatever was left in it: clear or overwrite all that will be read.
 */
export class ScratchTextures {
  private readonly textures = new Map<string, { shape: string; texture: GPUTexture }>();

  constructor(private readonly gpu: Gpu) {}

  /** By default it can be drawn to and sampled, and copied unless it is multisampled. */
  get(label: string, descriptor: Omit<GPUTextureDescriptor, 'usage'> & { usage?: number }): GPUTexture {
    const shape = JSON.stringify(descriptor);
    const old = this.textures.get(label);
    if (old?.shape === shape) return old.texture;
    this.gpu.retire(old?.texture);
    const copies = (descriptor.sampleCount ?? 1) > 1 ? 0 : GPUTextureUsage.COPY_SRC | GPUTextureUsage.COPY_DST;
    const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.TEXTURE_BINDING | copies;
    const texture = this.gpu.device.createTexture({ label, usage, ...descriptor });
    this.textures.set(label, { shape, texture });
    return texture;
  }

  /** Between jobs: keeps the smallest textures that fit the budget. */
  trim(budgetBytes: number): void {
    let total = 0;
    for (const [label, { texture }] of [...this.textures].sort(
      ([, a], [, b]) => textureBytes(a.texture) - textureBytes(b.texture),
    )) {
      total += textureBytes(texture);
      if (total <= budgetBytes) continue;
      this.gpu.retire(texture);
      this.textures.delete(label);
    }
  }
}
