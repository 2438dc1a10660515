// Splits a mesh into what framing can take or leave. Most meshes are one piece.
import { boxRadius, boxSize, emptyBox, type Box } from '../../math/box.js';
import type { Geometry } from '../../scene/geometry.js';

export interface Piece {
  /** The mesh with only this piece's primitives. */
  geometry: Geometry;
  /** Of its triangles. Points and lines get an area in proportion to their number. */
  area: number;
  primitives: number;
}

const CORNERS = { points: 1, lines: 2, triangles: 3 };
/** A triangle that is thinner than this share of its length is a line. float32 leaves about 1e-7. */
const THINNEST = 1e-6;
/** One that is smaller than this share of its mesh is a point. */
const SMALLEST = 1e-7;
/** The share of primitives at each end of an axis that the dense part of a mesh leaves out. */
const TAIL = 0.2;
const SAMPLES = 64;
/** A mesh is split if it is this many times as large as its dense part. */
const SPARSE = 6;
/** What lies outside the dense part is grouped in a grid of this many cells a side. */
const CELLS = 5;
/** So few points cover no surface, and each is a piece. */
const FEW_POINTS = 100;

/** The area of each primitive that can be seen, and 0 for the others. A point or a line has the area 1. */
function visibleAreas({ topology, indices, positions: p, colors, bounds }: Geometry, usesAlpha: boolean): Float32Array {
  const corners = CORNERS[topology];
  const areas = new Float32Array(Math.floor(indices.length / corners)).fill(1);
  const least = (SMALLEST * boxRadius(bounds)) ** 2;
  for (let i = 0; corners === 3 && i < areas.length; i++) {
    const a = indices[3 * i] * 3;
    const b = indices[3 * i + 1] * 3;
    const c = indices[3 * i + 2] * 3;
    const ux = p[b] - p[a];
    const uy = p[b + 1] - p[a + 1];
    const uz = p[b + 2] - p[a + 2];
    const vx = p[c] - p[a];
    const vy = p[c + 1] - p[a + 1];
    const vz = p[c + 2] - p[a + 2];
    const nx = uy * vz - uz * vy;
    const ny = uz * vx - ux * vz;
    const nz = ux * vy - uy * vx;
    const area = Math.sqrt(nx * nx + ny * ny + nz * nz) / 2;
    areas[i] = area > least + THINNEST * (ux * ux + uy * uy + uz * uz + vx * vx + vy * vy + vz * vz) ? area : 0;
  }
  for (let i = 0; usesAlpha && colors && i < areas.length; i++) {
    let alpha = 0;
    for (let corner = 0; corner < corners; corner++) alpha += colors[indices[i * corners + corner] * 4 + 3];
    if (alpha <= 0) areas[i] = 0;
  }
  return areas;
}

/** The box that holds most of the primitives, counted by `weightOf`. */
function denseBox(geometry: Geometry, sampled: number[], weightOf: (primitive: number) => number): Box {
  const { indices, positions, bounds } = geometry;
  const corners = CORNERS[geometry.topology];
  const total = sampled.reduce((sum, primitive) => sum + weightOf(primitive), 0);
  const endOf = (axis: number, side: number): number => {
    const ends = sampled.map((primitive) => {
      let end = Infinity;
      for (let at = primitive * corners; at < (primitive + 1) * corners; at++) {
        end = Math.min(end, side * positions[indices[at] * 3 + axis]);
      }
      return { end, weight: weightOf(primitive) };
    });
    let left = total * TAIL;
    return side * ends.sort((a, b) => a.end - b.end).find(({ weight }) => (left -= weight) < 0)!.end;
  };
  const box = emptyBox();
  const size = boxSize(bounds);
  for (const axis of [0, 1, 2].sort((a, b) => size[b] - size[a])) {
    [box.min[axis], box.max[axis]] = [endOf(axis, 1), endOf(axis, -1)];
    // Along their longest side, most meshes show at once that they are not sparse.
    if ((box.max[axis] - box.min[axis]) * SPARSE > 2 * boxRadius(bounds)) return bounds;
  }
  return box;
}

/** Says which group a primitive is in, or is undefined if the mesh has no outliers. Group 0 is the dense part. */
function grouping(geometry: Geometry, areas: Float32Array): ((primitive: number) => number) | undefined {
  const { indices, positions, bounds } = geometry;
  const corners = CORNERS[geometry.topology];
  if (corners === 1 && areas.length <= FEW_POINTS) return (point) => point;
  const sampled: number[] = [];
  for (let i = 0; i < areas.length; i += Math.ceil(areas.length / SAMPLES)) if (areas[i] > 0) sampled.push(i);
  if (sampled.length < 4) return undefined;
  // By number a subject outweighs its floor, and by area it outweighs a finely made marker.
  const boxes = [denseBox(geometry, sampled, () => 1), denseBox(geometry, sampled, (primitive) => areas[primitive])];
  const [dense] = boxes.sort((a, b) => boxRadius(a) - boxRadius(b));
  const margin = boxRadius(dense);
  if (!(margin * SPARSE < boxRadius(bounds))) return undefined;

  const cellSide = (2 * boxRadius(bounds)) / CELLS;
  return (primitive) => {
    let inside = true;
    let large = false;
    let cell = 0;
    for (let axis = 0; axis < 3; axis++) {
      let low = Infinity;
      let high = -Infinity;
      for (let at = primitive * corners; at < (primitive + 1) * corners; at++) {
        const value = positions[indices[at] * 3 + axis];
        if (value < low) low = value;
        if (value > high) high = value;
      }
      inside &&= low >= dense.min[axis] - margin && high <= dense.max[axis] + margin;
      large ||= high - low > 4 * margin;
      cell = cell * CELLS + Math.min(Math.floor((low - bounds.min[axis]) / cellSide), CELLS - 1);
    }
    return inside ? 0 : large ? 1 : 2 + cell;
  };
}

/** A piece for each group. Primitives of no area are in none. */
function piecesByGroup(whole: Geometry, areas: Float32Array, groupOf?: (primitive: number) => number): Piece[] {
  const { positions, indices: all } = whole;
  const corners = CORNERS[whole.topology];
  const groups = new Uint8Array(areas.length);
  const counts = new Uint32Array(2 + CELLS ** 3);
  for (let i = 0; i < areas.length; i++) if (areas[i] > 0) counts[(groups[i] = groupOf ? groupOf(i) : 0)]++;
  const pieces = Array.from(counts, (count): Piece | undefined => {
    if (count === 0) return undefined;
    const own = { indices: new Uint32Array(count * corners), bounds: emptyBox() };
    return { geometry: { ...whole, key: undefined, details: undefined, ...own }, area: 0, primitives: 0 };
  });
  for (let i = 0; i < areas.length; i++) {
    if (areas[i] === 0) continue;
    const piece = pieces[groups[i]]!;
    const {
      indices,
      bounds: { min, max },
    } = piece.geometry;
    for (let corner = 0; corner < corners; corner++) {
      const vertex = (indices[piece.primitives * corners + corner] = all[i * corners + corner]);
      for (let axis = 0; axis < 3; axis++) {
        const value = positions[vertex * 3 + axis];
        if (value < min[axis]) min[axis] = value;
        if (value > max[axis]) max[axis] = value;
      }
    }
    piece.area += areas[i];
    piece.primitives++;
  }
  return pieces.filter((piece) => piece !== undefined);
}

/** Whether a vertex belongs only to primitives that cannot be seen. The slivers in an ordinary mesh have none. */
function hasHiddenVertices({ topology, indices, positions }: Geometry, areas: Float32Array): boolean {
  if (!areas.includes(0)) return false;
  const corners = CORNERS[topology];
  const seen = new Uint8Array(positions.length / 3);
  for (let i = 0; i < areas.length; i++) {
    for (let at = i * corners; areas[i] > 0 && at < (i + 1) * corners; at++) seen[indices[at]] = 1;
  }
  for (let at = 0; at < indices.length; at++) if (!seen[indices[at]]) return true;
  return false;
}

function split(geometry: Geometry, usesAlpha: boolean): Piece[] {
  const areas = visibleAreas(geometry, usesAlpha);
  const groupOf = grouping(geometry, areas);
  let area = 0;
  for (let i = 0; i < areas.length; i++) area += areas[i];
  const isWhole = !groupOf && area > 0 && !hasHiddenVertices(geometry, areas);
  const pieces = isWhole ? [{ geometry, area, primitives: areas.length }] : piecesByGroup(geometry, areas, groupOf);
  if (geometry.topology === 'triangles' || pieces.length === 0) return pieces;
  // They are taken to cover a surface as large as the piece that has most of them.
  const most = pieces.reduce((a, b) => (b.primitives > a.primitives ? b : a));
  const each = (boxRadius(most.geometry.bounds) ** 2 * Math.min(most.primitives / 100, 1)) / most.primitives;
  return pieces.map((piece) => ({ ...piece, area: piece.primitives * each }));
}

const known = [new WeakMap<Geometry, Piece[]>(), new WeakMap<Geometry, Piece[]>()];

/** Leaves out triangles of no area and, if the material `usesAlpha`, primitives whose vertex colours are clear. */
export function piecesOf(geometry: Geometry, usesAlpha: boolean): Piece[] {
  const cache = known[Number(usesAlpha && geometry.colors !== undefined)];
  if (!cache.has(geometry)) cache.set(geometry, split(geometry, usesAlpha));
  return cache.get(geometry)!;
}
