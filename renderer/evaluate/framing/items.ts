// What can be seen of an object, as a list of things with a place and a size.
import { boxRadius, transformBox, unionBox, emptyBox, type Box } from '../../math/box.js';
import { column, type Mat4 } from '../../math/matrix.js';
import { cross, length } from '../../math/vector.js';
import { instanceBounds } from '../../scene/bounds.js';
import type { Material } from '../../scene/material.js';
import { TRANSFORM_FLOATS } from '../../scene/nodes.js';
import { partFrames } from '../../scene/objects.js';
import { isCollapsed } from '../pose/outline.js';
import type { Part } from '../pose/poser.js';
import { isInvisible } from './invisible.js';
import { piecesOf, type Piece } from './pieces.js';

/** A piece of a part, or one instance of that piece, in the object's own space. */
export interface Item {
  part: Part;
  piece: Piece;
  /** Absent if the item stands for all of the part's instances, or the part has none. */
  instance?: number;
  objectFromPiece: Mat4;
  box: Box;
  /** The diagonal of its box. */
  size: number;
  /** Times its opacity. */
  area: number;
  opacity: number;
}

/** More instances than this are one item. */
const MOST_INSTANCES = 4096;
/** No picture shows what is this much smaller than the largest item. It is how exporters hide a part. */
const SPECK = 1e-5;
/** Something of less than this opacity, such as a wisp of wind, does not show at a much larger size either. */
const FAINT = 0.05;
const FAINT_SPECK = 0.1;

export const boxOfItems = (items: Item[]): Box => items.reduce((all, { box }) => unionBox(all, box), emptyBox());

/** The most that a transform enlarges an area, near enough. */
function areaScale(m: Mat4): number {
  const [x, y, z] = [column(m, 0), column(m, 1), column(m, 2)];
  return Math.max(length(cross(x, y)), length(cross(y, z)), length(cross(z, x)));
}

function itemsOfPiece(part: Part, piece: Piece, opacity: number): Item[] {
  const item = (objectFromPiece: Mat4, bounds: Box, copies: number, instance?: number): Item => {
    const box = transformBox(objectFromPiece, bounds);
    const area = piece.area * areaScale(objectFromPiece) * copies * opacity;
    return { part, piece, instance, objectFromPiece, box, size: 2 * boxRadius(box), area, opacity };
  };
  const { bounds } = piece.geometry;
  if (!part.instances) return [item(part.objectFromGeometry, bounds, 1)];
  const { transforms } = part.instances;
  const count = transforms.length / TRANSFORM_FLOATS;
  if (count > MOST_INSTANCES) return [item(part.objectFromGeometry, instanceBounds(bounds, transforms), count)];
  return [...partFrames(part)].map((frame, instance) => item(frame, bounds, 1, instance));
}

export function visibleItems(parts: Part[], materialOf: (part: Part) => Material): Item[] {
  const items = parts.flatMap((part) => {
    if (!part.visible || isCollapsed(part.worldFromGeometry)) return [];
    const material = materialOf(part);
    if (isInvisible(material)) return [];
    const usesAlpha = material.alphaMode !== 'opaque' && !material.expressions;
    const opacity = usesAlpha && material.alphaMode === 'blend' ? material.values.alpha : 1;
    return piecesOf(part.geometry, usesAlpha).flatMap((piece) => itemsOfPiece(part, piece, opacity));
  });
  const finite = items.filter(({ size }) => size < Infinity);
  const largest = finite.reduce((most, { area }) => Math.max(most, area), 0);
  return finite.filter(({ piece, area, opacity, objectFromPiece }) =>
    piece.area > 0
      ? area > largest * (opacity < FAINT ? FAINT_SPECK : SPECK) ** 2
      : areaScale(objectFromPiece) > SPECK ** 2,
  );
}

/** The items as parts again. */
export function partsOf(items: Item[]): Part[] {
  const groups = new Map<Part, Map<Piece, Item[]>>();
  for (const item of items) {
    if (!groups.has(item.part)) groups.set(item.part, new Map());
    const pieces = groups.get(item.part)!;
    if (!pieces.get(item.piece)?.push(item)) pieces.set(item.piece, [item]);
  }
  return [...groups].flatMap(([part, pieces]) =>
    [...pieces].map(([{ geometry }, kept]): Part => {
      if (kept[0].instance === undefined) return { ...part, geometry };
      const transforms = new Float32Array(kept.length * TRANSFORM_FLOATS);
      kept.forEach(({ instance }, index) => {
        const from = instance! * TRANSFORM_FLOATS;
        transforms.set(part.instances!.transforms.subarray(from, from + TRANSFORM_FLOATS), index * TRANSFORM_FLOATS);
      });
      return { ...part, geometry, instances: { ...part.instances!, transforms } };
    }),
  );
}
