// Splits a mesh into what framing can take or leave. Most meshes are one piece.
import { boxOfPositions, boxRadius, emptyBox, type Box } from '../../math/box.js';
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
const SPARSE = 4;
/** What lies outside the dense part is grouped in a grid of this many cells a side. */
const CELLS = 8;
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
    const area = Math.sqrt((uy * vz - uz * vy) ** 2 + (uz * vx - ux * vz) ** 2 + (ux * vy - uy * vx) ** 2) / 2;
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
  const corners = CORNERS[geometry.topology];
  const total = sampled.reduce((sum, primitive) => sum + weightOf(primitive), 0);
  const box = emptyBox();
  for (let axis = 0; axis < 3; axis++) {
    for (const side of [1, -1]) {
      const ends = sampled.map((primitive) => {
        let end = Infinity;
        for (let at = primitive * corners; at < (primitive + 1) * corners; at++) {
          end = Math.min(end, side * geometry.positions[geometry.indices[at] * 3 + axis]);
        }
        return { end, weight: weightOf(primitive) };
      });
      let left = total * TAIL;
      const { end } = ends.sort((a, b) => a.end - b.end).find(({ weight }) => (left -= weight) < 0)!;
      (side > 0 ? box.min : box.max)[axis] = side * end;
    }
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
    let [inside, large, cell] = [true, false, 0];
    for (let axis = 0; axis < 3; axis++) {
      let [low, high] = [Infinity, -Infinity];
      for (let at = primitive * corners; at < (primitive + 1) * corners; at++) {
        low = Math.min(low, positions[indices[at] * 3 + axis]);
        high = Math.max(high, positions[indices[at] * 3 + axis]);
      }
      inside &&= low >= dense.min[axis] - margin && high <= dense.max[axis] + margin;
      large ||= high - low > 4 * margin;
      cell = cell * CELLS + Math.floor((low - bounds.min[axis]) / cellSide);
    }
    return inside ? 0 : large ? 1 : 2 + cell;
  };
}

function pieceOf(whole: Geometry, primitives: number[], areas: Float32Array): Piece {
  const corners = CORNERS[whole.topology];
  const indices = new Uint32Array(primitives.length * corners);
  const used = new Float32Array(indices.length * 3);
  for (let i = 0; i < indices.length; i++) {
    indices[i] = whole.indices[primitives[Math.floor(i / corners)] * corners + (i % corners)];
    for (let axis = 0; axis < 3; axis++) used[i * 3 + axis] = whole.positions[indices[i] * 3 + axis];
  }
  return {
    geometry: { ...whole, key: undefined, details: undefined, indices, bounds: boxOfPositions(used) },
    area: primitives.reduce((sum, primitive) => sum + areas[primitive], 0),
    primitives: primitives.length,
  };
}

function split(geometry: Geometry, usesAlpha: boolean): Piece[] {
  const areas = visibleAreas(geometry, usesAlpha);
  const groupOf = grouping(geometry, areas);
  let area = 0;
  for (let i = 0; i < areas.length; i++) area += areas[i];
  let pieces: Piece[] = area > 0 ? [{ geometry, area, primitives: areas.length }] : [];
  if (groupOf || areas.includes(0)) {
    const groups = new Map<number, number[]>();
    for (let primitive = 0; primitive < areas.length; primitive++) {
      if (areas[primitive] === 0) continue;
      const group = groupOf?.(primitive) ?? 0;
      if (!groups.get(group)?.push(primitive)) groups.set(group, [primitive]);
    }
    pieces = [...groups.values()].map((primitives) => pieceOf(geometry, primitives, areas));
  }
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
