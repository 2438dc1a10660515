// Other formats give each material input a map of its own, where glTF packs several into one image and has no bump map.
import type { ImageSource, TextureUse } from '../../scene/material.js';
import type { Images, Pixels } from './images.js';

/** A map whose image has been opened. `channel` is 0 to 3 for red to alpha. */
export interface OpenedMap {
  use: TextureUse;
  channel?: number;
}

const [GREEN, BLUE, ALPHA] = [1, 2, 3];
/** At a strength of 1, white stands above black by this share of the image's width. */
const BUMP_HEIGHT = 1 / 128;

const largest = (images: ImageSource[]): Omit<Pixels, 'data'> => ({
  width: Math.max(...images.map(({ width }) => width)),
  height: Math.max(...images.map(({ height }) => height)),
});

/**
 * One image from a channel of each of `sources`, in the order red, green, blue and alpha. A channel with no source is
 * 1. It is placed on the surface as the first of them is.
 */
async function packed(images: Images, sources: (OpenedMap | undefined)[]): Promise<TextureUse | undefined> {
  const given = sources.filter((map) => map !== undefined);
  if (given.length === 0) return undefined;
  const { use } = given[0];
  const recipe = sources.map((map) => map && [map.use.image.key, map.channel]);
  const image = await images.derive(recipe, use.image.name, async () => {
    const size = largest(given.map((map) => map.use.image));
    const data = new Uint8Array(size.width * size.height * 4).fill(255);
    for (const one of new Set(given.map((map) => map.use.image))) {
      const from = (await images.pixels(one, size)).data;
      for (const [to, map] of sources.entries()) {
        if (map?.use.image !== one) continue;
        for (let at = 0, channel = map.channel ?? 0; at < data.length; at += 4) data[at + to] = from[at + channel];
      }
    }
    return { data, ...size };
  });
  return image && { ...use, image };
}

export const inChannel = (images: Images, map: OpenedMap | undefined): Promise<TextureUse | undefined> =>
  map?.channel ? packed(images, [map]) : Promise.resolve(map?.use);

export async function colorWithOpacity(
  images: Images,
  color: OpenedMap | undefined,
  opacity: OpenedMap | undefined,
): Promise<TextureUse | undefined> {
  if (!opacity) return color?.use;
  const { image } = opacity.use;
  const isColorImage = image === color?.use.image;
  // An opacity map is grey, unless it is a cut-out picture that has alpha of its own.
  const channel = opacity.channel ?? (isColorImage || (await hasCutOut(images, image)) ? ALPHA : 0);
  if (isColorImage && channel === ALPHA) return color.use;
  const rgb = [0, GREEN, BLUE].map((one) => color && { use: color.use, channel: one });
  return packed(images, [...rgb, { ...opacity, channel }]);
}

export function metallicWithRoughness(
  images: Images,
  metallic: OpenedMap | undefined,
  roughness: OpenedMap | undefined,
): Promise<TextureUse | undefined> {
  const isPacked = roughness?.channel === GREEN && metallic?.channel === BLUE;
  if (isPacked && metallic.use.image === roughness.use.image) return Promise.resolve(roughness.use);
  return packed(images, [undefined, roughness, metallic]);
}

/** A small copy, to tell what kind of map an image is. Empty if it cannot be decoded, which is reported later. */
const thumbnail = (images: Images, image: ImageSource): Promise<Uint8Array> =>
  images.pixels(image, { width: 16, height: 16 }).then(
    ({ data }) => data,
    () => new Uint8Array(),
  );

async function hasCutOut(images: Images, image: ImageSource): Promise<boolean> {
  return (
    image.stores === 'alpha' && (await thumbnail(images, image)).some((value, i) => i % 4 === ALPHA && value < 255)
  );
}

/** Exporters put normal maps in the slot for bump maps. On the whole, a normal map points straight out. */
async function isNormalMap(images: Images, image: ImageSource): Promise<boolean> {
  const mean = [0, 0, 0, 0];
  (await thumbnail(images, image)).forEach((value, i) => (mean[i % 4] += value / 256));
  return mean[BLUE] > 180 && mean[BLUE] - Math.max(mean[0], mean[GREEN]) > 20;
}

/** By central differences, which wrap round as a tiling texture does. */
function normalsOfHeights({ data, width, height }: Pixels): Pixels {
  const normals = new Uint8Array(data.length);
  const heightAt = (x: number, y: number): number =>
    data[(((y + height) % height) * width + ((x + width) % width)) * 4];
  const slope = (BUMP_HEIGHT * width) / 255 / 2;
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at += 4) {
      const right = (heightAt(x - 1, y) - heightAt(x + 1, y)) * slope;
      const up = (heightAt(x, y + 1) - heightAt(x, y - 1)) * slope;
      const scale = 127.5 / Math.sqrt(right * right + up * up + 1);
      normals[at] = 128 + right * scale;
      normals[at + 1] = 128 + up * scale;
      normals[at + 2] = 128 + scale;
      normals[at + 3] = 255;
    }
  }
  return { data: normals, width, height };
}

export async function normalsOfBump(images: Images, bump: OpenedMap | undefined): Promise<TextureUse | undefined> {
  if (!bump || (await isNormalMap(images, bump.use.image))) return bump?.use;
  const heights = bump.use.image;
  const image = await images.derive(['bump', heights.key], heights.name, async () =>
    normalsOfHeights(await images.pixels(heights)),
  );
  return image && { ...bump.use, image };
}
