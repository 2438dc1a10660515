import { transformPoint, type Mat4 } from './matrix.js';
import { add, distance, scale, subtract, type Vec3 } from './vector.js';

/** An axis-aligned box. An empty one has `min` above `max`. */
export interface Box {
  min: Vec3;
  max: Vec3;
}

export const emptyBox = (): Box => ({ min: [Infinity, Infinity, Infinity], max: [-Infinity, -Infinity, -Infinity] });
export const isEmptyBox = (box: Box): boolean => !box.min.every((low, axis) => low <= box.max[axis]);
export const boxCenter = (box: Box): Vec3 => scale(add(box.min, box.max), 0.5);
export const boxSize = (box: Box): Vec3 => subtract(box.max, box.min);
export const boxRadius = (box: Box): number => distance(box.min, box.max) / 2;
export const boxAround = (center: Vec3, half: Vec3): Box => ({ min: subtract(center, half), max: add(center, half) });

const perAxis = (a: Vec3, b: Vec3, pick: (x: number, y: number) => number): Vec3 => [
  pick(a[0], b[0]),
  pick(a[1], b[1]),
  pick(a[2], b[2]),
];

export function unionBox(a: Box, b: Box): Box {
  return { min: perAxis(a.min, b.min, Math.min), max: perAxis(a.max, b.max, Math.max) };
}

export function intersectBox(a: Box, b: Box): Box {
  return { min: perAxis(a.min, b.min, Math.max), max: perAxis(a.max, b.max, Math.min) };
}

export function boxOfPoints(points: Vec3[]): Box {
  return points.reduce((box, point) => unionBox(box, { min: point, max: point }), emptyBox());
}

/** The box around points that are packed as xyz triples. */
export function boxOfPositions(positions: ArrayLike<number>): Box {
  const box = emptyBox();
  const { min, max } = box;
  for (let i = 0; i < positions.length; i += 3) {
    for (let axis = 0; axis < 3; axis++) {
      const value = positions[i + axis];
      if (value < min[axis]) min[axis] = value;
      if (value > max[axis]) max[axis] = value;
    }
  }
  return box;
}

/** Corner `i` takes `max` on the axes whose bit is set in `i`. */
export function boxCorners({ min, max }: Box): Vec3[] {
  return Array.from({ length: 8 }, (_, i) => [(i & 1 ? max : min)[0], (i & 2 ? max : min)[1], (i & 4 ? max : min)[2]]);
}

export function transformBox(m: Mat4, box: Box): Box {
  return isEmptyBox(box) ? emptyBox() : boxOfPoints(boxCorners(box).map((corner) => transformPoint(m, corner)));
}
