import { boxOfPositions } from '../../math/box.js';
import { addScaled, cross, scale, type Vec3 } from '../../math/vector.js';
import type { DetailLevel, Geometry } from '../../scene/geometry.js';

export type Shape = 'box' | 'sphere' | 'plane';

/** Around the equator. The outline of a sphere 2,000 pixels across is then true to a quarter of a pixel. */
const SEGMENTS = 192;
const RINGS = SEGMENTS / 2;
/** Each coarser level uses every nth vertex of the grid; the last is an octahedron. */
const DETAIL_STEPS = [2, 3, 4, 6, 8, 12, 16, 24, 32, 48];

function geometryOf(shape: Shape, indices: number[], positions: number[], normals: number[], uvs: number[]): Geometry {
  const packed = Float32Array.from(positions);
  return {
    key: `shape:${shape}`,
    topology: 'triangles',
    indices: Uint32Array.from(indices),
    positions: packed,
    normals: Float32Array.from(normals),
    uv0: Float32Array.from(uvs),
    custom: {},
    bounds: boxOfPositions(packed),
  };
}

/** Unit squares, each `offset` along its normal and showing a whole texture with `up` at its top. */
function squares(shape: Shape, offset: number, faces: { normal: Vec3; up: Vec3 }[]): Geometry {
  const [indices, positions, normals, uvs]: number[][] = [[], [], [], []];
  for (const [face, { normal, up }] of faces.entries()) {
    indices.push(...[0, 2, 1, 1, 2, 3].map((corner) => face * 4 + corner));
    for (let corner = 0; corner < 4; corner++) {
      const [u, v] = [corner & 1, corner >> 1];
      positions.push(...addScaled(addScaled(scale(normal, offset), cross(up, normal), u - 0.5), up, 0.5 - v));
      normals.push(...normal);
      uvs.push(u, v);
    }
  }
  return { ...geometryOf(shape, indices, positions, normals, uvs), details: [] };
}

function sphereIndices(step: number): number[] {
  const indices = [];
  for (let ring = 0; ring < RINGS; ring += step) {
    for (let segment = 0; segment < SEGMENTS; segment += step) {
      const top = ring * (SEGMENTS + 1) + segment;
      const bottom = top + step * (SEGMENTS + 1);
      if (ring > 0) indices.push(top, bottom, top + step);
      if (ring + step < RINGS) indices.push(top + step, bottom, bottom + step);
    }
  }
  return indices;
}

/** The texture's centre faces +Z and its top is at +Y. */
function sphere(): Geometry {
  const [normals, uvs]: number[][] = [[], []];
  for (let ring = 0; ring <= RINGS; ring++) {
    const polar = (Math.PI * ring) / RINGS;
    const across = ring % RINGS === 0 ? 0 : Math.sin(polar);
    for (let segment = 0; segment <= SEGMENTS; segment++) {
      const turn = (2 * Math.PI * (segment % SEGMENTS)) / SEGMENTS;
      normals.push(-across * Math.sin(turn), Math.cos(polar), -across * Math.cos(turn));
      uvs.push(segment / SEGMENTS, ring / RINGS);
    }
  }
  const details = DETAIL_STEPS.map((step): DetailLevel => ({
    indices: Uint32Array.from(sphereIndices(step)),
    // The middle of a cell at the equator sags along both of its sides.
    error: 0.5 * Math.sin((Math.PI * step) / SEGMENTS) ** 2,
  }));
  const positions = normals.map((value) => value / 2);
  return { ...geometryOf('sphere', sphereIndices(1), positions, normals, uvs), details };
}

const TOP = { normal: [0, 1, 0] as Vec3, up: [0, 0, -1] as Vec3 };
const BUILDERS: Record<Shape, () => Geometry> = {
  sphere,
  plane: () => squares('plane', 0, [TOP]),
  box: () =>
    squares('box', 0.5, [
      TOP,
      { normal: [0, -1, 0], up: [0, 0, 1] },
      { normal: [1, 0, 0], up: [0, 1, 0] },
      { normal: [-1, 0, 0], up: [0, 1, 0] },
      { normal: [0, 0, 1], up: [0, 1, 0] },
      { normal: [0, 0, -1], up: [0, 1, 0] },
    ]),
};
const built: Partial<Record<Shape, Geometry>> = {};

/** A unit box, a sphere of diameter 1, or a unit plane facing +Y, centred on the origin. */
export const shapeGeometry = (shape: Shape): Geometry => (built[shape] ??= BUILDERS[shape]());
