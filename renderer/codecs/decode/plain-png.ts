// Most textures are PNGs of one plain kind, which Node's zlib reads in half the time that libvips takes. Every other
// kind, and any file with a fault, is left to libvips.
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { crc32 } from '../../math/crc32.js';
import { discard } from './decoding-memory.js';
import type { Texels } from './texels.js';

export interface PlainPng extends Omit<Texels, 'data'> {
  /** Each with its type before it and its checksum after it. */
  dataChunks: Buffer[];
}

const SIGNATURE_BYTES = 8;
const HEADER_BYTES = 13;
const LAST_FILTER = 4;
const CHANNELS_BY_COLOR_TYPE: Record<number, Texels['channels'] | undefined> = { 2: 3, 6: 4 };
/** A larger image is better streamed through libvips than held whole. */
const MOST_TEXELS = 4096 ** 2;
const LONGEST_SIDE = 16384;
/** A file of countless tiny chunks must not take memory out of proportion. */
const MOST_CHUNKS = 2 ** 16;

const inflate = promisify(zlib.inflateRaw);
/** Deflate with any window, and no preset dictionary. */
const isZlibHeader = ([method, flags]: Buffer): boolean =>
  (method & 0x8f) === 8 && (flags & 0x20) === 0 && (method * 256 + flags) % 31 === 0;
const typeOf = (chunk: Buffer): string => chunk.toString('latin1', 0, 4);
const contentOf = (chunk: Buffer): Buffer => chunk.subarray(4, -4);
const isIntact = (chunk: Buffer): boolean => crc32(chunk.subarray(0, -4), 0) === chunk.readUInt32BE(chunk.length - 4);
/** A colour key changes the texels, and a capital first letter marks what a reader must understand. */
const canBeIgnored = (chunk: Buffer): boolean => /^(?!tRNS)[a-z]/.test(typeOf(chunk));

/** All before the end mark, if there is one. */
function chunksOf(file: Buffer): Buffer[] {
  const chunks: Buffer[] = [];
  for (let at = SIGNATURE_BYTES; at + 12 <= file.length && chunks.length < MOST_CHUNKS;) {
    const chunk = file.subarray(at + 4, (at += file.readUInt32BE(at) + 12));
    if (typeOf(chunk) === 'IEND') return chunks;
    chunks.push(chunk);
  }
  return [];
}

/** The parts of a PNG, if it holds RGB or RGBA of eight bits and is not interlaced. */
export function openPlainPng(bytes: Uint8Array): PlainPng | undefined {
  const [first, ...others] = chunksOf(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length));
  const header = first && typeOf(first) === 'IHDR' && isIntact(first) ? contentOf(first) : undefined;
  if (header?.length !== HEADER_BYTES) return undefined;
  const [width, height] = [header.readUInt32BE(0), header.readUInt32BE(4)];
  const [bits, colorType, ...methods] = header.subarray(8);
  const channels = CHANNELS_BY_COLOR_TYPE[colorType];
  if (bits !== 8 || !channels || methods.some(Boolean)) return undefined;
  if (width * height === 0 || width * height > MOST_TEXELS || Math.max(width, height) > LONGEST_SIDE) return undefined;
  const dataChunks = others.filter((chunk) => !canBeIgnored(chunk));
  const plain = dataChunks.length > 0 && dataChunks.every((chunk) => typeOf(chunk) === 'IDAT');
  return plain ? { width, height, channels, dataChunks } : undefined;
}

export async function decodePlainPng({ dataChunks, ...shape }: PlainPng): Promise<Texels | undefined> {
  if (!dataChunks.every(isIntact)) return undefined;
  const rowBytes = shape.width * shape.channels;
  const length = (rowBytes + 1) * shape.height;
  // With room to spare, zlib is done in one step and its buffer is not copied.
  const room = { chunkSize: length + zlib.constants.Z_MIN_CHUNK, maxOutputLength: length };
  const compressed = Buffer.concat(dataChunks.map(contentOf));
  if (!isZlibHeader(compressed)) return undefined;
  // The chunks' own checksums make zlib's unnecessary.
  const data = await inflate(compressed.subarray(2), room).catch(() => undefined);
  discard(compressed);
  if (data?.length !== length) return undefined;
  for (let at = 0; at < length; at += rowBytes + 1) if (data[at] > LAST_FILTER) return undefined;
  return { ...shape, data, pngFiltered: true };
}
