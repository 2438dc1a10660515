// Plain mipmaps spoil two kinds of colour texture in a small picture. Thin cut-outs average to less than their cutoff
// and vanish, and what lies between an atlas's islands, or under transparent texels, bleeds into what shows.
import { decodeImage, type DecodedImage, type DecodeOptions } from '../codecs/decode/decode-image.js';
import { discard } from '../codecs/decode/decoding-memory.js';
import { mipChain } from '../codecs/decode/mip-chain.js';
import { weightedMipChain } from '../codecs/decode/weighted-mips.js';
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

function alphaOf({ rgba }: DecodedImage): Uint8Array {
  const alpha = new Uint8Array(rgba.length / 4);
  for (let i = 0; i < alpha.length; i++) alpha[i] = rgba[i * 4 + 3];
  return alpha;
}

function setAlpha({ rgba }: DecodedImage, alpha: Uint8Array): void {
  for (let i = 0; i < alpha.length; i++) rgba[i * 4 + 3] = alpha[i];
}

/** Makes alpha 255 or 0, and returns it. */
function applyCutoff({ rgba }: DecodedImage, cutoff: number): Uint8Array {
  const solid = new Uint8Array(rgba.length / 4);
  const greatestCut = Math.ceil(Math.min(cutoff * 255, 256)) - 1;
  for (let i = 0; i < solid.length; i++) solid[i] = rgba[i * 4 + 3] = (greatestCut - rgba[i * 4 + 3]) >> 31;
  return solid;
}

function cutOutChain(image: DecodedImage, cutoff: number, first: number, keepsAlpha: boolean): DecodedImage[] {
  const alpha = keepsAlpha ? alphaOf(image) : undefined;
  const levels = weightedMipChain({ ...image, weights: applyCutoff(image, cutoff) }, first);
  if (alpha) setAlpha(image, alpha);
  return levels;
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
  const first = level - reduced;
  const levels =
    filter.kind === 'cut-out'
      ? cutOutChain(image, filter.cutoff, first, level === 0)
      : weightedMipChain(
          { ...image, weights: filter.kind === 'atlas' ? islandWeights(filter.meshes, image) : alphaOf(image) },
          first,
        );
  if (levels[0].rgba !== image.rgba) discard(image.rgba);
  return levels;
}
