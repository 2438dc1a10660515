// PNG is written here because libpng compresses on one thread, which would take longer than many a render.
// Bands of rows are deflated side by side and joined into one stream, each ending on a byte boundary.
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { crc32 } from '../../math/crc32.js';
import { byteLength, compressBlocks, inOneStep, joinBytes } from './blocks.js';
import { filterBand } from './png-rows.js';

export interface PngImage {
  width: number;
  height: number;
  /** Grey, grey and alpha, RGB or RGBA. */
  channels: 1 | 2 | 3 | 4;
  /** Interleaved. The type decides between 8 and 16 bits. */
  samples: Uint8Array | Uint16Array;
  /** Tags the file as sRGB. Data is left untagged, so that no reader converts it. */
  srgb: boolean;
  /** ASCII, by keyword. */
  text?: Record<string, string>;
}

const SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a);
const COLOR_TYPES = { 1: 0, 2: 4, 3: 2, 4: 6 };
const ZLIB_HEADER = Uint8Array.of(0x78, 0x01);
const BAND_BYTES = 512 * 1024;

const deflateRaw = promisify(zlib.deflateRaw);

export async function encodePng(image: PngImage): Promise<Uint8Array> {
  const { width, height, channels, samples } = image;
  const rowBytes = width * channels * samples.BYTES_PER_ELEMENT;
  const bandRows = Math.ceil(BAND_BYTES / rowBytes);
  let checksum = 1;
  const bands = await compressBlocks(Math.ceil(height / bandRows), async (index) => {
    const end = Math.min(height, (index + 1) * bandRows);
    const band = filterBand(samples, rowBytes, [index * bandRows, end], checksum);
    checksum = band.checksum;
    return deflateRaw(band.filtered, {
      ...inOneStep(band.filtered),
      // After filtering, runs and Huffman codes are as small as a search for matches, in less time.
      strategy: zlib.constants.Z_RLE,
      finishFlush: end === height ? zlib.constants.Z_FINISH : zlib.constants.Z_SYNC_FLUSH,
    });
  });

  const format = Uint8Array.of(8 * samples.BYTES_PER_ELEMENT, COLOR_TYPES[channels], 0, 0, 0);
  return joinBytes([
    SIGNATURE,
    ...chunk('IHDR', [bigEndian(width), bigEndian(height), format]),
    ...(image.srgb ? chunk('sRGB', [Uint8Array.of(0)]) : []),
    ...Object.entries(image.text ?? {}).flatMap((entry) => chunk('tEXt', [Buffer.from(entry.join('\0'))])),
    ...bands.flatMap((band, index) =>
      chunk('IDAT', [
        ...(index === 0 ? [ZLIB_HEADER] : []),
        band,
        ...(index === bands.length - 1 ? [bigEndian(checksum)] : []),
      ]),
    ),
    ...chunk('IEND', []),
  ]);
}

function chunk(type: string, parts: Uint8Array[]): Uint8Array[] {
  const body = [Buffer.from(type), ...parts];
  return [bigEndian(byteLength(parts)), ...body, bigEndian(body.reduce((crc, part) => crc32(part, crc), 0))];
}

const bigEndian = (value: number): Uint8Array => Uint8Array.of(value >>> 24, value >>> 16, value >>> 8, value);
