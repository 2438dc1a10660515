import { checkLimit, type Limits } from '../../document/limits.js';
import { describeFile, imageFormatOf } from '../../files/signatures.js';
import { contentHash } from '../../files/sources.js';
import { JobError } from '../../problems.js';
import type { ImageSource } from '../../scene/material.js';
import { damagedImage } from './image-errors.js';
import { ktx2Size } from './ktx2.js';
import { openPlainPng } from './plain-png.js';
import { sharpInput } from './sharp-input.js';
import type { Size } from './texels.js';

async function readHeader(bytes: Uint8Array, name: string): Promise<Size & Pick<ImageSource, 'stores'>> {
  // Only known raster formats reach the decoder: it would also open SVG, which can name other files.
  const format = imageFormatOf(bytes);
  if (!format) {
    const kind = describeFile(bytes) ?? 'in an unknown format';
    throw new JobError('invalid-image', `The image "${name}" is ${kind}. Use PNG, JPEG, WebP, AVIF or KTX2.`);
  }
  if (format === 'KTX2') return ktx2Size(bytes, name);
  const png = format === 'PNG' ? openPlainPng(bytes) : undefined;
  if (png) return { width: png.width, height: png.height, ...(png.channels === 4 && { stores: 'alpha' }) };
  try {
    const { width, height, space, hasAlpha, hasProfile } = await sharpInput(bytes).metadata();
    if (space === 'cmyk') return { width, height, stores: hasProfile ? 'cmyk with a profile' : 'cmyk' };
    return { width, height, ...(hasAlpha && { stores: 'alpha' }) };
  } catch (error) {
    throw damagedImage(name, error);
  }
}

/**
 * Reads an image's header, and nothing more. The format is told by content, never by name or MIME type.
 * Throws `invalid-image` or `limit-exceeded`.
 * @param key Saves hashing the bytes, for a caller who has a name for their content already.
 */
export async function imageSource(bytes: Uint8Array, name: string, limits: Limits, key?: string): Promise<ImageSource> {
  const header = await readHeader(bytes, name);
  const { width, height } = header;
  checkLimit(limits, 'imagePixels', width * height, `The image "${name}" (${width} × ${height})`);
  return { key: key ?? contentHash(bytes), name, ...header, bytes };
}
