// Morph targets and skins, by linear blending. They run on the CPU, at one pass over the vertices for each new pose, so
// that bounds, framing, culling and shadows all see the posed vertices.
import { emptyBox, type Box } from '../../math/box.js';
import type { Geometry } from '../../scene/geometry.js';
import type { ModelPrimitive, MorphTarget } from '../../scene/model.js';

type Vertices = Pick<Geometry, 'positions' | 'normals' | 'tangents'>;

function morphed(
  base: Float32Array,
  stride: number,
  offsets: (Float32Array | undefined)[],
  weights: number[],
): Float32Array {
  let result = base;
  for (const [target, offset] of offsets.entries()) {
    const weight = weights[target];
    if (!offset || !weight) continue;
    if (result === base) result = base.slice();
    for (let from = 0, to = 0; from < offset.length; from += 3, to += stride) {
      for (let axis = 0; axis < 3; axis++) result[to + axis] += weight * offset[from + axis];
    }
  }
  return result;
}

function morph({ positions, normals, tangents }: Vertices, targets: MorphTarget[], weights: number[]): Vertices {
  const offsets = (kind: keyof MorphTarget): (Float32Array | undefined)[] => targets.map((target) => target[kind]);
  return {
    positions: morphed(positions, 3, offsets('positions'), weights),
    normals: normals && morphed(normals, 3, offsets('normals'), weights),
    tangents: tangents && morphed(tangents, 4, offsets('tangents'), weights),
  };
}

function writeUnit(into: Float32Array, at: number, x: number, y: number, z: number): void {
  const factor = 1 / (Math.sqrt(x * x + y * y + z * z) || 1);
  into[at] = x * factor;
  into[at + 1] = y * factor;
  into[at + 2] = z * factor;
}

const determinant = (m: Float64Array): number =>
  m[0] * (m[5] * m[10] - m[6] * m[9]) + m[1] * (m[6] * m[8] - m[4] * m[10]) + m[2] * (m[4] * m[9] - m[5] * m[8]);

/**
 * Uses the cofactors of `m`, which are its inverse transpose up to a factor, and exist even where a joint has no size.
 * @param sign Of the determinant of `m`.
 */
function skinNormal(m: Float64Array, sign: number, normals: Float32Array, at: number): void {
  const [x, y, z] = [normals[at], normals[at + 1], normals[at + 2]];
  const [a, b, c] = [m[5] * m[10] - m[6] * m[9], m[6] * m[8] - m[4] * m[10], m[4] * m[9] - m[5] * m[8]];
  writeUnit(
    normals,
    at,
    sign * (a * x + (m[9] * m[2] - m[10] * m[1]) * y + (m[1] * m[6] - m[2] * m[5]) * z),
    sign * (b * x + (m[10] * m[0] - m[8] * m[2]) * y + (m[2] * m[4] - m[0] * m[6]) * z),
    sign * (c * x + (m[8] * m[1] - m[9] * m[0]) * y + (m[0] * m[5] - m[1] * m[4]) * z),
  );
}

/** `mirrored` marks the vertices that their joints mirror, and is absent if there are none. */
function skin(
  rest: Vertices,
  influences: NonNullable<ModelPrimitive['influences']>,
  matrices: Float64Array,
): Vertices & { mirrored?: Uint8Array } {
  const { perVertex, joints, weights } = influences;
  const [positions, normals, tangents] = [rest.positions.slice(), rest.normals?.slice(), rest.tangents?.slice()];
  const m = new Float64Array(16);
  let mirrored: Uint8Array | undefined;
  for (let vertex = 0; vertex * 3 < positions.length; vertex++) {
    const first = vertex * perVertex;
    let total = 0;
    for (let i = first; i < first + perVertex; i++) total += weights[i];
    m.fill(0);
    for (let i = first; i < first + perVertex; i++) {
      // Exporters leave weights that do not sum to one, and vertices with none: those follow their first joint.
      const weight = total > 0 ? weights[i] / total : Number(i === first);
      if (weight !== 0) for (let k = 0, from = joints[i] * 16; k < 15; k++) m[k] += weight * matrices[from + k];
    }
    const at = vertex * 3;
    const [x, y, z] = [positions[at], positions[at + 1], positions[at + 2]];
    for (let axis = 0; axis < 3; axis++) {
      positions[at + axis] = m[axis] * x + m[4 + axis] * y + m[8 + axis] * z + m[12 + axis];
    }
    const sign = determinant(m) < 0 ? -1 : 1;
    if (sign < 0) (mirrored ??= new Uint8Array(positions.length / 3))[vertex] = 1;
    if (normals) skinNormal(m, sign, normals, at);
    if (tangents) {
      tangents[vertex * 4 + 3] *= sign;
      const [u, v, w] = [tangents[vertex * 4], tangents[vertex * 4 + 1], tangents[vertex * 4 + 2]];
      writeUnit(
        tangents,
        vertex * 4,
        m[0] * u + m[4] * v + m[8] * w,
        m[1] * u + m[5] * v + m[9] * w,
        m[2] * u + m[6] * v + m[10] * w,
      );
    }
  }
  return { positions, normals, tangents, mirrored };
}

/** A mirror turns triangles inside out, so those with most of their vertices mirrored are wound the other way. */
function rewound(indices: Uint32Array, mirrored: Uint8Array): Uint32Array {
  const result = indices.slice();
  for (let at = 0; at < indices.length; at += 3) {
    if (mirrored[indices[at]] + mirrored[indices[at + 1]] + mirrored[indices[at + 2]] < 2) continue;
    result[at + 1] = indices[at + 2];
    result[at + 2] = indices[at + 1];
  }
  return result;
}

function usedBounds(positions: Float32Array, indices: Uint32Array): Box {
  const { min, max } = emptyBox();
  for (let i = 0; i < indices.length; i++) {
    for (let axis = 0; axis < 3; axis++) {
      const value = positions[indices[i] * 3 + axis];
      if (value < min[axis]) min[axis] = value;
      if (value > max[axis]) max[axis] = value;
    }
  }
  return { min, max };
}

/**
 * The primitive's geometry, morphed by `weights` and then skinned by `joints`, a column-major matrix for each.
 * With `shapeOnly`, normals and tangents are left out.
 */
export function deform(
  { geometry, targets, influences }: ModelPrimitive,
  weights: number[],
  joints: Float64Array | undefined,
  shapeOnly: boolean,
): Geometry {
  const skinned = influences && joints;
  if (!skinned && !targets.some((_, target) => weights[target])) return geometry;
  const shaped = morph(shapeOnly ? { positions: geometry.positions } : geometry, targets, weights);
  const { mirrored, ...vertices } = skinned ? skin(shaped, influences, joints) : { ...shaped, mirrored: undefined };
  const indices =
    mirrored && geometry.topology === 'triangles' ? rewound(geometry.indices, mirrored) : geometry.indices;
  const bounds = usedBounds(vertices.positions, geometry.indices);
  return { ...geometry, ...vertices, indices, bounds, key: undefined, details: undefined };
}
