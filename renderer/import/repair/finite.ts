// Mends NaN, infinity and vectors of no length, which would reach the picture as holes or black spots.
import { cross, normalize, subtract, length } from '../../math/vector.js';
import type { Geometry } from '../../scene/geometry.js';
import type { ModelSource } from '../model-source.js';
import { allFinite, CORNERS, vectorAt } from './vertices.js';

/** Whether the three floats at `at` can be normalised in float32. */
export function isDirection(values: Float32Array, at: number): boolean {
  const squared = values[at] ** 2 + values[at + 1] ** 2 + values[at + 2] ** 2;
  return squared > 1e-12 && squared < 1e12;
}

function allDirections(values: Float32Array, width: number): boolean {
  for (let at = 0; at < values.length; at += width) if (!isDirection(values, at)) return false;
  return true;
}

function withoutLostVertices(source: ModelSource, geometry: Geometry, place: string): Geometry {
  const { positions, indices, topology } = geometry;
  const corners = CORNERS[topology];
  const kept = source.allocate(Uint32Array, indices.length);
  let count = 0;
  for (let at = 0; at < indices.length; at += corners) {
    const element = indices.subarray(at, at + corners);
    if (!element.every((vertex) => vectorAt(positions, vertex).every(Number.isFinite))) continue;
    kept.set(element, count);
    count += corners;
  }
  if (count < indices.length) {
    const lost = `${(indices.length - count) / corners} of its ${topology}`;
    source.warn('invalid-value', `${place} has NaN or infinite positions, so ${lost} were left out.`);
  }
  source.reserve(positions.byteLength);
  const finite = positions.map((value) => (Number.isFinite(value) ? value : 0));
  return { ...geometry, positions: finite, indices: kept.subarray(0, count) };
}

/** Gives each vertex with no usable normal the mean, by area, of its triangles' normals. */
function mendNormals(source: ModelSource, { positions, indices }: Geometry, normals: Float32Array): Float32Array {
  const mended = source.allocate(Float32Array, normals.length);
  for (let at = 0; at < indices.length; at += 3) {
    const triangle = [indices[at], indices[at + 1], indices[at + 2]];
    if (triangle.every((vertex) => isDirection(normals, vertex * 3))) continue;
    const [a, b, c] = triangle.map((vertex) => vectorAt(positions, vertex));
    const normal = cross(subtract(b, a), subtract(c, a));
    for (const vertex of triangle) normal.forEach((value, axis) => (mended[vertex * 3 + axis] += value));
  }
  for (let vertex = 0; vertex < normals.length / 3; vertex++) {
    const normal = vectorAt(isDirection(normals, vertex * 3) ? normals : mended, vertex);
    const size = length(normal);
    mended.set(size > 0 && size < Infinity ? normalize(normal) : [0, 1, 0], vertex * 3);
  }
  return mended;
}

/** Geometry whose positions are finite and whose normals and tangents are directions, or else absent. */
export function finiteGeometry(source: ModelSource, read: Geometry, place: string): Geometry {
  const geometry = allFinite(read.positions) ? read : withoutLostVertices(source, read, place);
  let { normals, tangents } = geometry;
  if (normals && !allDirections(normals, 3)) {
    const hasFaces = geometry.topology === 'triangles';
    if (!hasFaces) source.warn('invalid-value', `${place} has normals of no length, so it is drawn unlit.`);
    normals = hasFaces ? mendNormals(source, geometry, normals) : undefined;
  }
  // The specification has tangents ignored where there are no normals. Broken ones are made anew if they are needed.
  if (tangents && !(normals && allDirections(tangents, 4) && allFinite(tangents))) tangents = undefined;
  return { ...geometry, normals, tangents };
}
