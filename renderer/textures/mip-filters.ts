// Plain mipmaps spoil two kinds of colour texture in a small picture. Thin cut-outs average to less than their cutoff
// and vanish, and what lies between an atlas's islands, or under transparent texels, bleeds into what shows.
import { decodeImage, type DecodedImage, type DecodeOptions } from '../codecs/decode/decode-image.js';
import { discard } from '../codecs/decode/decoding-memory.js';
import { mipChain } from '../codecs/decode/mip-chain.js';
import { weightedMipChain, type Weights } from '../codecs/decode/weighted-mips.js';
import { identityOf } from '../math/identity.js';
import type { ImageSource } from '../scene/material.js';
import { islandWeights, showsSeams, type UvMesh } from './uv-islands.js';

export type MipFilter =
  /** Below the image's own level, alpha is the share of texels at or above `cutoff`. */
  | { kind: 'cut-out'; cutoff: number }
  | { kind: 'blended' }
  /** `likely` is for scans. Other atlases are filtered only if they are reduced and then show seams, since most are padded well. */
  | { kind: 'atlas'; meshes: UvMesh[]; likely: boolean };

export interface LevelOptions extends DecodeOptions {
  /** Only for sRGB images. */
  filter?: MipFilter;
}

/** Larger images are reduced plainly as far as this, to bound time and memory. */
const MOST_TEXELS = 4096 ** 2;

export function mipFilterKey(filter?: MipFilter): string {
  if (filter?.kind !== 'atlas') return JSON.stringify(filter) ?? '';
  return `atlas ${filter.likely} ${filter.meshes.map(({ uvs, indices }) => [identityOf(uvs), identityOf(indices)])}`;
}

function weightsFor(filter: MipFilter, image: DecodedImage): Weights {
  if (filter.kind === 'atlas') return { given: islandWeights(filter.meshes, image) };
  return filter.kind === 'cut-out' ? filter : { byAlpha: true };
}

/** The levels of an image from `level` down. */
export async function decodeLevels(
  source: ImageSource,
  { level, srgb, filter }: LevelOptions,
): Promise<DecodedImage[]> {
  const unsure = filter?.kind === 'atlas' && !filter.likely;
  if (!filter || unsure) {
    const plain = mipChain(await decodeImage(source, { level, srgb }), srgb);
    if (!unsure || level === 0 || !showsSeams(plain[0], filter.meshes)) return plain;
    for (const { rgba } of plain) discard(rgba);
  }
  const reduced = Math.min(Math.max(Math.ceil(Math.log2((source.width * source.height) / MOST_TEXELS) / 2), 0), level);
  const image = await decodeImage(source, { level: reduced, srgb });
  const levels = weightedMipChain(image, weightsFor(filter, image), level - reduced);
  if (levels[0].rgba !== image.rgba) discard(image.rgba);
  return levels;
}
