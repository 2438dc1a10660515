import { QuadTree, type Square } from '../atlas/quad-tree.js';
import { ceilPowerOfTwo, clamp } from '../math/vector.js';

export interface TileWish {
  /** The same for the same tile in another frame. */
  key: string;
  side: number;
}

export interface AtlasLimits {
  /** Tiles are lowered to fit this side, down to `fairTile`; only then does the atlas grow, up to `largestAtlas`. */
  usualAtlas: number;
  largestAtlas: number;
  largestTile: number;
  fairTile: number;
  smallestTile: number;
}

export interface AtlasLayout {
  side: number;
  /** By key. A tile for which there was no room at any size is absent. */
  squares: Map<string, Square>;
  /** How many tiles are smaller than they would be in an empty atlas. */
  lowered: number;
}

const area = (sides: number[]): number => sides.reduce((sum, side) => sum + side * side, 0);

/** Powers of two, lowered together until they fit an atlas or have all reached `smallest`. */
function fitSides(wishes: TileWish[], atlas: number, smallest: number, largest: number): number[] {
  const upper = Math.min(largest, atlas);
  for (let factor = 1; ; factor *= 0.85) {
    // Rounds up from a quarter of the way, since a tile a little too small is not noticed.
    const sides = wishes.map(({ side }) =>
      clamp(ceilPowerOfTwo(Math.min(side, upper * 1.25) * factor * 0.8), Math.min(smallest, upper), upper),
    );
    if (area(sides) <= atlas * atlas || sides.every((side) => side <= smallest)) return sides;
  }
}

function place(wishes: TileWish[], sides: number[], side: number, anchor?: AtlasLayout): Map<string, Square> {
  const tree = new QuadTree(side);
  const squares = new Map<string, Square>();
  wishes.forEach(({ key }, index) => {
    const old = anchor?.squares.get(key);
    if (old?.side === sides[index] && tree.reserve(old)) squares.set(key, old);
  });
  const overflows = area(sides) > side * side;
  // Largest first leaves no gaps, and drops the least wanted if anything must go.
  const order = wishes
    .map((_, index) => index)
    .sort((a, b) => sides[b] - sides[a] || (overflows ? wishes[b].side - wishes[a].side : a - b));
  for (const index of order) {
    const square = squares.get(wishes[index].key) ?? tree.allocate(sides[index]);
    if (square) squares.set(wishes[index].key, square);
  }
  return squares;
}

/**
 * Gives each tile a square. Tiles keep their squares in `anchor` where they can, so that they need not be redrawn; a
 * job anchors every frame to its first moment, which makes a frame's layout independent of the frames before it.
 */
export function layOutAtlas(wishes: TileWish[], limits: AtlasLimits, anchor?: AtlasLayout): AtlasLayout {
  const { usualAtlas, largestAtlas, largestTile, fairTile, smallestTile } = limits;
  const ideal = fitSides(wishes, Infinity, smallestTile, largestTile);
  let sides = fitSides(wishes, usualAtlas, smallestTile, largestTile);
  const tooCoarse = sides.some((side, index) => side < Math.min(fairTile, ideal[index]));
  if (tooCoarse || area(sides) > usualAtlas ** 2) sides = fitSides(wishes, largestAtlas, smallestTile, largestTile);

  const tight = Math.min(ceilPowerOfTwo(Math.sqrt(Math.max(area(sides), 1))), largestAtlas);
  let side = Math.max(tight, anchor?.side ?? 0);
  let squares = place(wishes, sides, side, anchor);
  if (squares.size < wishes.length && anchor) {
    side = Math.min(side * 2, largestAtlas);
    squares = place(wishes, sides, side, anchor);
    if (squares.size < wishes.length) squares = place(wishes, sides, side);
  }
  return { side, squares, lowered: sides.filter((each, index) => each < ideal[index]).length };
}
