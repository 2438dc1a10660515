// hdrify supplies the decompressors. Its whole-file reader is not used: it knows no tiles and no data window that
// starts away from the origin, and it takes a cut file for a whole one.
import { inflateSync } from 'node:zlib';
import type { ExrChannel } from 'hdrify/dist/exr/exrTypes.js';

export interface ExrBlock {
  data: Uint8Array;
  width: number;
  height: number;
  channels: ExrChannel[];
  /** Once decompressed. */
  byteLength: number;
}

export interface ExrCodec {
  /** In a block of a file without tiles. */
  rows: number;
  /** Gives, for each row, each channel's samples. */
  decompress(block: ExrBlock): Uint8Array;
}

type Decompressor = (data: Uint8Array, width: number, channels: ExrChannel[], size: number, rows: number) => Uint8Array;

const byBlock = (rows: number, decompressor: Decompressor): ExrCodec => ({
  rows,
  decompress: ({ data, width, height, channels }) => decompressor(data, width, channels, data.length, height),
});

/** By the header's `compression`. Only the one that a file uses is loaded. */
export async function exrCodec(compression: number): Promise<ExrCodec> {
  switch (compression) {
    case 0:
      return { rows: 1, decompress: ({ data }) => data };
    case 1: {
      const { decompressRleBlock } = await import('hdrify/dist/exr/decompressRle.js');
      return { rows: 1, decompress: ({ data, byteLength }) => decompressRleBlock(data, byteLength) };
    }
    case 2:
    case 3:
      return { rows: compression === 2 ? 1 : 16, decompress: unzip };
    case 4:
      return byBlock(32, (await import('hdrify/dist/exr/decompressPiz.js')).decompressPiz);
    case 5:
      return byBlock(16, (await import('hdrify/dist/exr/decompressPxr24.js')).decompressPxr24);
    case 6:
    case 7:
      return byBlock(32, (await import('hdrify/dist/exr/decompressB44.js')).decompressB44);
    case 8:
    case 9:
      return byBlock(compression === 8 ? 32 : 256, (await import('hdrify/dist/exr/decompressDwa.js')).decompressDwa);
    default:
      throw new RangeError(`its compression (number ${compression}) is not supported; save it with ZIP or PIZ`);
  }
}

/** The stream holds the even bytes and then the odd ones, each as its difference from the one before, plus 128. */
function unzip({ data, byteLength }: ExrBlock): Uint8Array {
  const deltas = inflateSync(data, { maxOutputLength: byteLength });
  const bytes = new Uint8Array(deltas.length);
  let value = 128;
  let from = 0;
  for (let parity = 0; parity < 2; parity++) {
    for (let to = parity; to < bytes.length; to += 2) bytes[to] = value = (value + deltas[from++] - 128) & 255;
  }
  return bytes;
}
