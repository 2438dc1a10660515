// Finds the scraps, markers and points that lie far from the rest of a model and are too small to show beside it.
import { boxRadius, unionBox, type Box } from '../../math/box.js';
import { clamp } from '../../math/vector.js';
import { boxOfItems, type Item } from './items.js';

/** An item belongs to the body if it is within this many of its own widths of it, */
const REACH = 60;
/** and always or never at these distances, in diagonals of the body. */
const NEAR = 0.1;
const FAR = 1.5;
/** A lone point has no width to go by. */
const NEAR_POINT = 0.5;
/** An item belongs too if a picture of everything would show it: if it is this share of that picture's diagonal. */
const SHOWS = 0.025;
/** Strays together have less than this share of the area, */
const MOST_AREA = 0.05;
/** or else less than this share of the primitives and lie this many diagonals away, as a forgotten cube does. */
const FEW_PRIMITIVES = 0.05;
const VERY_FAR = 20;

function gap(a: Box, b: Box): number {
  return Math.hypot(...a.min.map((_, axis) => Math.max(a.min[axis] - b.max[axis], b.min[axis] - a.max[axis], 0)));
}

const sumOf = (items: Item[], measure: (item: Item) => number): number =>
  items.reduce((sum, item) => sum + measure(item), 0);
const areaOf = ({ area }: Item): number => area;
const primitivesOf = ({ piece }: Item): number => piece.primitives;

/** Grows a box by whatever is near it, and returns it with the items that stay outside. */
function grow(body: Box, items: Item[]): [Box, Item[]] {
  for (let before = Infinity; items.length < before;) {
    before = items.length;
    items = items.filter(({ box, area }) => {
      const diagonal = 2 * boxRadius(body);
      const near = area > 0 ? NEAR : NEAR_POINT;
      if (gap(body, box) > clamp(REACH * Math.sqrt(area), near * diagonal, FAR * diagonal)) return true;
      body = unionBox(body, box);
      return false;
    });
  }
  return [body, items];
}

const heaviest = (items: Item[], measure: (item: Item) => number): Item =>
  items.reduce((a, b) => (measure(b) > measure(a) ? b : a));

/** Coarse things, none larger than the body, that are very far from it. */
function forgotten(items: Item[]): Item[] {
  const [body, rest] = grow(heaviest(items, primitivesOf).box, items);
  const diagonal = 2 * boxRadius(body);
  const isFar = ({ box, size }: Item): boolean => gap(body, box) > VERY_FAR * diagonal && size < 3 * diagonal;
  return rest.every(isFar) && sumOf(rest, primitivesOf) < FEW_PRIMITIVES * sumOf(items, primitivesOf) ? rest : [];
}

export function findStrays(items: Item[]): Item[] {
  if (items.length < 2) return [];
  const mostArea = MOST_AREA * sumOf(items, areaOf);
  const shown = (SHOWS * 2 * boxRadius(boxOfItems(items))) ** 2;
  let [body, rest] = grow(heaviest(items, areaOf).box, items);
  while (rest.length > 0) {
    // The largest of the rest join the body, until what is left is slight.
    let left = sumOf(rest, areaOf);
    const joining = rest
      .sort((a, b) => b.area - a.area)
      .filter(({ area }) => (left -= area) + area >= mostArea || area > shown);
    if (joining.length === 0) return rest;
    [body, rest] = grow(unionBox(body, boxOfItems(joining)), rest);
  }
  return forgotten(items);
}
