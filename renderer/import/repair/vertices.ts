// Operations on all the vertex arrays of a primitive.
import { emptyBox, type Box } from '../../math/box.js';
import type { Vec3 } from '../../math/vector.js';
import type { ModelPrimitive } from '../../scene/model.js';
import type { ModelSource } from '../model-source.js';

export const CORNERS = { points: 1, lines: 2, triangles: 3 };

export const vectorAt = (values: Float32Array, i: number): Vec3 => [
  values[i * 3],
  values[i * 3 + 1],
  values[i * 3 + 2],
];

export const allFinite = (values: Float32Array): boolean => {
  // Zero times anything finite is zero, and NaN spreads, so the loop needs no branch.
  let poison = 0;
  for (let i = 0; i < values.length; i++) poison += values[i] * 0;
  return poison === 0;
};

/** The box around the vertices that `indices` use. A file's own `min` and `max` are too often wrong to rely on. */
export function boundsOfUsed(positions: Float32Array, indices: Uint32Array): Box {
  const used = new Uint8Array(positions.length / 3);
  for (let i = 0; i < indices.length; i++) used[indices[i]] = 1;
  const { min, max } = emptyBox();
  for (let vertex = 0; vertex < used.length; vertex++) {
    if (!used[vertex]) continue;
    for (let axis = 0; axis < 3; axis++) {
      const value = positions[vertex * 3 + axis];
      if (value < min[axis]) min[axis] = value;
      if (value > max[axis]) max[axis] = value;
    }
  }
  return { min, max };
}

/** A primitive whose vertex `i` is a copy of vertex `sources[i]`, and which draws `indices`. */
export function gatherVertices(
  source: ModelSource,
  primitive: ModelPrimitive,
  sources: Uint32Array,
  indices: Uint32Array,
): ModelPrimitive {
  const { geometry, targets, influences } = primitive;
  const count = geometry.positions.length / 3;

  function gather<T extends Float32Array | Uint16Array | undefined>(values: T): T {
    if (!values) return values;
    const width = values.length / count;
    const length = sources.length * width;
    const out =
      values instanceof Uint16Array ? source.allocate(Uint16Array, length) : source.allocate(Float32Array, length);
    for (let i = 0, to = 0; i < sources.length; i++) {
      for (let c = 0, from = sources[i] * width; c < width; c++) out[to++] = values[from + c];
    }
    return out as T;
  }

  const custom = Object.entries(geometry.custom).map(([name, { values, components }]) => [
    name,
    { values: gather(values), components },
  ]);
  return {
    ...primitive,
    geometry: {
      ...geometry,
      indices,
      positions: gather(geometry.positions),
      normals: gather(geometry.normals),
      tangents: gather(geometry.tangents),
      uv0: gather(geometry.uv0),
      uv1: gather(geometry.uv1),
      colors: gather(geometry.colors),
      custom: Object.fromEntries(custom),
    },
    targets: targets.map((target) => ({
      positions: gather(target.positions),
      normals: gather(target.normals),
      tangents: gather(target.tangents),
    })),
    influences: influences && { ...influences, joints: gather(influences.joints), weights: gather(influences.weights) },
  };
}

/** Keeps only the vertices in use. Primitives that share one large array would otherwise each upload and pose all of it. */
export function dropUnusedVertices(source: ModelSource, primitive: ModelPrimitive): ModelPrimitive {
  const { indices, positions } = primitive.geometry;
  if (indices.length >= positions.length / 3) return primitive;
  // Holds each vertex's new index plus one.
  const places = new Uint32Array(positions.length / 3);
  const sources = new Uint32Array(indices.length);
  const renumbered = source.allocate(Uint32Array, indices.length);
  let count = 0;
  for (let i = 0; i < indices.length; i++) {
    if (places[indices[i]] === 0) {
      sources[count] = indices[i];
      places[indices[i]] = ++count;
    }
    renumbered[i] = places[indices[i]] - 1;
  }
  return gatherVertices(source, primitive, sources.subarray(0, count), renumbered);
}
