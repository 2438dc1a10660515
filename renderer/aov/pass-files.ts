// A pass as a file of its own, beside a picture that is not an EXR.
import { encodeExr } from '../codecs/encode/exr.js';
import { encodePng } from '../codecs/encode/png.js';
import type { OutputInfo } from '../render-types.js';
import type { Size } from '../view/view.js';
import type { ExrLayers } from './exr-layers.js';
import type { PassImage } from './pass-images.js';

export interface EncodedPass extends Pick<OutputInfo, 'contentType' | 'encoding'> {
  extension: string;
  bytes: Uint8Array;
}

export interface PassFile extends EncodedPass {
  kind: string;
  suffix: string;
}

export async function pngFile({ width, height }: Size, { encoding, ...image }: PassImage): Promise<EncodedPass> {
  const text = encoding && { encoding: JSON.stringify(encoding) };
  const bytes = await encodePng({ width, height, srgb: false, ...image, text });
  return { extension: 'png', contentType: 'image/png', bytes, ...(encoding && { encoding }) };
}

export async function exrFile({ width, height }: Size, layers: ExrLayers): Promise<EncodedPass> {
  return { extension: 'exr', contentType: 'image/x-exr', bytes: await encodeExr({ width, height, ...layers }) };
}

/** Middlebury's format: a tag, the size, and then a pair of float32 for each pixel, all little-endian. */
export function floFile({ width, height }: Size, flow: Float32Array): EncodedPass {
  const parts = [Buffer.from('PIEH'), new Uint8Array(Int32Array.of(width, height).buffer), new Uint8Array(flow.buffer)];
  return { extension: 'flo', contentType: 'application/octet-stream', bytes: Buffer.concat(parts) };
}
