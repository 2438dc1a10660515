// Writes single-part scan-line OpenEXR with ZIP compression, after "OpenEXR File Layout".
import { promisify } from 'node:util';
import zlib from 'node:zlib';
import { JobError } from '../../problems.js';
import { compressBlocks, inOneStep, joinBytes } from './blocks.js';
import { REC_709_CHROMATICITIES } from './exr-header.js';

/**
 * One value for each pixel, rows from the top. A `Uint16Array` holds the bits of half floats. A function gives the
 * floats of one row at a time, in order, so that a channel need never be whole in memory; it may reuse its array.
 */
export type ExrChannel = Uint16Array | Float32Array | ((y: number) => Float32Array);

export interface ExrImage {
  width: number;
  height: number;
  channels: Record<string, ExrChannel>;
  /** Text for the header. */
  attributes?: Record<string, string>;
}

const MAGIC = 20000630;
const VERSION = 2;
const LONG_NAMES = 0x400;
const SHORT_NAME_BYTES = 31;
const LONG_NAME_BYTES = 255;
const PIXEL_TYPE = { half: 1, float: 2 };
const ZIP = 3;
const ZIP_BLOCK_ROWS = 16;

const deflate = promisify(zlib.deflate);

export async function encodeExr(image: ExrImage): Promise<Uint8Array> {
  const { width, height } = image;
  // Readers expect channels in the order of their names' bytes.
  const names = Object.keys(image.channels).sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));
  const header = encodeHeader(image, names);
  const planes = names.map((name) => image.channels[name]);
  const misfit = names.find((_, i) => typeof planes[i] !== 'function' && planes[i].length !== width * height);
  if (misfit) throw new RangeError(`The channel ${misfit} does not hold ${width}×${height} values.`);

  const blocks = await compressBlocks(Math.ceil(height / ZIP_BLOCK_ROWS), async (index) => {
    const rows = blockRows(planes, width, index * ZIP_BLOCK_ROWS, Math.min(height, (index + 1) * ZIP_BLOCK_ROWS));
    const predicted = predict(rows);
    const compressed = await deflate(predicted, { ...inOneStep(predicted), level: 2 });
    // A block that did not shrink is stored as it is; readers tell by its size.
    const data = compressed.length < rows.length ? compressed : rows;
    return joinBytes([integers(index * ZIP_BLOCK_ROWS, data.length), data]);
  });

  const offsets = new BigUint64Array(blocks.length);
  let offset = header.length + offsets.byteLength;
  blocks.forEach((block, index) => {
    offsets[index] = BigInt(offset);
    offset += block.length;
  });
  return joinBytes([header, new Uint8Array(offsets.buffer), ...blocks]);
}

function encodeHeader({ width, height, channels, attributes = {} }: ExrImage, names: string[]): Uint8Array {
  const window = integers(0, 0, width - 1, height - 1);
  const channelList = names.flatMap((name) => [
    terminated(name),
    integers(channels[name] instanceof Uint16Array ? PIXEL_TYPE.half : PIXEL_TYPE.float, 0, 1, 1),
  ]);
  const hasLongName = [...names, ...Object.keys(attributes)].some((name) => Buffer.byteLength(name) > SHORT_NAME_BYTES);
  return joinBytes([
    integers(MAGIC, VERSION | (hasLongName ? LONG_NAMES : 0)),
    attribute('channels', 'chlist', joinBytes([...channelList, Uint8Array.of(0)])),
    attribute('chromaticities', 'chromaticities', floats(...REC_709_CHROMATICITIES)),
    attribute('compression', 'compression', Uint8Array.of(ZIP)),
    attribute('dataWindow', 'box2i', window),
    attribute('displayWindow', 'box2i', window),
    attribute('lineOrder', 'lineOrder', Uint8Array.of(0)),
    attribute('pixelAspectRatio', 'float', floats(1)),
    attribute('screenWindowCenter', 'v2f', floats(0, 0)),
    attribute('screenWindowWidth', 'float', floats(1)),
    ...Object.entries(attributes).map(([name, text]) => attribute(name, 'string', Buffer.from(text))),
    Uint8Array.of(0),
  ]);
}

/** A block's bytes in file order: for each row, each channel. */
function blockRows(planes: ExrChannel[], width: number, start: number, end: number): Uint8Array {
  const pixelBytes = planes.reduce((total, plane) => total + (plane instanceof Uint16Array ? 2 : 4), 0);
  const block = Buffer.allocUnsafeSlow((end - start) * width * pixelBytes);
  for (let y = start, at = 0; y < end; y++) {
    for (const plane of planes) {
      const row = typeof plane === 'function' ? plane(y) : plane.subarray(y * width, (y + 1) * width);
      block.set(new Uint8Array(row.buffer, row.byteOffset, row.byteLength), at);
      at += row.byteLength;
    }
  }
  return block;
}

/** The even bytes and then the odd ones, each as its difference from the one before, plus 128. */
function predict(block: Uint8Array): Uint8Array {
  const half = block.length / 2;
  const source = new DataView(block.buffer, block.byteOffset, block.length);
  const predicted = Buffer.allocUnsafeSlow(block.length);
  const target = new DataView(predicted.buffer);
  let even = 128;
  let odd = block[block.length - 2];
  let at = 0;
  for (; at + 4 <= half; at += 4) {
    const a = source.getInt32(2 * at, true);
    const b = source.getInt32(2 * at + 4, true);
    const evens = (a & 0xff) | ((a >> 8) & 0xff00) | ((b & 0xff) << 16) | ((b << 8) & 0xff000000);
    const odds = ((a >> 8) & 0xff) | ((a >> 16) & 0xff00) | ((b << 8) & 0xff0000) | (b & 0xff000000);
    target.setInt32(at, subtractBytes(evens, (evens << 8) | even) ^ 0x80808080, true);
    target.setInt32(half + at, subtractBytes(odds, (odds << 8) | odd) ^ 0x80808080, true);
    even = evens >>> 24;
    odd = odds >>> 24;
  }
  for (; at < half; at++) {
    predicted[at] = block[2 * at] - even + 128;
    predicted[half + at] = block[2 * at + 1] - odd + 128;
    even = block[2 * at];
    odd = block[2 * at + 1];
  }
  return predicted;
}

function terminated(name: string): Uint8Array {
  if (name === '' || name.includes('\0') || Buffer.byteLength(name) > LONG_NAME_BYTES) {
    const rule = `1 to ${LONG_NAME_BYTES} bytes with no null character`;
    throw new JobError('invalid-job', `${JSON.stringify(name)} cannot be a name in an EXR, which takes ${rule}.`);
  }
  return Buffer.from(`${name}\0`);
}

const attribute = (name: string, type: string, value: Uint8Array): Uint8Array =>
  joinBytes([terminated(name), terminated(type), integers(value.length), value]);
const integers = (...values: number[]): Uint8Array => new Uint8Array(Int32Array.from(values).buffer);
const floats = (...values: number[]): Uint8Array => new Uint8Array(Float32Array.from(values).buffer);

/** Four subtractions in one: the top bit of each byte is set aside so that no borrow reaches the next byte. */
const subtractBytes = (a: number, b: number): number => ((a | 0x80808080) - (b & 0x7f7f7f7f)) ^ ((a ^ ~b) & 0x80808080);
