// Reads the colour of a single-part OpenEXR file, in scan lines or tiles, after "OpenEXR File Layout".
import { buildLinearToLinearMatrix } from 'hdrify/dist/color/matrixConversion.js';
import type { Chromaticities } from 'hdrify/dist/color/chromaticities.js';
import type { ExrChannel } from 'hdrify/dist/exr/exrTypes.js';
import { readExrHeader, REC_709_CHROMATICITIES, type ExrHeader } from '../../codecs/encode/exr-header.js';
import { floatFromHalf } from '../../math/half.js';
import { exrCodec, type ExrBlock } from './exr-codecs.js';
import { emptyPanorama, type Panorama } from './panorama.js';

const FLAG = { tiled: 0x200, deep: 0x800, multipart: 0x1000 };
const [UINT, HALF] = [0, 1];
const FLOAT_FROM_HALF = Float32Array.from({ length: 65536 }, (_, bits) => floatFromHalf(bits));

const sampleBytes = ({ pixelType }: ExrChannel): number => (pixelType === HALF ? 2 : 4);
const pixelBytes = (channels: ExrChannel[]): number => channels.reduce((sum, one) => sum + sampleBytes(one), 0);

/** Throws an error that says what is wrong. `checkSize` runs before memory is spent. */
export async function readExr(file: Uint8Array, checkSize: (width: number, height: number) => void): Promise<Panorama> {
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.length);
  const header = readExrHeader(bytes);
  if (header.flags & (FLAG.deep | FLAG.multipart)) throw new RangeError('it is deep or has several parts');
  const [left, top, right, bottom] = [0, 4, 8, 12].map((at) => required(header, 'dataWindow').readInt32LE(at));
  const [width, height] = [right - left + 1, bottom - top + 1];
  checkSize(width, height);
  const channels = readChannels(required(header, 'channels'));
  const colors = colorChannels(channels);
  const codec = await exrCodec(required(header, 'compression')[0]);
  const tiled = (header.flags & FLAG.tiled) !== 0;
  const [blockWidth, blockHeight] = tiled
    ? [0, 4].map((at) => required(header, 'tiles').readUInt32LE(at))
    : [width, codec.rows];
  if (blockWidth === 0 || blockHeight === 0) throw new RangeError('its tiles have no size');

  const panorama = emptyPanorama(width, height);
  // The table lists the blocks of the largest level first, row by row, whatever their order in the file.
  for (let y = 0, entry = header.end; y < height; y += blockHeight) {
    for (let x = 0; x < width; x += blockWidth, entry += 8) {
      const size = { width: Math.min(blockWidth, width - x), height: Math.min(blockHeight, height - y) };
      const byteLength = size.width * size.height * pixelBytes(channels);
      const block = { ...size, channels, byteLength, data: storedBlock(bytes, entry, tiled ? 16 : 4) };
      // A block that would not shrink is stored as it is.
      const data = block.data.length === byteLength ? block.data : codec.decompress(block);
      if (data.length < byteLength) throw new RangeError(`the block at row ${y} is too short`);
      colors.forEach((color, slot) => copyChannel({ ...block, data }, color, panorama, 3 * (y * width + x) + slot));
    }
  }
  convertPrimaries(panorama, header);
  return panorama;
}

function required(header: ExrHeader, name: string): Buffer {
  const attribute = header.attributes.get(name);
  if (!attribute) throw new RangeError(`its header has no "${name}"`);
  return attribute.value;
}

function readChannels(list: Buffer): ExrChannel[] {
  const channels: ExrChannel[] = [];
  for (let at = 0, end = list.indexOf(0); end > at; at = end + 17, end = list.indexOf(0, at)) {
    const [pixelType, flags, xSampling, ySampling] = [1, 5, 9, 13].map((offset) => list.readInt32LE(end + offset));
    if (xSampling !== 1 || ySampling !== 1) throw new RangeError('its colour is subsampled; save it as RGB');
    channels.push({
      name: list.toString('utf8', at, end),
      pixelType,
      pLinear: flags & 1,
      reserved: 0,
      xSampling,
      ySampling,
    });
  }
  return channels;
}

/** The indices of red, green and blue: without a layer's name if there are such, else of the first layer, else grey. */
function colorChannels(channels: ExrChannel[]): number[] {
  const names = channels.map(({ name }) => name.toUpperCase());
  const layers = ['', ...names.filter((name) => name.endsWith('.R')).map((name) => name.slice(0, -1))];
  const candidates = [...layers.map((layer) => [...'RGB'].map((letter) => layer + letter)), [...'YYY']];
  const found = candidates.find((triple) => triple.every((name) => names.includes(name)));
  if (!found) throw new RangeError('it has neither R, G and B channels nor a Y channel');
  return found.map((name) => names.indexOf(name));
}

function storedBlock(bytes: Buffer, entry: number, coordinateBytes: number): Uint8Array {
  const start = entry + 8 <= bytes.length ? Number(bytes.readBigUInt64LE(entry)) + coordinateBytes + 4 : Infinity;
  const end = start <= bytes.length ? start + bytes.readUInt32LE(start - 4) : Infinity;
  if (start <= entry || end > bytes.length) throw new RangeError('it is cut short');
  return new Uint8Array(bytes.buffer, bytes.byteOffset + start, end - start);
}

function copyChannel(block: ExrBlock, index: number, { width, rgb }: Panorama, corner: number): void {
  const view = new DataView(block.data.buffer, block.data.byteOffset, block.data.length);
  const { pixelType } = block.channels[index];
  const rowBytes = block.width * pixelBytes(block.channels);
  const start = block.width * pixelBytes(block.channels.slice(0, index));
  for (let row = 0; row < block.height; row++) {
    const from = start + row * rowBytes;
    for (let x = 0, to = corner + 3 * row * width; x < block.width; x++, to += 3) {
      if (pixelType === HALF) rgb[to] = FLOAT_FROM_HALF[view.getUint16(from + 2 * x, true)];
      else rgb[to] = pixelType === UINT ? view.getUint32(from + 4 * x, true) : view.getFloat32(from + 4 * x, true);
    }
  }
}

function convertPrimaries({ rgb }: Panorama, header: ExrHeader): void {
  const stored = header.attributes.get('chromaticities')?.value;
  if (!stored) return;
  const values = REC_709_CHROMATICITIES.map((_, i) => stored.readFloatLE(4 * i));
  if (values.every((value, i) => Math.abs(value - REC_709_CHROMATICITIES[i]) < 1e-3)) return;
  const named = ([redX, redY, greenX, greenY, blueX, blueY, whiteX, whiteY]: number[]): Chromaticities => {
    return { redX, redY, greenX, greenY, blueX, blueY, whiteX, whiteY };
  };
  // Taking the file's white for ours keeps grey grey: the simplest adaptation between white points.
  const source = named([...values.slice(0, 6), ...REC_709_CHROMATICITIES.slice(6)]);
  const matrix = buildLinearToLinearMatrix(source, named(REC_709_CHROMATICITIES));
  for (let at = 0; at < rgb.length; at += 3) {
    const red = rgb[at];
    const green = rgb[at + 1];
    const blue = rgb[at + 2];
    for (let i = 0; i < 3; i++) rgb[at + i] = matrix[i][0] * red + matrix[i][1] * green + matrix[i][2] * blue;
  }
}
