import { encodeImage } from '../codecs/encode/encode-image.js';
import type { Rect } from '../gpu/fullscreen.js';
import type { Gpu } from '../gpu/gpu.js';
import { readTexture } from '../gpu/read-texture.js';
import type { Size } from '../view/view.js';
import type { Accumulation } from './accumulation.js';
import { toneMapInto, storedBackground, type Display } from './tone-map.js';

const LONGEST_SIDE = 512;
const INTERVAL_MS = 400;

/** A small copy of the picture so far, sent now and then. */
export class Preview {
  private readonly texture: GPUTexture;
  private readonly factor: number;
  private sentAt = -Infinity;

  constructor(
    private readonly gpu: Gpu,
    picture: Size,
    private readonly send: (png: Uint8Array) => void,
  ) {
    this.factor = Math.min(1, LONGEST_SIDE / Math.max(picture.width, picture.height));
    this.texture = gpu.device.createTexture({
      size: [picture.width, picture.height].map((side) => Math.ceil(side * this.factor)),
      format: 'rgba8unorm',
      usage: GPUTextureUsage.RENDER_ATTACHMENT | GPUTextureUsage.COPY_SRC,
    });
  }

  /** Before each picture: it may not cover all that the last one did. */
  clear(display: Display): void {
    const clearValue = storedBackground(display);
    const view = this.texture.createView();
    this.gpu.encoder
      .beginRenderPass({
        label: 'clear preview',
        colorAttachments: [{ view, clearValue, loadOp: 'clear', storeOp: 'store' }],
      })
      .end();
  }

  /** @param keep Whether this tile must show in later previews even if none is due now. */
  async offer(accumulation: Accumulation, display: Display, rect: Rect, keep: boolean): Promise<void> {
    const due = performance.now() - this.sentAt >= INTERVAL_MS;
    if (!due && !keep) return;
    const [x, y] = [rect.x, rect.y].map((start) => Math.floor(start * this.factor));
    const [right, bottom] = [rect.x + rect.width, rect.y + rect.height].map((end) => Math.ceil(end * this.factor));
    toneMapInto(this.gpu, accumulation, display, {
      target: this.texture,
      viewport: { x, y, width: right - x, height: bottom - y },
    });
    if (!due) return;
    const { width, height } = this.texture;
    const rgba = new Uint8Array(await readTexture(this.gpu, this.texture));
    this.send(await encodeImage({ width, height, rgba }, { format: 'png' }));
    this.sentAt = performance.now();
  }

  destroy(): void {
    this.gpu.retire(this.texture);
  }
}
