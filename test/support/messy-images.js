// One picture, saved in the ways that people's tools save it.
import { deflateSync } from 'node:zlib';
import sharp from 'sharp';
import { crc32 } from '#renderer/math/crc32.js';
import { paint } from './gltf.js';

export const SIDE = 32;
const COLORS = [
  [190, 70, 60],
  [70, 150, 90],
  [70, 100, 170],
  [220, 200, 110],
];

/** Four flat quarters, in muted colours that a press comes near. */
export const quarters = (x, y) => COLORS[(x < SIDE / 2 ? 0 : 1) + (y < SIDE / 2 ? 0 : 2)];
export const cleanImage = () => paint(SIDE, SIDE, quarters);

/** What the way to inks and back loses in libvips' generic profile. */
const PRESS = 25;

function withPngChunk(png, type, content) {
  const body = Buffer.concat([Buffer.from(type), content]);
  const chunk = Buffer.concat([Buffer.alloc(4), body, Buffer.alloc(4)]);
  chunk.writeUInt32BE(content.length);
  chunk.writeUInt32BE(crc32(body, 0), chunk.length - 4);
  return Buffer.concat([png.subarray(0, 33), chunk, png.subarray(33)]);
}

/** Each gives its bytes and how far a channel may stray in the middle of a quarter. */
export async function messyImages() {
  const png = await cleanImage().png().toBuffer();
  const { icc } = await sharp(await cleanImage().withIccProfile('p3').png().toBuffer()).metadata();
  const jpeg = (image, options) => image.jpeg({ quality: 100, chromaSubsampling: '4:4:4', ...options }).toBuffer();
  return {
    '16-bit PNG': [await cleanImage().toColourspace('rgb16').png().toBuffer(), 0],
    'palette PNG': [await cleanImage().png({ palette: true, colours: 4 }).toBuffer(), 0],
    'interlaced PNG with alpha': [await cleanImage().ensureAlpha().png({ progressive: true }).toBuffer(), 0],
    'PNG with a P3 profile': [withPngChunk(png, 'iCCP', Buffer.concat([Buffer.from('P3\0\0'), deflateSync(icc)])), 0],
    'PNG with a gamma of 1': [withPngChunk(png, 'gAMA', Buffer.from([0, 1, 0x86, 0xa0])), 0],
    'JPEG turned by EXIF': [await jpeg(cleanImage().withMetadata({ orientation: 6 })), 1],
    'progressive JPEG': [await jpeg(cleanImage(), { progressive: true }), 1],
    'CMYK JPEG': [await jpeg(cleanImage().toColourspace('cmyk')), PRESS],
    'CMYK JPEG with a profile': [await jpeg(cleanImage().withIccProfile('cmyk').toColourspace('cmyk')), PRESS],
    WebP: [await cleanImage().webp({ lossless: true }).toBuffer(), 0],
    AVIF: [await cleanImage().avif({ lossless: true, effort: 0 }).toBuffer(), 1],
  };
}
