import { imageSource } from '../../codecs/decode/image-source.js';
import { JobError } from '../../problems.js';
import type { ImageSource, TextureUse, Wrap } from '../../scene/material.js';
import type { BufferViews } from './buffer-views.js';
import type { Field } from './field.js';
import type { GltfFile } from './gltf-file.js';
import { decodeDataUri, isDataUri } from './uris.js';

type Sampler = TextureUse['sampler'];

/** A texture with the number of its TEXCOORD attribute, which is yet to be given one of the renderer's two sets. */
export type FileTexture = Omit<TextureUse, 'uvSet'> & { texCoord: number };

const WRAPS: Record<number, Wrap> = { 10497: 'repeat', 33071: 'clamp-to-edge', 33648: 'mirror-repeat' };
const FILTERS: Record<number, Pick<Sampler, 'minFilter' | 'mipmapFilter'>> = {
  9728: { minFilter: 'nearest', mipmapFilter: 'none' },
  9729: { minFilter: 'linear', mipmapFilter: 'none' },
  9984: { minFilter: 'nearest', mipmapFilter: 'nearest' },
  9985: { minFilter: 'linear', mipmapFilter: 'nearest' },
  9986: { minFilter: 'nearest', mipmapFilter: 'linear' },
  9987: { minFilter: 'linear', mipmapFilter: 'linear' },
};
const IMAGE_EXTENSIONS = ['EXT_texture_webp', 'EXT_texture_avif', 'KHR_texture_basisu'];

function readSampler(file: GltfFile, reference: Field): Sampler {
  const sampler = reference.exists ? reference.elementOf(file.root.get('samplers')) : reference;
  function setting<T>(key: string, table: Record<number, T>, fallback: number): T {
    const field = sampler.get(key);
    const chosen = table[field.number(fallback)];
    if (!chosen) file.warn('invalid-value', field.describe(`is ${field.value}, so the default was used`));
    return chosen ?? table[fallback];
  }
  return {
    wrapU: setting('wrapS', WRAPS, 10497),
    wrapV: setting('wrapT', WRAPS, 10497),
    magFilter: setting('magFilter', FILTERS, 9729).minFilter,
    ...setting('minFilter', FILTERS, 9987),
  };
}

/** Finds the images that materials use, and reads their headers. One that is missing or unreadable is a warning. */
export class Textures {
  private readonly images = new Map<number, Promise<ImageSource | undefined>>();

  constructor(
    private readonly file: GltfFile,
    private readonly views: BufferViews,
  ) {}

  /** @param info A glTF `textureInfo`. */
  async read(info: Field): Promise<FileTexture | undefined> {
    const texture = info.get('index').elementOf(this.file.root.get('textures'));
    const sampler = readSampler(this.file, texture.get('sampler'));
    const placement = info.extension('KHR_texture_transform');
    const texCoord = placement.get('texCoord').count(info.get('texCoord').count(0));
    const transform: TextureUse['transform'] = {
      offset: placement.get('offset').numbers([0, 0]),
      rotation: placement.get('rotation').number(0),
      scale: placement.get('scale').numbers([1, 1]),
    };
    const image = await this.imageOf(texture);
    return image && { image, sampler, texCoord, ...(placement.exists && { transform }) };
  }

  private async imageOf(texture: Field): Promise<ImageSource | undefined> {
    const holders = [...IMAGE_EXTENSIONS.map((name) => texture.extension(name)), texture];
    const sources = holders.map((holder) => holder.get('source')).filter((source) => source.exists);
    if (sources.length === 0) this.file.warn('missing-texture', texture.describe('has no image in a supported format'));
    const list = this.file.root.get('images');
    for (const source of sources) {
      const index = source.indexIn(list);
      if (!this.images.has(index)) this.images.set(index, this.readImage(list.at(index)));
      const image = await this.images.get(index);
      if (image) return image;
    }
    return undefined;
  }

  private async readImage(image: Field): Promise<ImageSource | undefined> {
    const { file } = this;
    const found = await this.locate(image);
    if (!found) return undefined;
    try {
      return await imageSource(found.bytes, found.name, file.limits, found.key);
    } catch (error) {
      if (!(error instanceof JobError) || error.code !== 'invalid-image') throw error;
      file.warn('unreadable-texture', `${file.root.fileName}: a texture was left out. ${error.message}`);
      return undefined;
    }
  }

  private async locate(image: Field): Promise<Pick<ImageSource, 'bytes' | 'name' | 'key'> | undefined> {
    const { file } = this;
    const uri = image.get('uri').string('');
    if (uri === '' || isDataUri(uri)) {
      const bytes = uri === '' ? this.views.get(image.get('bufferView')).bytes : decodeDataUri(image.get('uri'));
      const place = `${file.root.fileName}#${image.pointer}`;
      return { bytes, name: image.name ? `${place} (${image.name})` : place, key: `${file.key}${image.pointer}` };
    }
    const linked = file.linked.get(uri);
    if (linked) return { bytes: await file.read(linked), name: uri, key: linked.hash };
    file.warn('missing-texture', `${file.root.fileName}: the texture "${uri}" was not found, and was left out.`);
    return undefined;
  }
}
