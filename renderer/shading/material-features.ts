import type { MaterialInput } from '../document/material-inputs.js';
import { imageFormatOf } from '../files/signatures.js';
import type { Material } from '../scene/material.js';

/** Which pass draws a surface. Masked materials are opaque. */
export type SurfaceKind = 'opaque' | 'transmissive' | 'blended';

function mayBeSet({ values, expressions }: Material, input: MaterialInput): boolean {
  const value = values[input];
  return Boolean(expressions?.inputs[input]) || (typeof value === 'number' ? value > 0 : value.some(Boolean));
}

const transmits = (material: Material): boolean => !material.unlit && mayBeSet(material, 'transmission');

export function surfaceKind(material: Material): SurfaceKind {
  if (transmits(material)) return 'transmissive';
  return material.alphaMode === 'blend' ? 'blended' : 'opaque';
}

/** Whether nothing shows or shines through any part of it. */
export const isSolid = (material: Material): boolean => material.alphaMode === 'opaque' && !transmits(material);

/** For a material that a texture cuts holes in, the alpha that a texel needs to be solid. */
export function cutOutLevel(material: Material): number | undefined {
  const { alphaMode, textures, values, expressions } = material;
  const image = textures.baseColor?.image;
  if (alphaMode !== 'mask' || !image || transmits(material)) return undefined;
  if (expressions?.inputs.alpha ?? expressions?.inputs.alphaCutoff) return undefined;
  const hasAlpha = image.stores === 'alpha' || imageFormatOf(image.bytes) === 'KTX2';
  return hasAlpha && values.alpha > 0 && image.width * image.height > 1 ? values.alphaCutoff / values.alpha : undefined;
}

/** Whether its base colour's sampler filters, but asks for no mipmaps. See atlas.wgsl. */
export function hasTightAtlas({ textures: { baseColor }, alphaMode }: Material): boolean {
  if (!baseColor || baseColor.transform || alphaMode !== 'opaque') return false;
  return baseColor.sampler.mipmapFilter === 'none' && baseColor.sampler.minFilter === 'linear';
}

/** Whether it is glass that displaces or blurs what is behind it. */
export const bendsLight = (material: Material): boolean =>
  transmits(material) && (mayBeSet(material, 'thickness') || mayBeSet(material, 'roughness'));

/** What a material's shader contains: it pays for nothing else. */
export function materialFlags(material: Material): Record<string, boolean> {
  const uses = (input: MaterialInput): boolean => mayBeSet(material, input);
  const layers = {
    CLEARCOAT: uses('clearcoat'),
    SHEEN: uses('sheenColor'),
    TRANSMISSION: transmits(material),
    IRIDESCENCE: uses('iridescence'),
    SPECULAR_GLOSSINESS: material.specularGlossiness,
  };
  const matte = !uses('specular') && !uses('metallic') && !Object.values(layers).includes(true);
  return {
    ...layers,
    MATTE: matte,
    ANISOTROPY: uses('anisotropy') && !matte,
    VOLUME: layers.TRANSMISSION && uses('thickness'),
    DISPERSION: layers.TRANSMISSION && uses('thickness') && uses('dispersion'),
    UNLIT: material.unlit,
    ALPHA_MASK: material.alphaMode === 'mask',
    ALPHA_BLEND: material.alphaMode === 'blend',
    GRAPH: Boolean(material.expressions),
  };
}
