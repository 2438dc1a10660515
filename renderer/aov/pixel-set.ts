import type { Size } from '../view/view.js';

/** Some pixels, kept as runs along rows, so that the memory follows the length of their outline. */
export class PixelSet {
  /** A pixel that is added twice counts twice. */
  count = 0;
  /** x, y and length. */
  private readonly runs: number[] = [];

  addRun(x: number, y: number, length: number): void {
    const { runs } = this;
    const last = runs.length - 3;
    this.count += length;
    if (last >= 0 && runs[last + 1] === y && runs[last] + runs[last + 2] === x) runs[last + 2] += length;
    else runs.push(x, y, length);
  }

  /** x, y, width and height. */
  get bbox(): [number, number, number, number] {
    const { runs } = this;
    let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
    for (let at = 0; at < runs.length; at += 3) {
      left = Math.min(left, runs[at]);
      top = Math.min(top, runs[at + 1]);
      right = Math.max(right, runs[at] + runs[at + 2]);
      bottom = Math.max(bottom, runs[at + 1] + 1);
    }
    return [left, top, right - left, bottom - top];
  }

  /** Sets to 255 those of its pixels that lie in a mask. */
  paint(mask: Uint8Array, { width, height }: Size): Uint8Array {
    const { runs } = this;
    for (let at = 0; at < runs.length; at += 3) {
      const [start, y, end] = [Math.max(runs[at], 0), runs[at + 1], Math.min(runs[at] + runs[at + 2], width)];
      if (y >= 0 && y < height && start < end) mask.fill(255, y * width + start, y * width + end);
    }
    return mask;
  }
}
