import type { Sharp, SharpOptions } from 'sharp';
import { loadSharp } from '../load-sharp.js';

/** Opens an image as glTF wants it read: the stored values, with no colour profile or EXIF rotation applied. */
export function sharpInput(bytes: Uint8Array, options: SharpOptions = {}): Sharp {
  // The size is checked against the job's own limit. Mere warnings, such as stray bytes in a JPEG, are common.
  return loadSharp()(bytes, { ignoreIcc: true, limitInputPixels: false, failOn: 'error', ...options });
}
