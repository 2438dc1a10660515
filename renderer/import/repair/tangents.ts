// Generates MikkTSpace tangents (Mikkelsen 2008) with meshoptimizer. Normal maps are baked against them, so glTF asks for
// them where a file has none. Only a primitive whose material needs a tangent frame pays for this.
import type { Material, TextureUse } from '../../scene/material.js';
import type { ModelPrimitive } from '../../scene/model.js';
import type { ModelSource } from '../model-source.js';
import { allFinite, gatherVertices } from './vertices.js';

/** Corners of a vertex whose tangents are within about two degrees share one. */
const SAME_DIRECTION = 0.9995;

/** The texture whose coordinates orient a material's tangent frame, if it has a use for one. */
export function tangentTextureOf({ textures, unlit }: Material): TextureUse | undefined {
  return unlit ? undefined : (textures.normal ?? textures.clearcoatNormal ?? textures.anisotropy);
}

/** Applies a texture's rotation and scale to the coordinates, since its texels refer to the image's own axes. */
function turnUvs(uvs: Float32Array, transform: TextureUse['transform']): Float32Array {
  if (!transform) return uvs;
  const [cos, sin] = [Math.cos(transform.rotation), Math.sin(transform.rotation)];
  const turned = new Float32Array(uvs.length);
  for (let i = 0; i < uvs.length; i += 2) {
    const u = uvs[i] * transform.scale[0];
    const v = uvs[i + 1] * transform.scale[1];
    turned[i] = cos * u + sin * v;
    turned[i + 1] = cos * v - sin * u;
  }
  return turned;
}

/** Moves tangents from corners to vertices. A vertex whose corners disagree, as on a mirror seam, is split. */
function weldCorners(source: ModelSource, primitive: ModelPrimitive, corners: Float32Array): ModelPrimitive {
  const { indices, positions } = primitive.geometry;
  let count = positions.length / 3;
  const capacity = count + indices.length;
  const sources = new Uint32Array(capacity);
  for (let vertex = 0; vertex < count; vertex++) sources[vertex] = vertex;
  // For each vertex, the corner whose tangent it has, and the next copy of the same vertex.
  const cornerOf = new Int32Array(capacity).fill(-1);
  const nextCopy = new Uint32Array(capacity);
  const welded = source.allocate(Uint32Array, indices.length);

  const agree = (a: number, b: number): boolean =>
    corners[a + 3] === corners[b + 3] &&
    corners[a] * corners[b] + corners[a + 1] * corners[b + 1] + corners[a + 2] * corners[b + 2] > SAME_DIRECTION;

  for (let corner = 0; corner < indices.length; corner++) {
    let vertex = indices[corner];
    // The search is cut off so that the hub of a huge fan costs copies rather than quadratic time.
    for (let tries = 0; cornerOf[vertex] >= 0 && !agree(cornerOf[vertex] * 4, corner * 4); tries++) {
      if (nextCopy[vertex] === 0 || tries === 8) {
        sources[count] = indices[corner];
        nextCopy[vertex] = count++;
      }
      vertex = nextCopy[vertex];
    }
    if (cornerOf[vertex] < 0) cornerOf[vertex] = corner;
    welded[corner] = vertex;
  }

  const tangents = source.allocate(Float32Array, count * 4);
  for (let vertex = 0; vertex < count; vertex++) {
    const from = Math.max(cornerOf[vertex], 0) * 4;
    // glTF's V runs down the image, which turns the bitangent round.
    for (let c = 0; c < 4; c++) tangents[vertex * 4 + c] = c < 3 ? corners[from + c] : -corners[from + c];
  }
  const isSplit = count > positions.length / 3;
  const split = isSplit ? gatherVertices(source, primitive, sources.subarray(0, count), welded) : primitive;
  return { ...split, geometry: { ...split.geometry, tangents } };
}

/** The primitive with tangents for `texture`, if it has none and has what it takes to make them. */
export async function withTangents(
  source: ModelSource,
  primitive: ModelPrimitive,
  texture: TextureUse,
): Promise<ModelPrimitive> {
  const { topology, indices, positions, normals, tangents, uv0, uv1 } = primitive.geometry;
  const uvs = texture.uvSet === 0 ? uv0 : uv1;
  if (tangents || topology !== 'triangles' || !normals || !uvs) return primitive;

  const { MeshoptTangents } = await import('meshoptimizer/tangents');
  await MeshoptTangents.ready;
  source.reserve(indices.length * 4 * Float32Array.BYTES_PER_ELEMENT);
  const turned = turnUvs(uvs, texture.transform);
  const corners = MeshoptTangents.generateTangents(indices, positions, 3, normals, 3, turned, 2, ['Compatible']);
  // Coordinates near the end of float32's range overflow; the renderer then derives a frame for each pixel.
  return allFinite(corners) ? weldCorners(source, primitive, corners) : primitive;
}
