// Reads Radiance's RGBE pictures, after "Radiance File Formats". Scan lines go straight into the panorama, so a large
// file needs no memory beside it.
import { emptyPanorama, type Panorama } from './panorama.js';

const UNIT = Float32Array.from({ length: 256 }, (_, exponent) => (exponent ? 2 ** (exponent - 136) : 0));
const LONGEST_HEADER = 65536;

export const isRadiance = (bytes: Uint8Array): boolean => bytes[0] === 0x23 && bytes[1] === 0x3f;

/** Throws a `RangeError` that says what is wrong. `checkSize` runs before memory is spent. */
export function readRadiance(bytes: Uint8Array, checkSize: (width: number, height: number) => void): Panorama {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, Math.min(bytes.length, LONGEST_HEADER)).toString('latin1');
  const size = /\n\r?\n([-+])Y +(\d+) +([-+])X +(\d+)\r?\n/.exec(text);
  if (!size) throw new RangeError('its header gives no size in rows, such as "-Y 512 +X 1024"');
  const format = /^FORMAT=\s*(\S+)/m.exec(text.slice(0, size.index))?.[1] ?? '32-bit_rle_rgbe';
  if (format !== '32-bit_rle_rgbe') throw new RangeError('its pixels are not RGBE');
  const [height, width] = [Number(size[2]), Number(size[4])];
  checkSize(width, height);

  const panorama = emptyPanorama(width, height);
  const planes = new Uint8Array(4 * width);
  let at = size.index + size[0].length;
  for (let row = 0; row < height; row++) {
    const packed = bytes[at] === 2 && bytes[at + 1] === 2 && bytes[at + 2] * 256 + bytes[at + 3] === width;
    at = packed ? readPackedLine(bytes, at + 4, planes) : readFlatLine(bytes, at, planes);
    if (at > bytes.length) throw new RangeError(`it is cut short in row ${row} of ${height}`);
    if (size[3] === '-') for (let i = 0; i < 4; i++) planes.subarray(i * width, (i + 1) * width).reverse();
    convertLine(planes, panorama.rgb.subarray(3 * width * (size[1] === '-' ? row : height - 1 - row)));
  }
  return panorama;
}

/** Each of the four planes in turn, as runs and literals. Returns where the line ends. */
function readPackedLine(bytes: Uint8Array, start: number, planes: Uint8Array): number {
  let at = start;
  for (let to = 0; to < planes.length;) {
    if (at >= bytes.length) return Infinity;
    const code = bytes[at++];
    const end = to + (code > 128 ? code - 128 : code);
    if (code === 0 || end > planes.length) throw new RangeError('a row has a run of the wrong length');
    if (code > 128) for (const value = bytes[at++]; to < end;) planes[to++] = value;
    else while (to < end) planes[to++] = bytes[at++];
  }
  return at;
}

/** Whole pixels, where (1, 1, 1, n) repeats the one before, and several in a row give the bytes of a longer count. */
function readFlatLine(bytes: Uint8Array, start: number, planes: Uint8Array): number {
  const width = planes.length / 4;
  let at = start;
  for (let x = 0, unit = 1; x < width; at += 4) {
    if (at + 4 > bytes.length) return Infinity;
    if (x > 0 && bytes[at] === 1 && bytes[at + 1] === 1 && bytes[at + 2] === 1) {
      const end = x + bytes[at + 3] * unit;
      if (!(end <= width)) throw new RangeError('a row has a run of the wrong length');
      for (let i = 0; i < planes.length; i += width) planes.fill(planes[i + x - 1], i + x, i + end);
      x = end;
      unit *= 256;
    } else {
      for (let i = 0; i < 4; i++) planes[i * width + x] = bytes[at + i];
      x++;
      unit = 1;
    }
  }
  return at;
}

function convertLine(planes: Uint8Array, rgb: Float32Array): void {
  const width = planes.length / 4;
  for (let x = 0; x < width; x++) {
    const unit = UNIT[planes[3 * width + x]];
    rgb[3 * x] = planes[x] * unit;
    rgb[3 * x + 1] = planes[width + x] * unit;
    rgb[3 * x + 2] = planes[2 * width + x] * unit;
  }
}
