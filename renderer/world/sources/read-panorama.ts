import { isExr } from '../../codecs/encode/exr-header.js';
import { checkLimit, type Limits } from '../../document/limits.js';
import { describeFile } from '../../files/signatures.js';
import { JobError, type Warn } from '../../problems.js';
import type { Panorama } from './panorama.js';
import { isRadiance, readRadiance } from './read-radiance.js';

export const ENVIRONMENT_POINTER = '/world/environment';

/** Lossy compression and conversion between primaries leave a little negative light, which is not worth a warning. */
const NOTABLE_NEGATIVE_SHARE = 0.01;

/** Decodes an .hdr or .exr file, told apart by content. Every value of the result is finite and not negative. */
export async function readPanorama(bytes: Uint8Array, name: string, limits: Limits, warn: Warn): Promise<Panorama> {
  const subject = `The panorama "${name}"`;
  if (!isRadiance(bytes) && !isExr(bytes)) {
    const message = `${subject} is ${describeFile(bytes) ?? 'in an unknown format'}. It must be an .hdr or .exr file.`;
    throw new JobError('unsupported-format', message, ENVIRONMENT_POINTER);
  }
  const checkSize = (width: number, height: number): void => {
    if (width < 1 || height < 1) throw new RangeError('it has no pixels');
    checkLimit(limits, 'imagePixels', width * height, subject, ENVIRONMENT_POINTER);
  };

  const read = isExr(bytes) ? (await import('./read-exr.js')).readExr : readRadiance;
  let panorama: Panorama;
  try {
    panorama = await read(bytes, checkSize);
  } catch (error) {
    if (error instanceof JobError) throw error;
    throw new JobError('invalid-image', `${subject} cannot be read: ${(error as Error).message}.`, ENVIRONMENT_POINTER);
  }

  const { width, height } = panorama;
  if (Math.abs(width / height - 2) > 0.05) {
    warn('panorama-shape', `${subject} is ${width}×${height}, not twice as wide as high. It was stretched to fit.`);
  }
  // RGBE has no way to say a bad value.
  const repaired = isExr(bytes) ? repair(panorama.rgb) : 0;
  if (repaired > 0) {
    const remedy = 'Infinite ones became its brightest value, and the others zero';
    warn('panorama-values', `${subject} has ${repaired} values that are negative, infinite or NaN. ${remedy}.`);
  }
  return panorama;
}

/** Returns how many values were replaced, if that changes the light. */
function repair(rgb: Float32Array): number {
  let [brightest, light, negativeLight, negatives, notFinite] = [0, 0, 0, 0, 0];
  for (let at = 0; at < rgb.length; at++) {
    const value = rgb[at];
    if (!Number.isFinite(value)) {
      notFinite++;
    } else if (value < 0) {
      negatives++;
      negativeLight -= value;
    } else {
      light += value;
      if (value > brightest) brightest = value;
    }
  }
  if (negatives + notFinite === 0) return 0;
  // Infinity is a sun that overflowed a half float: zero would put a hole in it.
  for (let at = 0; at < rgb.length; at++) rgb[at] = rgb[at] > 0 ? Math.min(rgb[at], brightest) : 0;
  return notFinite + (negativeLight > NOTABLE_NEGATIVE_SHARE * light ? negatives : 0);
}
