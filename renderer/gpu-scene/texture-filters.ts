// Which kind of mipmaps each material's base colour gets.
import type { Material, TextureSlot } from '../scene/material.js';
import { cutOutLevel } from '../shading/material-features.js';
import type { MipFilter } from '../textures/mip-filters.js';
import { staysInImage, type UvMesh } from '../textures/uv-islands.js';
import type { Batch } from './instance-table.js';

export interface TextureUser {
  batch: Batch;
  slot: TextureSlot;
}

/** For a map whose alpha says where the material shows. */
export function alphaFilter(material: Material, slot: TextureSlot): MipFilter | undefined {
  if (slot !== 'baseColor') return undefined;
  const cutoff = cutOutLevel(material);
  if (cutoff !== undefined) return { kind: 'cut-out', cutoff };
  const blends = material.alphaMode === 'blend' && !material.expressions;
  return blends && material.textures.baseColor?.image.stores === 'alpha' ? { kind: 'blended' } : undefined;
}

/** For an image that these batches use as a base colour, if their own coordinates say which texels they read. */
export function atlasFilter(users: TextureUser[]): MipFilter | undefined {
  const meshes: UvMesh[] = [];
  let likely = false;
  if (!users.some(({ slot }) => slot === 'baseColor')) return undefined;
  for (const {
    batch: { geometry, material },
    slot,
  } of users) {
    const { uvSet, transform, sampler } = material.textures[slot]!;
    const uvs = uvSet ? geometry.uv1 : geometry.uv0;
    if (!uvs || transform || geometry.topology !== 'triangles' || geometry.details || !staysInImage(uvs))
      return undefined;
    meshes.push({ uvs, indices: geometry.indices });
    likely ||= material.unlit || sampler.mipmapFilter === 'none';
  }
  return { kind: 'atlas', meshes, likely };
}
