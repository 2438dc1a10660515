// Materials that draw nothing, such as those of collision boxes and other helpers.
import type { LoadContext } from '../../load-context.js';
import type { ImageSource, Material } from '../../scene/material.js';
import type { Model } from '../../scene/model.js';

/** Less than half a step of an 8-bit picture. */
const FAINTEST = 1 / 512;
/** An image that is clear all over compresses to less than this, so no other image is decoded to find out. */
const mayBeClear = ({ bytes, width, height }: ImageSource): boolean => bytes.length < 2048 + (width * height) / 50;

const clearImages = new WeakSet<ImageSource>();

/** Tells `isInvisible` of the models' textures that are clear all over. */
export async function findClearImages(models: Model[], { cache }: LoadContext): Promise<void> {
  const seeThrough = models.flatMap(({ materials }) => materials).filter(({ alphaMode }) => alphaMode !== 'opaque');
  const images = new Set(seeThrough.flatMap(({ textures }) => textures.baseColor?.image ?? []).filter(mayBeClear));
  for (const image of images) {
    const isClear = async (): Promise<boolean> => {
      const { decodeImage } = await import('../../codecs/decode/decode-image.js');
      const { rgba } = await decodeImage(image, { level: 0, srgb: true });
      for (let at = 3; at < rgba.length; at += 4) if (rgba[at] > 0) return false;
      return true;
    };
    // An image that cannot be read is reported when it is to be drawn.
    if (await cache.get(`is clear ${image.key}`, isClear, { bytes: () => 64 }).catch(() => false))
      clearImages.add(image);
  }
}

export function isInvisible({ alphaMode, values, textures, expressions }: Material): boolean {
  if (alphaMode === 'opaque' || expressions?.inputs.alpha || expressions?.inputs.alphaCutoff) return false;
  const alpha = textures.baseColor && clearImages.has(textures.baseColor.image) ? 0 : values.alpha;
  return alpha < (alphaMode === 'mask' ? values.alphaCutoff : FAINTEST);
}
