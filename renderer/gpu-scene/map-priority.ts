import type { Material, TextureSlot } from '../scene/material.js';

/** Where a shader cannot bind all of a material's maps, those with the lowest numbers are kept. */
const MAP_PRIORITY: Record<TextureSlot, number> = {
  baseColor: 0,
  normal: 1,
  metallicRoughness: 2,
  specularGlossiness: 2,
  emission: 3,
  transmission: 4,
  sheenColor: 5,
  iridescence: 6,
  clearcoat: 7,
  anisotropy: 8,
  iridescenceThickness: 9,
  specularColor: 10,
  specular: 11,
  thickness: 12,
  occlusion: 13,
  clearcoatNormal: 14,
  clearcoatRoughness: 15,
  sheenRoughness: 16,
};

const reduced = new WeakMap<Material, Material>();

/** The material without its least important map. It is the same object each time, so that its binding is kept. */
export function withoutLeastMap(material: Material): Material {
  if (!reduced.has(material)) {
    const rank = ([slot]: [string, unknown]): number => MAP_PRIORITY[slot as TextureSlot];
    const maps = Object.entries(material.textures).sort((a, b) => rank(a) - rank(b));
    reduced.set(material, { ...material, textures: Object.fromEntries(maps.slice(0, -1)) });
  }
  return reduced.get(material)!;
}
