import { inflateSync } from 'node:zlib';
import { isExr, readExrHeader } from '#renderer/codecs/encode/exr-header.js';
import { floatFromHalf } from '#renderer/math/half.js';

/**
 * Decodes one of our EXR files, or a PNG, JPEG or WebP, whose samples are scaled to run from 0 to 1 but stay in the
 * file's own encoding. `channels` holds one Float32Array for each name, rows from the top.
 */
export async function readImage(bytes) {
  const image = isExr(bytes) ? readExr(bytes) : await readWithSharp(bytes);
  const pixel = (x, y) => ['R', 'G', 'B', 'A'].map((name) => image.channels[name]?.[y * image.width + x]);
  return { ...image, pixel };
}

async function readWithSharp(bytes) {
  const { default: sharp } = await import('sharp');
  const file = sharp(bytes, { limitInputPixels: false, ignoreIcc: true });
  const deep = (await file.metadata()).depth === 'ushort';
  const { data, info } = await file
    .toColourspace(deep ? 'rgb16' : 'srgb')
    .raw({ depth: deep ? 'ushort' : 'uchar' })
    .toBuffer({ resolveWithObject: true });
  const samples = deep ? new Uint16Array(data.buffer, data.byteOffset, data.length / 2) : data;
  const channels = {};
  ['R', 'G', 'B', 'A'].forEach((name, c) => {
    const plane = (channels[name] = new Float32Array(info.width * info.height).fill(1));
    if (c >= info.channels) return;
    for (let i = 0; i < plane.length; i++) plane[i] = samples[i * info.channels + c] / (deep ? 65535 : 255);
  });
  return { width: info.width, height: info.height, channels, attributes: {} };
}

function readExr(file) {
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.length);
  const header = readExrHeader(bytes);
  const [width, height] = [8, 12].map((at) => header.attributes.get('dataWindow').value.readInt32LE(at) + 1);
  const list = channelList(header.attributes.get('channels').value);
  const channels = Object.fromEntries(list.map(({ name }) => [name, new Float32Array(width * height)]));
  const rowBytes = width * list.reduce((total, { half }) => total + (half ? 2 : 4), 0);

  for (let top = 0; top < height; top += 16) {
    const rows = Math.min(16, height - top);
    const start = Number(bytes.readBigUInt64LE(header.end + top / 2)) + 8;
    const stored = bytes.subarray(start, start + bytes.readInt32LE(start - 4));
    const block = stored.length === rows * rowBytes ? stored : unpredict(inflateSync(stored));
    const view = new DataView(block.buffer, block.byteOffset, block.length);
    for (let y = top, at = 0; y < top + rows; y++) {
      for (const { name, half } of list) {
        const row = channels[name].subarray(y * width);
        for (let x = 0; x < width; x++, at += half ? 2 : 4) {
          row[x] = half ? floatFromHalf(view.getUint16(at, true)) : view.getFloat32(at, true);
        }
      }
    }
  }

  const texts = [...header.attributes].filter(([, { type }]) => type === 'string');
  const attributes = Object.fromEntries(texts.map(([name, { value }]) => [name, value.toString()]));
  const types = Object.fromEntries(list.map(({ name, half }) => [name, half ? 'half' : 'float']));
  return { width, height, channels, attributes, types };
}

function channelList(bytes) {
  const list = [];
  for (let at = 0; bytes[at] !== 0;) {
    const end = bytes.indexOf(0, at);
    list.push({ name: bytes.toString('utf8', at, end), half: bytes[end + 1] === 1 });
    at = end + 17;
  }
  return list;
}

function unpredict(deltas) {
  const half = deltas.length / 2;
  const bytes = new Uint8Array(deltas.length);
  for (let i = 0, value = 128; i < deltas.length; i++) {
    value = (value + deltas[i] - 128) & 255;
    bytes[i < half ? 2 * i : 2 * (i - half) + 1] = value;
  }
  return bytes;
}
