/** The start of a file, one character for each byte, to match signatures against. */
export const headOf = (bytes: Uint8Array): string =>
  Buffer.from(bytes.buffer, bytes.byteOffset, Math.min(bytes.length, 1024)).toString('latin1');

/* eslint-disable no-control-regex -- signatures are binary */
const IMAGE_SIGNATURES = {
  PNG: /^\x89PNG/,
  JPEG: /^\xff\xd8\xff/,
  WebP: /^RIFF.{4}WEBP/s,
  AVIF: /^.{4}ftyp.{0,40}avi[fs]/s,
  KTX2: /^\xabKTX 20/,
  GIF: /^GIF8[79]a/,
  TIFF: /^(II\*\0|MM\0\*)/,
};

export type ImageFormat = keyof typeof IMAGE_SIGNATURES;

/** Kinds of file that people send by mistake, so that the error can say what a file is. */
const OTHER_SIGNATURES: [RegExp, string][] = [
  [/^version https:\/\/git-lfs/, 'a Git LFS pointer (run "git lfs pull" to fetch the real file)'],
  [/^BLENDER/, 'a Blender file'],
  [/^ISO-10303-21/, 'a STEP file'],
  [/^(b3dm|i3dm|pnts|cmpt)/, 'a 3D Tiles tile'],
  [/^DRACO/, 'a bare Draco file'],
  [/^\x1f\x8b/, 'a gzip archive'],
  [/^Rar!/, 'a RAR archive'],
  [/^7z\xbc\xaf/, 'a 7z archive'],
  [/^%PDF/, 'a PDF document'],
  [/^DDS /, 'a DDS image'],
  [/^BM.{4}\0{4}/s, 'a BMP image'],
  [/^8BPS/, 'a Photoshop image'],
  [/^\xabKTX 11/, 'a KTX 1 image'],
  [/^v\/1\x01/, 'an OpenEXR image'],
  [/^#\?(RADIANCE|RGBE)/, 'a Radiance image'],
  [/<!doctype html|<html/i, 'an HTML page (perhaps a download page, saved in place of the file)'],
  [/<svg/, 'an SVG image'],
];
/* eslint-enable no-control-regex */

export function imageFormatOf(bytes: Uint8Array): ImageFormat | undefined {
  const head = headOf(bytes);
  return (Object.keys(IMAGE_SIGNATURES) as ImageFormat[]).find((format) => IMAGE_SIGNATURES[format].test(head));
}

/** Completes "The file is …" for a file of the wrong kind, or is undefined if its kind is unknown. */
export function describeFile(bytes: Uint8Array): string | undefined {
  if (bytes.length === 0) return 'empty';
  const image = imageFormatOf(bytes);
  if (image) return `${image === 'AVIF' ? 'an' : 'a'} ${image} image`;
  const head = headOf(bytes);
  return OTHER_SIGNATURES.find(([signature]) => signature.test(head))?.[1];
}
