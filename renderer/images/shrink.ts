// Box filters from a decoder's RGB or RGBA to RGBA. Texels are read and written as little-endian words, which is
// several times faster than libvips is at adding alpha or at leaving and re-entering sRGB.
import { linearFromSrgb, srgbFromLinear } from '../math/color.js';
import type { Size, Texels } from './texels.js';

/** Linear light in fixed point: fine enough that every sRGB value comes back as itself, and the table stays in cache. */
const WHITE = 16383;
const LINEAR = Uint16Array.from({ length: 256 }, (_, value) => Math.round(linearFromSrgb(value / 255) * WHITE));
const SRGB = new Uint8Array(WHITE + 1).map((_, value) => Math.round(srgbFromLinear(value / WHITE) * 255));
const UNCHANGED = Uint16Array.from({ length: 256 }, (_, value) => value);

const OPAQUE = 0xff << 24;
const EVEN_BYTES = 0x00ff00ff;

const viewOf = (data: Uint8Array): DataView => new DataView(data.buffer, data.byteOffset, data.length);

function addAlpha({ data }: Texels, out: Int32Array): void {
  const view = viewOf(data);
  const last = out.length - 1;
  for (let i = 0; i < last; i++) out[i] = view.getInt32(i * 3, true) | OPAQUE;
  // A whole word would reach past the end.
  out[last] = view.getUint16(last * 3, true) | (data[last * 3 + 2] << 16) | OPAQUE;
}

/** The most common reduction, two rows into one. */
function halveRow({ data, width, channels }: Texels, y: number, srgb: boolean, out: Int32Array): void {
  const view = viewOf(data);
  const rowBytes = width * channels;
  const alpha = channels === 3 ? OPAQUE : 0;
  // The right-hand texel's word ends where the texel does, so that none reaches past the image.
  const [right, spare] = [2 * channels - 4, 8 * (4 - channels)];
  for (let x = 0, at = 2 * y * rowBytes; x < out.length; x++, at += 2 * channels) {
    const a = view.getInt32(at, true);
    const b = view.getInt32(at + right, true) >> spare;
    const c = view.getInt32(at + rowBytes, true);
    const d = view.getInt32(at + rowBytes + right, true) >> spare;
    // Two channels are summed at once, each in its own half of a word.
    const odd = ((a >> 8) & EVEN_BYTES) + ((b >> 8) & EVEN_BYTES) + ((c >> 8) & EVEN_BYTES) + ((d >> 8) & EVEN_BYTES);
    const greenAndAlpha = (((odd + 0x20002) << 6) & ~EVEN_BYTES) | alpha;
    if (srgb) {
      const color = meanInLight(a, b, c, d, 0) | meanInLight(a, b, c, d, 8) | meanInLight(a, b, c, d, 16);
      out[x] = color | (greenAndAlpha & OPAQUE);
    } else {
      const even = (a & EVEN_BYTES) + (b & EVEN_BYTES) + (c & EVEN_BYTES) + (d & EVEN_BYTES);
      out[x] = (((even + 0x20002) >> 2) & EVEN_BYTES) | greenAndAlpha;
    }
  }
}

/** Of the channel at bit `shift` of four texels, returned at that bit. */
function meanInLight(a: number, b: number, c: number, d: number, shift: number): number {
  const top = LINEAR[(a >> shift) & 255] + LINEAR[(b >> shift) & 255];
  const bottom = LINEAR[(c >> shift) & 255] + LINEAR[(d >> shift) & 255];
  return SRGB[(top + bottom + 2) >> 2] << shift;
}

/** Adds source row `y`, times `weight`, to the sums of a row of the result. Texels on a border are shared by area. */
function addRow(
  { data, width, channels }: Texels,
  y: number,
  weight: number,
  decode: Uint16Array,
  sums: Float64Array,
): void {
  const columns = sums.length / 4;
  let at = y * width * channels;
  for (let x = 0, column = 0; x < columns; x++) {
    const edge = ((x + 1) * width) / columns;
    let r = 0;
    let g = 0;
    let b = 0;
    let a = 0;
    const end = Math.ceil(edge);
    for (; column < end; column++, at += channels) {
      r += decode[data[at]];
      g += decode[data[at + 1]];
      b += decode[data[at + 2]];
      if (channels === 4) a += data[at + 3];
    }
    sums[x * 4] += r * weight;
    sums[x * 4 + 1] += g * weight;
    sums[x * 4 + 2] += b * weight;
    sums[x * 4 + 3] += a * weight;
    if (end === edge) continue;
    for (let channel = 0; channel < channels; channel++) {
      const stored = data[at - channels + channel];
      const excess = (channel < 3 ? decode[stored] : stored) * (end - edge) * weight;
      sums[x * 4 + channel] -= excess;
      sums[x * 4 + 4 + channel] += excess;
    }
  }
}

function averageAreas(texels: Texels, { width, height }: Size, srgb: boolean, out: Uint8Array): void {
  const sums = new Float64Array(width * 4);
  const share = (width * height) / (texels.width * texels.height);
  for (let y = 0; y < height; y++) {
    const [top, bottom] = [(y * texels.height) / height, ((y + 1) * texels.height) / height];
    sums.fill(0.5);
    for (let row = Math.floor(top); row < bottom; row++) {
      const covered = Math.min(row + 1, bottom) - Math.max(row, top);
      addRow(texels, row, covered * share, srgb ? LINEAR : UNCHANGED, sums);
    }
    for (let i = 0, to = y * sums.length; i < sums.length; i++, to++) {
      if (i % 4 < 3) out[to] = srgb ? SRGB[sums[i] | 0] : sums[i];
      else out[to] = texels.channels === 4 ? sums[i] : 255;
    }
  }
}

/** RGBA of `size`, which is no larger than `texels`. With `srgb`, colour is averaged in linear light. */
export function shrink(texels: Texels, size: Size, srgb: boolean): Uint8Array {
  const { width, height } = size;
  const isShrunkBy = (factor: number): boolean => texels.width === width * factor && texels.height === height * factor;
  if (isShrunkBy(1) && texels.channels === 4) return texels.data;

  const words = new Int32Array(width * height);
  const rgba = new Uint8Array(words.buffer);
  if (isShrunkBy(1)) addAlpha(texels, words);
  else if (!isShrunkBy(2)) averageAreas(texels, size, srgb, rgba);
  else for (let y = 0; y < height; y++) halveRow(texels, y, srgb, words.subarray(y * width, (y + 1) * width));
  return rgba;
}
