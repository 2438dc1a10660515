// Passes an image through the loops of rows.wat, a row at a time, so that their memory stays small and in cache.
import { readFileSync } from 'node:fs';
import { LINEAR, SRGB } from './light-tables.js';
import type { Texels } from './texels.js';

type Halver = (top: number, bottom: number, to: number, end: number) => void;
type Unfilter = (from: number, above: number, to: number, end: number, step: number) => void;
interface Loops {
  memory: { buffer: ArrayBuffer; grow(pages: number): void };
  addAlpha(from: number, to: number, end: number): void;
  halve: Halver;
  halveInLight: Halver;
  undoSub: Unfilter;
  undoUp: Unfilter;
  undoAverage: Unfilter;
  undoPaeth: Unfilter;
}
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object) => { exports: Loops };
};

const PAGE_BYTES = 65536;
const FIRST_ROW = LINEAR.byteLength + SRGB.byteLength;
const SPARE_BYTES = 32;

let loaded: Loops | undefined;

function load(): Loops {
  const code = new WebAssembly.Module(readFileSync(new URL('./rows.wasm', import.meta.url)));
  const { exports } = new WebAssembly.Instance(code);
  new Uint16Array(exports.memory.buffer).set(LINEAR);
  new Uint8Array(exports.memory.buffer).set(SRGB, LINEAR.byteLength);
  return exports;
}

/** Room for the rows of one image. */
class Rows {
  readonly loops = (loaded ??= load());
  readonly top: number;
  readonly bottom: number;
  readonly bytes: Uint8Array;

  constructor(private readonly texels: Texels) {
    const rowBytes = texels.width * 4 + SPARE_BYTES;
    [this.top, this.bottom] = [FIRST_ROW + rowBytes, FIRST_ROW + 2 * rowBytes];
    const { memory } = this.loops;
    memory.grow(Math.max(Math.ceil((this.bottom + rowBytes - memory.buffer.byteLength) / PAGE_BYTES), 0));
    this.bytes = new Uint8Array(memory.buffer);
  }

  /** Puts row `y` at an address, as RGBA. */
  put(y: number, at: number): void {
    const { data, width, channels } = this.texels;
    this.bytes.set(data.subarray(y * width * channels, (y + 1) * width * channels), channels === 4 ? at : FIRST_ROW);
    if (channels === 3) this.loops.addAlpha(FIRST_ROW, at, at + width * 4);
  }

  take(at: number, width: number, image: Uint8Array, y: number): void {
    image.set(this.bytes.subarray(at, at + width * 4), y * width * 4);
  }
}

export function withAlpha(texels: Texels): Uint8Array {
  if (texels.channels === 4) return texels.data;
  const { width, height } = texels;
  const [rows, data] = [new Rows(texels), Buffer.allocUnsafeSlow(width * height * 4)];
  for (let y = 0; y < height; y++) {
    rows.put(y, rows.top);
    rows.take(rows.top, width, data, y);
  }
  return data;
}

/** RGBA of half the size. Both sides must be even. With `srgb`, colour is averaged in linear light. */
export function halved(texels: Texels, srgb: boolean): Uint8Array {
  const [width, height] = [texels.width / 2, texels.height / 2];
  const [rows, data] = [new Rows(texels), Buffer.allocUnsafeSlow(width * height * 4)];
  const { loops, top, bottom } = rows;
  const end = FIRST_ROW + width * 4;
  for (let y = 0; y < height; y++) {
    rows.put(2 * y, top);
    rows.put(2 * y + 1, bottom);
    loops.halve(top, bottom, FIRST_ROW, end);
    for (let channel = 0; srgb && channel < 3; channel++) {
      loops.halveInLight(top + channel, bottom + channel, FIRST_ROW + channel, end);
    }
    rows.take(FIRST_ROW, width, data, y);
  }
  return data;
}

/**
 * Turns PNG's rows, each after a byte that names its filter, into plain ones in the same memory.
 * Answers false if a filter is unknown.
 */
export function undoPngFilters(texels: Texels): boolean {
  const { data, width, height, channels } = texels;
  const { loops, bytes, top, bottom } = new Rows(texels);
  const filters = [loops.undoSub, loops.undoUp, loops.undoAverage, loops.undoPaeth];
  const rowBytes = width * channels;
  bytes.fill(0, top, bottom);
  for (let y = 0, above = top, row = bottom; y < height; y++, [above, row] = [row, above]) {
    const start = y * (rowBytes + 1) + 1;
    const filter = data[start - 1];
    if (filter > filters.length) return false;
    bytes.set(data.subarray(start, start + rowBytes), filter === 0 ? row : FIRST_ROW);
    if (filter > 0) filters[filter - 1](FIRST_ROW, above, row, row + rowBytes, channels);
    data.set(bytes.subarray(row, row + rowBytes), y * rowBytes);
  }
  return true;
}
