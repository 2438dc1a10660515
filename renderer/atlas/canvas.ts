// Just enough drawing for pictures of atlases. It has its own letters, since a server may have no fonts.
import type { RgbaImage } from '../codecs/encode/encode-image.js';
import type { Square } from './quad-tree.js';

/** Three columns by five rows: one octal digit for each row, from the top. */
const GLYPHS: Record<string, string> = {
  0: '75557', 1: '26227', 2: '71747', 3: '71317', 4: '55711', 5: '74717', 6: '74757', 7: '71222', 8: '75757', 9: '75717',
  A: '25755', B: '65656', C: '34443', D: '65556', E: '74647', F: '74644', G: '34553', H: '55755', I: '72227',
  J: '11152', K: '55655', L: '44447', M: '57755', N: '65555', O: '25552', P: '65644', Q: '25573', R: '65655',
  S: '34216', T: '72222', U: '55557', V: '55552', W: '55775', X: '55255', Y: '55222', Z: '71247',
  ' ': '00000', '+': '02720', '-': '00700', '.': '00002', _: '00007', '/': '11244', '[': '32223', ']': '62226', '?': '61202',
}; // prettier-ignore

export type Rgb = readonly [number, number, number];

export class Canvas implements RgbaImage {
  readonly rgba: Uint8Array;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.rgba = new Uint8Array(width * height * 4);
    this.fill(0, 0, width, height, [20, 22, 28]);
  }

  set(x: number, y: number, color: Rgb): void {
    const at = (y * this.width + x) * 4;
    for (let channel = 0; channel < 3; channel++) this.rgba[at + channel] = color[channel];
    this.rgba[at + 3] = 255;
  }

  fill(left: number, top: number, width: number, height: number, color: Rgb): void {
    for (let y = top; y < top + height; y++) for (let x = left; x < left + width; x++) this.set(x, y, color);
  }

  /** Outlines a square and writes in its corner as much of the text as fits. */
  label({ x, y, side }: Square, text: string, color: Rgb): void {
    for (const edge of [0, side - 1]) {
      this.fill(x, y + edge, side, 1, color);
      this.fill(x + edge, y, 1, side, color);
    }
    const dot = Math.max(1, Math.min(3, Math.floor(side / (4 * text.length + 4))));
    const perLine = Math.floor((side - 3) / (4 * dot));
    [...text.toUpperCase()].forEach((letter, index) => {
      const [left, top] = [(index % perLine) * 4 * dot + 2, Math.floor(index / perLine) * 6 * dot + 2];
      if (perLine < 1 || top + 6 * dot > side - 1) return;
      this.fill(x + left - 1, y + top - 1, 4 * dot + 1, 6 * dot + 1, [0, 0, 0]);
      const rows = GLYPHS[letter] ?? GLYPHS['?'];
      for (let i = 0; i < 15; i++) {
        const [column, row] = [i % 3, Math.floor(i / 3)];
        if (Number(rows[row]) & (4 >> column)) this.fill(x + left + column * dot, y + top + row * dot, dot, dot, color);
      }
    });
  }
}
