// Makes a band of rows ready for deflating.
import { loadWasm, type Wasm } from '../load-wasm.js';

interface Loops {
  subtract(from: number, above: number, to: number, end: number): void;
  adler32(at: number, end: number, previous: number): number;
}

export interface Band {
  filtered: Uint8Array;
  /** zlib's, of this band and all before it. */
  checksum: number;
}

const FILTER_UP = 2;
const SUMMED_AT_ONCE = 5552;
const SPARE_BYTES = 16;

let loaded: Wasm<Loops> | undefined;

/** Each row from `start` to before `end` as its difference from the row above, after a byte that says so. */
export function filterBand(
  samples: Uint8Array | Uint16Array,
  rowBytes: number,
  [start, end]: [number, number],
  checksum: number,
): Band {
  const { functions, memory } = (loaded ??= loadWasm<Loops>(import.meta.url, 'png-rows'));
  // In memory: the row above, the band's rows, and the result.
  const result = (end - start + 1) * rowBytes;
  const resultEnd = result + (end - start) * (rowBytes + 1);
  const bytes = memory(resultEnd + SPARE_BYTES).fill(0, 0, rowBytes);
  const first = Math.max(start - 1, 0);
  const rows = new Uint8Array(samples.buffer, samples.byteOffset + first * rowBytes, (end - first) * rowBytes);
  bytes.set(rows, result - rows.length);
  if (samples.BYTES_PER_ELEMENT === 2) Buffer.from(bytes.buffer, 0, result).swap16();

  for (let from = rowBytes, to = result; from < result; from += rowBytes, to += rowBytes + 1) {
    bytes[to] = FILTER_UP;
    functions.subtract(from, from - rowBytes, to + 1, to + 1 + rowBytes);
  }
  for (let at = result; at < resultEnd; at += SUMMED_AT_ONCE) {
    checksum = functions.adler32(at, Math.min(at + SUMMED_AT_ONCE, resultEnd), checksum);
  }
  return { filtered: bytes.slice(result, resultEnd), checksum };
}
