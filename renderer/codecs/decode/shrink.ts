// Box filters from a decoder's RGB or RGBA to RGBA. libvips is several times slower at adding alpha, and at leaving and
// re-entering sRGB.
import { discard } from './decoding-memory.js';
import { LINEAR, SRGB } from './light-tables.js';
import { asRgba, halved } from './rows.js';
import type { Size, Texels } from './texels.js';

const UNCHANGED = Uint16Array.from({ length: 256 }, (_, value) => value);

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
  if (texels.width === width && texels.height === height) return asRgba(texels);
  if (texels.width === 2 * width && texels.height === 2 * height) return halved(texels, srgb);
  const rgba = new Uint8Array(width * height * 4);
  const plain = texels.pngFiltered ? { ...texels, channels: 4, data: asRgba(texels) } : texels;
  averageAreas(plain, size, srgb, rgba);
  if (plain !== texels) discard(plain.data);
  return rgba;
}
