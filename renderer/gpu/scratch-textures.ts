import { textureBytes } from './formats.js';
import type { Gpu } from './gpu.js';

/** Of the other sizes in which one label was last used. Jobs and frames go back and forth between a few. */
const SPARE_BYTES = 64 * 2 ** 20;

/**
 * Render targets by label, reused from pass to pass and from job to job, since fresh memory is slow to touch.
 * A texture comes with whatever was left in it: clear or overwrite all that will be read.
 */
export class ScratchTextures {
  /** By label and shape, in order of last use. */
  private readonly textures = new Map<string, GPUTexture>();

  constructor(private readonly gpu: Gpu) {}

  /** By default it can be drawn to and sampled, and copied unless it is multisampled. */
  get(label: string, descriptor: Omit<GPUTextureDescriptor, 'usage'> & { usage?: number }): GPUTexture {
    const key = `${label} ${JSON.stringify(descriptor)}`;
    let texture = this.textures.get(key);
    if (!texture) {
      this.trim(SPARE_BYTES, label);
      const copies = (descriptor.sampleCount ?? 1) > 1 ? 0 : GPUTextureUsage.COPY_SRC | GPUTextureUsage.COPY_DST;
      const usage = GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.TEXTURE_BINDING | copies;
      texture = this.gpu.device.createTexture({ label, usage, ...descriptor });
    }
    this.textures.delete(key);
    this.textures.set(key, texture);
    return texture;
  }

  /** Keeps the most recently used textures that fit the budget: of one label, or between jobs of all. */
  trim(budgetBytes: number, label?: string): void {
    let total = 0;
    for (const [key, texture] of [...this.textures].reverse()) {
      if (label !== undefined && !key.startsWith(`${label} {`)) continue;
      // Even a tiny texture costs the driver something.
      const bytes = Math.max(textureBytes(texture), 2 ** 20);
      if (total + bytes <= budgetBytes) total += bytes;
      else {
        this.gpu.retire(texture);
        this.textures.delete(key);
      }
    }
  }
}
