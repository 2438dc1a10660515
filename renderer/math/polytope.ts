// Convex solids as lists of faces, to find what part of space both a camera and a light can see.
import { boxCorners, type Box } from './box.js';
import { addScaled, subtract, type Vec3, type Vec4 } from './vector.js';

/** The inside is where `x·a + y·b + z·c + d` is positive. */
export type Plane = Vec4;
export type Polygon = Vec3[];

export const planeThrough = (point: Vec3, [x, y, z]: Vec3): Plane => [
  x,
  y,
  z,
  -(x * point[0] + y * point[1] + z * point[2]),
];

export const heightAbove = (plane: Plane, point: Vec3): number =>
  plane[0] * point[0] + plane[1] * point[1] + plane[2] * point[2] + plane[3];

export function boxPlanes({ min, max }: Box): Plane[] {
  return [
    [1, 0, 0, -min[0]],
    [0, 1, 0, -min[1]],
    [0, 0, 1, -min[2]],
    [-1, 0, 0, max[0]],
    [0, -1, 0, max[1]],
    [0, 0, -1, max[2]],
  ];
}

const HEXAHEDRON_FACES = [
  [0, 2, 6, 4],
  [1, 3, 7, 5],
  [0, 1, 5, 4],
  [2, 3, 7, 6],
  [0, 1, 3, 2],
  [4, 5, 7, 6],
];

/** The faces of a box or frustum whose corners are in the order of `boxCorners`. */
export const facesOf = (corners: Vec3[]): Polygon[] => HEXAHEDRON_FACES.map((face) => face.map((i) => corners[i]));
export const boxFaces = (box: Box): Polygon[] => facesOf(boxCorners(box));

function clipPolygon(polygon: Polygon, plane: Plane): Polygon {
  if (polygon.every((point) => heightAbove(plane, point) >= 0)) return polygon;
  const kept: Polygon = [];
  polygon.forEach((point, index) => {
    const next = polygon[(index + 1) % polygon.length];
    const here = heightAbove(plane, point);
    const there = heightAbove(plane, next);
    if (here >= 0) kept.push(point);
    if (here >= 0 !== there >= 0) kept.push(addScaled(point, subtract(next, point), here / (here - there)));
  });
  return kept;
}

/** The parts of the faces that are inside every plane. No new faces are made to close the cuts. */
export const clipFaces = (faces: Polygon[], planes: Plane[]): Polygon[] =>
  faces.map((face) => planes.reduce(clipPolygon, face)).filter((face) => face.length > 0);
