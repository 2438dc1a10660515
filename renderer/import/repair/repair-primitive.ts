// What every primitive goes through, whatever its format. Each step is one pass over its vertices or triangles, and
// leaves the arrays of a sound primitive as they are.
import type { Material } from '../../scene/material.js';
import type { ModelPrimitive } from '../../scene/model.js';
import type { ModelSource } from '../model-source.js';
import { finiteGeometry } from './finite.js';
import { oriented } from './orientation.js';
import { tangentTextureOf, withTangents } from './tangents.js';
import { boundsOfUsed, dropUnusedVertices } from './vertices.js';

/**
 * The primitive as the renderer needs it, with its bounds, or undefined if it draws nothing.
 * @param place Begins a warning about it, as in `chair.glb: /meshes/0/primitives/1 (node "Seat")`.
 */
export async function repairPrimitive(
  source: ModelSource,
  read: ModelPrimitive,
  materials: Material[],
  place: string,
): Promise<ModelPrimitive | undefined> {
  const used = dropUnusedVertices(source, read);
  const geometry = finiteGeometry(source, used.geometry, place);
  if (geometry.indices.length === 0) return undefined;
  const bounded = { ...used, geometry: { ...geometry, bounds: boundsOfUsed(geometry.positions, geometry.indices) } };
  const primitive = oriented(source, bounded, materials, place);
  const worn = [read.material, ...read.variants.values()].map((index) => materials[index]);
  const texture = worn.map(tangentTextureOf).find((one) => one);
  return texture ? withTangents(source, primitive, texture) : primitive;
}
