// What rays need to know of a material: how to treat it during traversal, and what of it to evaluate at a hit.
import { decodeImage } from '../codecs/decode/decode-image.js';
import type { LoadContext } from '../load-context.js';
import type { Vec3 } from '../math/vector.js';
import { JobError } from '../problems.js';
import { TEXTURE_SLOTS, type ImageSource, type Material, type TextureSlot } from '../scene/material.js';
import { materialFlags } from '../shading/material-features.js';
import * as L from './layout.js';

export interface AlphaMap {
  width: number;
  height: number;
  texels: Uint8Array;
}

export interface RayMaterial {
  material: Material;
  /** Those of a batch's flags that the material decides. */
  flags: number;
  /** The share of light that passes straight through. */
  tint: Vec3;
  alphaMap?: AlphaMap;
  /** The material with only the textures that a narrow or a wide ray cone shows. */
  narrow: Material;
  wide: Material;
}

const WIDE_SLOTS = ['baseColor', 'metallicRoughness', 'emission', 'specularGlossiness', 'transmission'];
const NARROW_SLOTS = [...WIDE_SLOTS, 'normal', 'specular', 'thickness', 'clearcoat', 'clearcoatRoughness'];
const LARGEST_ALPHA_SIDE = 2048;
const MEAN_SIDE = 32;

function withTextures(material: Material, slots: string[]): Material {
  const textures = Object.fromEntries(Object.entries(material.textures).filter(([slot]) => slots.includes(slot)));
  return { ...material, textures };
}

const varies = ({ textures, expressions }: Material): boolean => Object.keys(textures).length > 0 || !!expressions;

const levelFor = ({ width, height }: ImageSource, side: number): number =>
  Math.max(Math.ceil(Math.log2(Math.max(width, height) / side)), 0);

/** The raster pass warns of a texture that cannot be read, and draws without it. */
function skipUnreadable(error: unknown): undefined {
  if (error instanceof JobError && error.code !== 'limit-exceeded') return undefined;
  throw error;
}

async function loadAlphaMap({ cache }: LoadContext, image: ImageSource): Promise<AlphaMap | undefined> {
  const decode = async (): Promise<AlphaMap | undefined> => {
    const { width, height, rgba } = await decodeImage(image, {
      level: levelFor(image, LARGEST_ALPHA_SIDE),
      srgb: true,
    });
    const texels = new Uint8Array(width * height);
    let least = 255;
    for (let i = 0; i < texels.length; i++) least = Math.min(least, (texels[i] = rgba[4 * i + 3]));
    return least < 255 ? { width, height, texels } : undefined;
  };
  return cache.get(`alpha map ${image.key}`, decode, { bytes: (map) => map?.texels.length ?? 0 }).catch(skipUnreadable);
}

/** Of red, green and blue, in linear light. */
async function meanTexel({ cache }: LoadContext, material: Material, slot: TextureSlot): Promise<Vec3> {
  const image = material.textures[slot]?.image;
  if (!image) return [1, 1, 1];
  const srgb = TEXTURE_SLOTS[slot];
  const average = async (): Promise<Vec3> => {
    const { width, height, rgba } = await decodeImage(image, { level: levelFor(image, MEAN_SIDE), srgb });
    const mean: Vec3 = [0, 0, 0];
    for (let i = 0; i < width * height * 4; i++) {
      if (i % 4 < 3) mean[i % 4] += (rgba[i] / 255) ** (srgb ? 2.2 : 1) / (width * height);
    }
    return mean;
  };
  const mean = await cache.get(`mean texel ${image.key} ${srgb}`, average, { bytes: () => 64 }).catch(skipUnreadable);
  return mean ?? [1, 1, 1];
}

async function tintOf(context: LoadContext, material: Material): Promise<Vec3> {
  const { values, expressions } = material;
  const slots = ['baseColor', 'transmission', 'metallicRoughness'] as const;
  const [color, [transmission], [, , metallic]] = await Promise.all(
    slots.map((slot) => meanTexel(context, material, slot)),
  );
  const clear = expressions?.inputs.transmission ? 1 : values.transmission * transmission;
  const share = clear * (expressions?.inputs.metallic ? 1 : 1 - values.metallic * metallic);
  // Light that arrives from all sides is reflected by about twice the reflectance at normal incidence, at each face.
  const reflected = Math.min(2.2 * ((values.ior - 1) / (values.ior + 1)) ** 2 * values.specular, 1);
  return values.baseColor.map((factor, channel) =>
    Math.min(Math.max(factor * color[channel] * share * (1 - reflected), 0), 1),
  ) as Vec3;
}

function alphaFlag({ alphaMode, expressions }: Material): number {
  if (alphaMode === 'opaque') return 0;
  if (expressions?.inputs.alpha || expressions?.inputs.alphaCutoff) return L.COMPUTED_ALPHA;
  return alphaMode === 'mask' ? L.MASKED : L.BLENDED;
}

export async function loadRayMaterial(context: LoadContext, material: Material): Promise<RayMaterial> {
  const narrow = withTextures(material, NARROW_SLOTS);
  const wide = withTextures(material, WIDE_SLOTS);
  const flags =
    alphaFlag(material) |
    (materialFlags(material).TRANSMISSION ? L.GLASS : 0) |
    (material.doubleSided ? 0 : L.ONE_SIDED) |
    (varies(narrow) ? L.VARIES_NARROW : 0) |
    (varies(wide) ? L.VARIES_WIDE : 0);
  const image = flags & (L.MASKED | L.BLENDED) ? material.textures.baseColor?.image : undefined;
  const [alphaMap, tint] = await Promise.all([
    image && loadAlphaMap(context, image),
    flags & L.GLASS ? tintOf(context, material) : ([0, 0, 0] as Vec3),
  ]);
  return { material, flags, tint, alphaMap, narrow, wide };
}
