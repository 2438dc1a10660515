// Lines and points are drawn as small polygons that face the camera. WebGPU's own are one pixel wide, take no depth
// bias, and on Mesa's software adapter break at every tile. Each gets a vertex for every corner, which `surface.wgsl`
// moves into place.
import type { LoadContext } from '../load-context.js';
import { boxSize } from '../math/box.js';
import type { Polygons } from '../raster/depth-rasterizer.js';
import type { Geometry } from '../scene/geometry.js';
import type { MeshNode } from '../scene/nodes.js';

/** More would take over a quarter of a gigabyte as polygons. They are drawn as WebGPU's own lines and points. */
const MOST_POLYGONS = 2 ** 21;
/** Larger clouds have points so small that squares look the same as octagons. */
const MOST_ROUND_POINTS = 2 ** 15;

/** In radii, the furthest that a point's corner lies from its centre. */
export const CORNER_REACH = Math.sqrt(Math.PI / 2);

// In pixels.
const LINE_WIDTH = 1;
/** Keeps the whole width of a line in front of a face that it lies on, until that is seen at a slant of 80 degrees. */
const LINE_LEAD = 2.8;
/** A point of this radius always covers a pixel's centre. */
const SMALLEST_POINT = 0.7;
export const POLYGON_SIZES = Object.entries({ LINE_WIDTH, LINE_LEAD, SMALLEST_POINT })
  .map(([name, pixels]) => `const ${name}: f32 = ${pixels};`)
  .join(' ');

const POINTS_MEASURED = 48;
const POINTS_SEARCHED = 2 ** 16;
const NEIGHBOURS = 8;
/** Discs of this many spacings in radius close a regular grid, and 98% of a random scatter. */
const RADIUS_IN_SPACINGS = 1.1;
/** Of the cloud's longest side. A few scattered points are marks, and stand for no surface. */
const LARGEST_RADIUS = 0.0125;

/** How many corners each line or point gets, or 0 if the geometry is drawn as it is. */
export function cornerCount({ topology, indices }: Geometry): number {
  if (topology === 'lines') return indices.length / 2 <= MOST_POLYGONS ? 4 : 0;
  if (topology === 'triangles' || indices.length > MOST_POLYGONS) return 0;
  return indices.length <= MOST_ROUND_POINTS ? 8 : 4;
}

/** The same polygons for the depth rasterizer. */
export function polygonsOf(geometry: Geometry): Polygons | undefined {
  if (geometry.topology === 'triangles') return undefined;
  if (geometry.topology === 'lines') return { kind: 'lines', width: LINE_WIDTH, lead: LINE_LEAD };
  return { kind: 'points', corners: cornerCount(geometry), leastRadius: SMALLEST_POINT };
}

const cornersPerIndex = (geometry: Geometry): number => cornerCount(geometry) / (geometry.topology === 'lines' ? 2 : 1);

/** How many vertices a draw of the geometry reads. */
export const drawnVertices = (geometry: Geometry): number =>
  geometry.indices.length * cornersPerIndex(geometry) || geometry.positions.length / 3;

/** Repeats a vertex attribute for every corner. With `otherEnd`, each end of a line gets the other's values. */
export function atCorners(geometry: Geometry, values: Float32Array, otherEnd = false): Float32Array {
  const { indices, positions } = geometry;
  const [repeats, size] = [cornersPerIndex(geometry) | 0, (values.length / (positions.length / 3)) | 0];
  const repeated = new Float32Array(indices.length * repeats * size);
  const [stride, flip] = [repeats * size, Number(otherEnd)];
  for (let index = 0; index < indices.length; index++) {
    const from = indices[index ^ flip] * size;
    const end = (index + 1) * stride;
    for (let i = 0; i < size; i++) {
      const value = values[from + i];
      for (let to = end - stride + i; to < end; to += size) repeated[to] = value;
    }
  }
  return repeated;
}

/** A fan of triangles over each polygon's corners. */
export function cornerIndices(geometry: Geometry): Uint32Array {
  const corners = cornerCount(geometry);
  const vertices = geometry.indices.length * cornersPerIndex(geometry);
  const fans = new Uint32Array((vertices / corners) * (corners - 2) * 3);
  for (let first = 0, to = 0; first < vertices; first += corners) {
    for (let corner = 1; corner < corners - 1; corner++) {
      fans[to++] = first;
      fans[to++] = first + corner;
      fans[to++] = first + corner + 1;
    }
  }
  return fans;
}

/** The squared distance from one point to its `NEIGHBOURS`th nearest, among those at other places. */
function neighbourhood(points: Float32Array, center: number): number {
  const nearest = new Float64Array(NEIGHBOURS).fill(Infinity);
  const x = points[center * 3];
  const y = points[center * 3 + 1];
  const z = points[center * 3 + 2];
  let limit = Infinity;
  for (let at = 0; at < points.length; at += 3) {
    const dx = points[at] - x;
    const dy = points[at + 1] - y;
    const dz = points[at + 2] - z;
    const squared = dx * dx + dy * dy + dz * dz;
    if (!(squared < limit && squared > 0)) continue;
    let slot = NEIGHBOURS - 1;
    for (; slot > 0 && nearest[slot - 1] > squared; slot--) nearest[slot] = nearest[slot - 1];
    nearest[slot] = squared;
    limit = nearest[NEIGHBOURS - 1];
  }
  return limit;
}

/** Steps of the golden ratio pick evenly, and never fall in with the rows of a scan. */
const scattered = (i: number, count: number): number => Math.floor(((i * 0.6180339887498949) % 1) * count);

function measureRadius({ indices, positions, bounds }: Geometry): number {
  const count = Math.min(indices.length, POINTS_SEARCHED);
  const points = new Float32Array(count * 3);
  for (let i = 0; i < count; i++) {
    const from = indices[count < indices.length ? scattered(i, indices.length) : i] * 3;
    for (let axis = 0; axis < 3; axis++) points[i * 3 + axis] = positions[from + axis];
  }
  const areas = Float64Array.from(
    { length: POINTS_MEASURED },
    (_, i) => Math.PI * neighbourhood(points, scattered(i, count)),
  );
  // The upper quartile, so that the thinner parts of a cloud close too.
  const areaOfEach = (areas.sort()[Math.floor(POINTS_MEASURED * 0.75)] / NEIGHBOURS) * (count / indices.length);
  return Math.min(RADIUS_IN_SPACINGS * Math.sqrt(areaOfEach), LARGEST_RADIUS * Math.max(...boxSize(bounds))) || 0;
}

const radii = new WeakMap<Geometry, number>();

/** The radius, in the geometry's units, at which a cloud's points close the surface that they sample. */
export function closingRadius(geometry: Geometry): number {
  if (!radii.has(geometry)) radii.set(geometry, measureRadius(geometry));
  return radii.get(geometry)!;
}

export function warnOfUnsizedPoints(nodes: readonly MeshNode[], warn: LoadContext['warn']): void {
  for (const { name, geometry, pointSize } of nodes) {
    if (pointSize === undefined || geometry.topology !== 'points' || cornerCount(geometry) > 0) continue;
    warn('point-size-ignored', `"${name}" has over ${MOST_POLYGONS} points, so each is drawn one pixel wide.`);
  }
}
