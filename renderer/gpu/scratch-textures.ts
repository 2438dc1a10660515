import { textureBytes } from './formats.js';
import type { Gpu } from './gpu.js';

/** Of the other sizes in which one label was last used. Jobs and frames go back and forth between a few. */
const SPARE_BYTES = 64 * 2 ** 20;
/** Jobs of all sizes would otherwise leave hundreds of small textures, which push out the large ones that all use. */
const MOST_SPARES = 6;
const SIZE_STEP = 64;

const hasLabel = (key: string, label: string): boolean => key.startsWith(`${label} {`);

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

  /** For a pass that keeps to the top left `width` × `height`: a texture of that size, or a kept one not much larger. */
  atLeast(
    label: string,
    width: number,
    height: number,
    shape: { format: GPUTextureFormat; sampleCount: number },
  ): GPUTexture {
    const sides = [width, height].map((side) => Math.ceil(side / SIZE_STEP) * SIZE_STEP);
    const area = (texture: GPUTexture): number => texture.width * texture.height;
    const [best] = [...this.textures]
      .flatMap(([key, each]) => (hasLabel(key, label) ? [each] : []))
      .filter((each) => each.format === shape.format && each.sampleCount === shape.sampleCount)
      .filter((each) => each.width >= width && each.height >= height && area(each) <= 2 * sides[0] * sides[1])
      .sort((a, b) => area(a) - area(b));
    return this.get(label, { size: best ? [best.width, best.height] : sides, ...shape });
  }

  /** Keeps the most recently used textures that fit the budget: of one label, or between jobs of all. */
  trim(budgetBytes: number, label?: string): void {
    let [total, count] = [0, 0];
    for (const [key, texture] of [...this.textures].reverse()) {
      if (label !== undefined && !hasLabel(key, label)) continue;
      // Even a tiny texture costs the driver something.
      const bytes = Math.max(textureBytes(texture), 2 ** 20);
      if (total + bytes <= budgetBytes && (label === undefined || ++count <= MOST_SPARES)) total += bytes;
      else {
        this.gpu.retire(texture);
        this.textures.delete(key);
      }
    }
  }
}
