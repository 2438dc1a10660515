// Mends triangles whose normals point the opposite way to their winding, as a mirror or a "flip normals" that was only
// half applied leaves them. They would be lit from behind, and so black, or culled from the front, and so inside out.
// A sample of the triangles clears a sound primitive, so that costs the same whatever its size.
import type { Geometry } from '../../scene/geometry.js';
import type { Material } from '../../scene/material.js';
import type { ModelPrimitive } from '../../scene/model.js';
import type { ModelSource } from '../model-source.js';

const SAMPLED_TRIANGLES = 512;
/** Normals that are further than this cosine from their triangle's plane take a side. */
const DECIDED = 0.5;
/** Less than this share of the area is a stray fold, which nobody will see. */
const LEAST_SHARE = 0.02;
/** Normals that were bent on purpose, as on leaves and hair, leave more than this share undecided. */
const MOST_UNDECIDED = 0.2;
/** A connected piece is mended if at least this share of its area is the wrong way round. */
const PIECE_SHARE = 0.8;

interface Facing {
  area: number;
  /** Between the winding's normal and the mean of the vertex normals. */
  cosine: number;
}

function measure({ positions: p, normals, indices }: Geometry, triangle: number, into: Facing): Facing {
  const [a, b, c, n] = [
    indices[triangle * 3] * 3,
    indices[triangle * 3 + 1] * 3,
    indices[triangle * 3 + 2] * 3,
    normals!,
  ];
  const [ux, uy, uz] = [p[b] - p[a], p[b + 1] - p[a + 1], p[b + 2] - p[a + 2]];
  const [vx, vy, vz] = [p[c] - p[a], p[c + 1] - p[a + 1], p[c + 2] - p[a + 2]];
  const [x, y, z] = [uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx];
  const [nx, ny, nz] = [n[a] + n[b] + n[c], n[a + 1] + n[b + 1] + n[c + 1], n[a + 2] + n[b + 2] + n[c + 2]];
  into.area = Math.sqrt(x * x + y * y + z * z);
  into.cosine = (x * nx + y * ny + z * nz) / (into.area * Math.sqrt(nx * nx + ny * ny + nz * nz)) || 0;
  return into;
}

function looksWrong(geometry: Geometry): boolean {
  const count = geometry.indices.length / 3;
  const facing = { area: 0, cosine: 0 };
  let [total, opposed, undecided] = [0, 0, 0];
  const samples = Math.min(count, SAMPLED_TRIANGLES);
  for (let i = 0; i < samples; i++) {
    const { area, cosine } = measure(geometry, Math.floor((i * count) / samples), facing);
    total += area;
    if (cosine < -DECIDED) opposed += area;
    else if (cosine < DECIDED) undecided += area;
  }
  return opposed > total * LEAST_SHARE && undecided < total * MOST_UNDECIDED;
}

/** For each vertex, one vertex that stands for all those that triangles join it to. */
function connectedPieces({ positions, indices }: Geometry): Uint32Array {
  const pieces = new Uint32Array(positions.length / 3).map((_, vertex) => vertex);
  function rootOf(vertex: number): number {
    while (pieces[vertex] !== vertex) vertex = pieces[vertex] = pieces[pieces[vertex]];
    return vertex;
  }
  for (let i = 0; i < indices.length; i++) pieces[rootOf(indices[i])] = rootOf(indices[i - (i % 3)]);
  return pieces.map((_, vertex) => rootOf(vertex));
}

/** Marks the vertices of the pieces that are the wrong way round, or is undefined if they amount to little. */
function wrongVertices(geometry: Geometry): Uint8Array | undefined {
  const pieces = connectedPieces(geometry);
  const [areas, opposed] = [new Float64Array(pieces.length), new Float64Array(pieces.length)];
  const facing = { area: 0, cosine: 0 };
  for (let triangle = 0; triangle < geometry.indices.length / 3; triangle++) {
    const { area, cosine } = measure(geometry, triangle, facing);
    const piece = pieces[geometry.indices[triangle * 3]];
    areas[piece] += area;
    if (cosine < -DECIDED) opposed[piece] += area;
  }
  const isWrong = (piece: number): boolean => opposed[piece] > areas[piece] * PIECE_SHARE;
  const total = areas.reduce((sum, area) => sum + area, 0);
  const wrong = areas.reduce((sum, area, piece) => sum + (isWrong(piece) ? area : 0), 0);
  return wrong > total * LEAST_SHARE ? Uint8Array.from(pieces, (piece) => Number(isWrong(piece))) : undefined;
}

/** Whether the marked triangles are wound to face inward, going by the sign of the volume that they enclose. */
function windsInward({ positions: p, indices }: Geometry, marked: Uint8Array): boolean {
  const center = [0, 0, 0];
  const count = marked.reduce((sum, mark) => sum + mark, 0);
  for (let i = 0; i < p.length; i++) if (marked[Math.floor(i / 3)]) center[i % 3] += p[i] / count;
  let [volume, unsigned] = [0, 0];
  for (let at = 0; at < indices.length; at += 3) {
    if (!marked[indices[at]]) continue;
    const [a, b, c] = [0, 1, 2].map((corner) => center.map((mean, axis) => p[indices[at + corner] * 3 + axis] - mean));
    const cone =
      a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) + a[2] * (b[0] * c[1] - b[1] * c[0]);
    volume += cone;
    unsigned += Math.abs(cone);
  }
  // An open sheet encloses nothing, and its sign is noise.
  return volume < -0.05 * unsigned;
}

function withTurnedNormals(source: ModelSource, primitive: ModelPrimitive, marked: Uint8Array): ModelPrimitive {
  function negated(values: Float32Array | undefined, width: number, from = 0): Float32Array | undefined {
    source.reserve(values?.byteLength ?? 0);
    return values?.map((value, i) => (marked[Math.floor(i / width)] && i % width >= from ? -value : value));
  }
  const { geometry, targets } = primitive;
  return {
    ...primitive,
    // The bitangent is the normal crossed with the tangent, and keeps its direction if the tangent's sign turns too.
    geometry: { ...geometry, normals: negated(geometry.normals, 3), tangents: negated(geometry.tangents, 4, 3) },
    targets: targets.map((target) => ({ ...target, normals: negated(target.normals, 3) })),
  };
}

function withTurnedWinding(source: ModelSource, primitive: ModelPrimitive, marked: Uint8Array): ModelPrimitive {
  const indices = source.allocate(Uint32Array, primitive.geometry.indices.length);
  indices.set(primitive.geometry.indices);
  for (let at = 0; at < indices.length; at += 3) if (marked[indices[at]]) indices.subarray(at + 1, at + 3).reverse();
  return { ...primitive, geometry: { ...primitive.geometry, indices } };
}

/** A cartoon's outline is a black copy of the mesh that is inside out on purpose. */
const mayBeOutline = ({ name, doubleSided, textures, values }: Material): boolean =>
  !doubleSided && (/outline|contour/i.test(name) || (!textures.baseColor && Math.max(...values.baseColor) < 0.02));

/**
 * The primitive with its normals and its winding in agreement. Whichever of the two faces outward is kept.
 * @param materials The model's. The primitive's own may be replaced.
 * @param place Begins the warning.
 */
export function oriented(
  source: ModelSource,
  primitive: ModelPrimitive,
  materials: Material[],
  place: string,
): ModelPrimitive {
  const { geometry } = primitive;
  const material = materials[primitive.material];
  if (!source.mayGuess || geometry.topology !== 'triangles' || !geometry.normals || material.unlit) return primitive;
  const marked = looksWrong(geometry) ? wrongVertices(geometry) : undefined;
  if (!marked) return primitive;
  // The back of a cut-out card is often a copy that keeps the front's normals, so that both are lit alike.
  if (material.alphaMode !== 'opaque' && marked.includes(0)) return primitive;
  if (!windsInward(geometry, marked)) {
    source.warnOfGuess(
      'wrong-way-normals',
      `${place} has normals that point into its surface, so they were turned round`,
    );
    return withTurnedNormals(source, primitive, marked);
  }
  if (mayBeOutline(material)) return primitive;
  source.warnOfGuess('wrong-way-normals', `${place} is inside out, so its triangles were turned to match its normals`);
  // It may also be a room that was meant to be seen from within.
  if (material.alphaMode === 'opaque' && material.values.transmission === 0) {
    materials[primitive.material] = { ...material, doubleSided: true };
  }
  return withTurnedWinding(source, primitive, marked);
}
