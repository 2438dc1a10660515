// Passes an image through the loops of rows.wat, a row at a time, so that their memory stays small and in cache.
import { loadWasm, type Wasm } from '../load-wasm.js';
import { LINEAR, SRGB } from './light-tables.js';
import type { Texels } from './texels.js';

type Unfilter = (from: number, above: number, to: number, end: number, step: number) => void;
interface Loops {
  addAlpha(from: number, to: number, end: number): void;
  halve(top: number, bottom: number, to: number, end: number, inLight: boolean): void;
  undoSub: Unfilter;
  undoUp: Unfilter;
  undoAverage: Unfilter;
  undoPaeth: Unfilter;
}

const FIRST_ROW = LINEAR.byteLength + SRGB.byteLength;
const SPARE_BYTES = 32;

let loaded: Wasm<Loops> | undefined;

function load(): Wasm<Loops> {
  const wasm = loadWasm<Loops>(import.meta.url, 'rows');
  const bytes = wasm.memory(FIRST_ROW);
  bytes.set(new Uint8Array(LINEAR.buffer));
  bytes.set(SRGB, LINEAR.byteLength);
  return wasm;
}

/** Reads an image from the top. */
class Rows {
  readonly loops = (loaded ??= load()).functions;
  /** Free between the calls of `next`. */
  readonly spare = FIRST_ROW;
  private readonly bytes: Uint8Array;
  private readonly source: Uint8Array;
  private readonly unfilters = [this.loops.undoSub, this.loops.undoUp, this.loops.undoAverage, this.loops.undoPaeth];
  /** Two of each, for even and odd rows. */
  private readonly stored: number[];
  private readonly rgba: number[];
  private y = 0;

  constructor(private readonly texels: Texels) {
    const place = (index: number): number => FIRST_ROW + index * (texels.width * 4 + SPARE_BYTES);
    this.stored = [place(1), place(2)];
    this.rgba = [place(3), place(4)];
    this.bytes = loaded!.memory(place(5)).fill(0, place(2), place(3));
    // A Buffer's `subarray` is slow.
    this.source = new Uint8Array(texels.data.buffer, texels.data.byteOffset, texels.data.length);
  }

  /** The address of the next row as RGBA. The one before it is still in place. */
  next(): number {
    const { width, channels, pngFiltered } = this.texels;
    const rowBytes = width * channels;
    const y = this.y++;
    const start = y * rowBytes + (pngFiltered ? y + 1 : 0);
    const filter = pngFiltered ? this.source[start - 1] : 0;
    const [row, above, rgba] = [this.stored[y & 1], this.stored[~y & 1], this.rgba[y & 1]];
    this.bytes.set(this.source.subarray(start, start + rowBytes), filter === 0 ? row : this.spare);
    if (filter > 0) this.unfilters[filter - 1](this.spare, above, row, row + rowBytes, channels);
    if (channels === 4) return row;
    this.loops.addAlpha(row, rgba, rgba + width * 4);
    return rgba;
  }

  /** An RGBA image of the rows at the addresses that `rowAt` gives in turn. */
  collect(width: number, height: number, rowAt: () => number): Uint8Array {
    const image = new Uint8Array(Buffer.allocUnsafeSlow(width * height * 4).buffer);
    for (let y = 0; y < height; y++) {
      const at = rowAt();
      image.set(this.bytes.subarray(at, at + width * 4), y * width * 4);
    }
    return image;
  }
}

export function asRgba(texels: Texels): Uint8Array {
  if (texels.channels === 4 && !texels.pngFiltered) return texels.data;
  const rows = new Rows(texels);
  return rows.collect(texels.width, texels.height, () => rows.next());
}

/** RGBA of half the size. Both sides must be even. With `srgb`, colour is averaged in linear light. */
export function halved(texels: Texels, srgb: boolean): Uint8Array {
  const rows = new Rows(texels);
  return rows.collect(texels.width / 2, texels.height / 2, () => {
    rows.loops.halve(rows.next(), rows.next(), rows.spare, rows.spare + texels.width * 2, srgb);
    return rows.spare;
  });
}
