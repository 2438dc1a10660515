// How small a texture may be decoded without the picture showing it.
import { QUALITY } from '../document/quality.js';
import type { Geometry } from '../scene/geometry.js';
import {
  TEXTURE_SLOTS,
  type Material,
  type ImageSource,
  type TextureSlot,
  type TextureUse,
} from '../scene/material.js';
import { cutOutLevel, hasTightAtlas } from '../shading/material-features.js';
import { mipFilterKey, type LevelOptions } from '../textures/mip-filters.js';
import { pixelsPerMetre } from '../view/frustum.js';
import { viewPlanes, type View } from '../view/view.js';
import type { InstanceTable } from './instance-table.js';
import { alphaFilter, atlasFilter, type TextureUser } from './texture-filters.js';

const TRIANGLES_MEASURED = 512;
const VERTICES_MEASURED = 500_000;
/** The share of a texture that may be stretched more than its size is chosen for. */
const STRETCHED_SHARE = 0.25;
/** What only reflections and shadows show is decoded at about this size. */
const UNSEEN_SIDE = 256;
/** The same for colours in a scene that has a mirror, which is a metal below this roughness. */
const MIRRORED_SIDE = 1024;
const MIRROR_ROUGHNESS = 0.2;

/** The eye finds less detail in these than in colour. */
const DETAIL_SHOWN: Partial<Record<TextureSlot, number>> = {
  normal: 0.8,
  emission: 0.8,
  metallicRoughness: 0.7,
  occlusion: 0.4,
};
/** A cut-out's edge is an outline, which must be as sharp as any other. */
const CUT_OUT_DETAIL = 2;
const TIGHT_ATLAS_DETAIL = 3;
/** Below this side a texture costs little, and keeps twice as many. */
const CHEAP_SIDE = 1024;

function detailShown(material: Material, slot: TextureSlot): number {
  if (slot !== 'baseColor') return DETAIL_SHOWN[slot] ?? 1;
  if (cutOutLevel(material) !== undefined) return CUT_OUT_DETAIL;
  return hasTightAtlas(material) ? TIGHT_ATLAS_DETAIL : 1;
}

const densities = [new WeakMap<Geometry, number>(), new WeakMap<Geometry, number>()];

/** Texture coordinates for each unit of length, where the texture is stretched most. */
function uvDensity(geometry: Geometry, uvSet: 0 | 1): number {
  const { indices, positions, topology } = geometry;
  const uvs = uvSet ? geometry.uv1 : geometry.uv0;
  if (!uvs || topology !== 'triangles') return 0;
  if (densities[uvSet].has(geometry)) return densities[uvSet].get(geometry)!;
  const samples: { texels: number; density: number }[] = [];
  const step = Math.ceil(indices.length / 3 / TRIANGLES_MEASURED) * 3;
  for (let i = 0; i < indices.length; i += step) {
    const edge = (values: Float32Array, size: number, corner: number, axis: number): number =>
      values[indices[i + corner] * size + axis] - values[indices[i] * size + axis];
    const span = (values: Float32Array, size: number, a: number, b: number): number =>
      edge(values, size, 1, a) * edge(values, size, 2, b) - edge(values, size, 1, b) * edge(values, size, 2, a);
    const area = Math.hypot(span(positions, 3, 0, 1), span(positions, 3, 1, 2), span(positions, 3, 2, 0));
    const texels = Math.abs(span(uvs, 2, 0, 1));
    if (area > 0) samples.push({ texels, density: Math.sqrt(texels / area) });
  }
  let left = samples.reduce((sum, { texels }) => sum + texels, 0) * STRETCHED_SHARE;
  const density =
    samples.sort((a, b) => a.density - b.density).find(({ texels }) => (left -= texels) <= 0)?.density ?? 0;
  densities[uvSet].set(geometry, density);
  return density;
}

/** For each batch, the most pixels that a unit of its geometry covers in any view; zero if none sees it. */
function magnifications(table: InstanceTable, views: View[]): Float32Array {
  const largest = new Float32Array(table.batches.length);
  const textured = table.where(({ material }) => Object.keys(material.textures).length > 0);
  const coordinatesOf = (instance: number): number => table.batches[table.batchOf[instance]].geometry.positions.length;
  const few =
    textured.reduce((sum, instance) => sum + coordinatesOf(instance), 0) * views.length <= 3 * VERTICES_MEASURED;
  for (const view of views) {
    for (const instance of table.cull(viewPlanes(view), textured)) {
      const distance = few ? table.distanceToShape(instance, view.origin) : table.distanceTo(instance, view.origin);
      const pixels = pixelsPerMetre(view, distance) * table.scales[instance];
      largest[table.batchOf[instance]] = Math.max(largest[table.batchOf[instance]], pixels);
    }
  }
  return largest;
}

/** Equal for the slots of materials that can share one texture on the device. */
export const textureId = (material: Material, slot: TextureSlot): string =>
  `${material.textures[slot]!.image.key} ${TEXTURE_SLOTS[slot]} ${mipFilterKey(alphaFilter(material, slot))}`;

/** The batches that read each texture, by `textureId`. */
export function textureUsers(table: InstanceTable): Map<string, TextureUser[]> {
  const users = new Map<string, TextureUser[]>();
  for (const batch of table.batches) {
    for (const slot of Object.keys(batch.material.textures) as TextureSlot[]) {
      const id = textureId(batch.material, slot);
      if (!users.get(id)?.push({ batch, slot })) users.set(id, [{ batch, slot }]);
    }
  }
  return users;
}

/** The first mipmap level that the views need, by `textureId`. */
export function textureLevels(table: InstanceTable, views: View[], quality: keyof typeof QUALITY): Map<string, number> {
  const levels = new Map<string, number>();
  const pixelsPerUnit = magnifications(table, views);
  const anyMirror = table.batches.some(
    ({ material: { values } }) => values.metallic > 0.5 && values.roughness < MIRROR_ROUGHNESS,
  );
  table.batches.forEach(({ geometry, material }, index) => {
    for (const [slot, use] of Object.entries(material.textures) as [TextureSlot, TextureUse][]) {
      const side = Math.min(use.image.width, use.image.height);
      const repeats = Math.min(...(use.transform?.scale ?? [1]).map(Math.abs));
      const texelsPerUnit = uvDensity(geometry, use.uvSet) * repeats * side;
      const detail = detailShown(material, slot);
      const surplus = pixelsPerUnit[index]
        ? texelsPerUnit / (pixelsPerUnit[index] * QUALITY[quality].picture.texelsPerPixel * detail)
        : side / (anyMirror && TEXTURE_SLOTS[slot] ? MIRRORED_SIDE : UNSEEN_SIDE);
      const reduction = Math.max(surplus / 2, Math.min(surplus, side / CHEAP_SIDE));
      const level = Math.floor(Math.log2(Math.max(Math.min(reduction, side / 16), 1)));
      const id = textureId(material, slot);
      levels.set(id, Math.min(level, levels.get(id) ?? Infinity));
    }
  });
  return levels;
}

/** How each texture of the table's materials is to be decoded, by `textureId`. */
export function wantedTextures(
  table: InstanceTable,
  views: View[],
  quality: keyof typeof QUALITY,
): Map<string, { image: ImageSource; options: LevelOptions }> {
  const levels = textureLevels(table, views, quality);
  return new Map(
    [...textureUsers(table)].map(([id, users]) => {
      const [{ batch, slot }] = users;
      const filter = alphaFilter(batch.material, slot) ?? atlasFilter(users);
      const options = { level: levels.get(id)!, srgb: TEXTURE_SLOTS[slot], filter };
      return [id, { image: batch.material.textures[slot]!.image, options }];
    }),
  );
}
