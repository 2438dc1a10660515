import type { Sharp, SharpOptions } from 'sharp';

let loading: Promise<(bytes: Uint8Array, options: SharpOptions) => Sharp> | undefined;

/** Opens an image as glTF wants it read: the stored values, with no colour profile or EXIF rotation applied. */
export async function sharpInput(bytes: Uint8Array, options: SharpOptions = {}): Promise<Sharp> {
  loading ??= import('sharp').then(({ default: sharp }) => {
    // The renderer has a cache of its own, and this one would hold on to files outside its budget.
    sharp.cache(false);
    return sharp;
  });
  // The size is checked against the job's own limit. Mere warnings, such as stray bytes in a JPEG, are common.
  return (await loading)(bytes, { ignoreIcc: true, limitInputPixels: false, failOn: 'error', ...options });
}
