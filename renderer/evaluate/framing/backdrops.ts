// Finds the floor, the walls or the sky dome that a model was exported with, where they dwarf what stands in them.
import { mat4d } from 'wgpu-matrix';
import { boxCenter, boxRadius, boxSize, type Box } from '../../math/box.js';
import { column, transformDirection, transformPoint } from '../../math/matrix.js';
import { cross, dot, length, subtract, type Vec3 } from '../../math/vector.js';
import { hitGeometry } from '../traits/mesh-bvh.js';
import { boxOfItems, type Item } from './items.js';
import { findStrays } from './strays.js';

/** A floor is at least this many times as large as its subject. Something that encloses it must be larger still. */
const VAST = 8;
const VAST_AROUND = 12;
const MOST_BACKDROPS = 16;
const MOST_TRIANGLES = 100_000;
/** Less than a box has is a scrap, and no subject. */
const FEWEST_PRIMITIVES = 12;
/** A sheet is thinner than this share of its length. */
const FLAT = 0.02;
/** Metres. Something smaller is a board, a tray or a case, unless its name says otherwise. */
const SMALLEST = 3;
/** Metres. A shell of this size is a sky even if it faces outward. */
const SMALLEST_SKY = 30;
const NAMES = /floor|ground|plane|backdrop|background|cyclorama|sky|dome|environment|studio/i;

const isNamed = ({ part }: Item): boolean => NAMES.test(`${part.name} ${part.material.name}`);

function isFloor({ box }: Item, subject: Box): boolean {
  const [width, thickness, depth] = boxSize(box);
  const [x, y, z] = boxCenter(subject);
  const isUnder = x > box.min[0] && x < box.max[0] && z > box.min[2] && z < box.max[2] && y > box.max[1];
  return isUnder && thickness < FLAT * Math.max(width, depth);
}

const isSheet = ({ box, size }: Item): boolean => Math.min(...boxSize(box)) < FLAT * size;

/** The shares of an item's area that face the subject, and that keep well clear of it. */
function surroundings({ piece, objectFromPiece: m }: Item, subject: Box): { facing: number; clear: number } {
  const { indices, positions } = piece.geometry;
  const center = boxCenter(subject);
  const winding = Math.sign(dot(cross(column(m, 0), column(m, 1)), column(m, 2)));
  let [total, facing, clear] = [0, 0, 0];
  for (let i = 0; i < indices.length; i += 3) {
    const [a, b, c] = [0, 1, 2].map((corner) => {
      const at = indices[i + corner] * 3;
      return subtract(transformPoint(m, [positions[at], positions[at + 1], positions[at + 2]] as Vec3), center);
    });
    const normal = cross(subtract(b, a), subtract(c, a));
    const area = length(normal);
    total += area;
    if (winding * dot(normal, a) < 0) facing += area;
    if (Math.max(length(a), length(b), length(c)) > 4 * boxRadius(subject)) clear += area;
  }
  return { facing: facing / total, clear: clear / total };
}

/** A dome, a room or a curved sweep. The shell of a product faces outward, whatever small things are in it. */
function isAround(item: Item, subject: Box): boolean {
  const holds = boxCenter(subject).every((value, axis) => value > item.box.min[axis] && value < item.box.max[axis]);
  if (!holds || item.size < VAST_AROUND * 2 * boxRadius(subject)) return false;
  const { facing, clear } = surroundings(item, subject);
  return clear > 0.9 && (facing > 0.9 || (facing < 0.1 && (isNamed(item) || item.size > SMALLEST_SKY)));
}

function areBackdrops(candidates: Item[], rest: Item[]): boolean {
  const strays = new Set(findStrays(rest));
  const kept = rest.filter((item) => !strays.has(item));
  const subject = boxOfItems(kept);
  const diagonal = 2 * boxRadius(subject);
  // What lies flat on a sheet is a print on it.
  const standsOut = Math.min(...boxSize(subject)) > FLAT * diagonal || boxSize(subject)[1] > diagonal / 2;
  if (!standsOut || kept.reduce((sum, { piece }) => sum + piece.primitives, 0) < FEWEST_PRIMITIVES) return false;
  const isPlain = (item: Item): boolean =>
    item.piece.geometry.topology === 'triangles' &&
    item.piece.primitives <= MOST_TRIANGLES &&
    (!item.part.instances || item.instance !== undefined) &&
    item.size >= VAST * diagonal &&
    (item.size >= SMALLEST || isNamed(item));
  if (!candidates.every(isPlain)) return false;
  const others = candidates.filter((item) => !isFloor(item, subject) && !isAround(item, subject));
  return others.length < candidates.length && others.every(isSheet);
}

export function findBackdrops(items: Item[]): Item[] {
  const bySize = items.toSorted((a, b) => b.size - a.size);
  for (let count = Math.min(bySize.length - 1, MOST_BACKDROPS); count > 0; count--) {
    if (bySize[count - 1].size < VAST * bySize[count].size) continue;
    if (areBackdrops(bySize.slice(0, count), bySize.slice(count))) return bySize.slice(0, count);
  }
  return [];
}

/** Whether a backdrop lies straight above a point, as a dome or a ceiling does. */
export function isOverhead({ piece, objectFromPiece }: Item, point: Vec3): boolean {
  const pieceFromObject = mat4d.inverse(objectFromPiece);
  const ray = {
    origin: transformPoint(pieceFromObject, point),
    direction: transformDirection(pieceFromObject, [0, 1, 0]),
  };
  return hitGeometry(piece.geometry, ray, Infinity) !== undefined;
}
