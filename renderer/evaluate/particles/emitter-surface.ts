import { mat4d } from 'wgpu-matrix';
import type { Mat4 } from '../../math/matrix.js';
import { applyToNormal, applyToPoint, crossInto } from './in-place.js';
import type { SurfacePart } from './particle-types.js';
import { DRAW, random } from './random.js';

/** Picks points on an emitter: evenly by area, or among its vertices if it has only points and lines. */
export class EmitterSurface {
  private readonly parts: SurfacePart[];
  /** How many indices make a primitive: three for triangles, and one for vertices. */
  private readonly corners: 1 | 3;
  /** The first primitive of each part. */
  private readonly starts: number[] = [];
  private readonly cumulativeArea: Float64Array;
  private readonly edgeA = new Float64Array(3);
  private readonly edgeB = new Float64Array(3);

  /** @param worldFromEmitter Areas are measured after it, so that a stretched object still emits evenly. */
  constructor(parts: SurfacePart[], worldFromEmitter: Mat4) {
    const triangles = parts.filter(({ geometry }) => geometry.topology === 'triangles');
    this.parts = (triangles.length > 0 ? triangles : parts).filter(({ geometry }) => geometry.indices.length > 0);
    this.corners = triangles.length > 0 ? 3 : 1;
    const total = this.parts.reduce((sum, { geometry }) => sum + geometry.indices.length / this.corners, 0);
    this.cumulativeArea = new Float64Array(total);
    // An emitter that grows from nothing has no area yet.
    const measure = mat4d.determinant(worldFromEmitter) === 0 ? mat4d.identity() : worldFromEmitter;
    let [next, area] = [0, 0];
    for (const part of this.parts) {
      this.starts.push(next);
      const worldFromGeometry = mat4d.multiply(measure, part.emitterFromGeometry);
      const normal = new Float64Array(3);
      for (let at = 0; at < part.geometry.indices.length; at += this.corners) {
        if (this.corners === 3) {
          this.faceNormal(part, at, normal);
          applyToNormal(worldFromGeometry, normal);
        }
        area += this.corners === 3 ? Math.sqrt(normal[0] ** 2 + normal[1] ** 2 + normal[2] ** 2) : 1;
        this.cumulativeArea[next++] = area;
      }
    }
  }

  get isEmpty(): boolean {
    return this.cumulativeArea.length === 0;
  }

  /** Writes a particle's birthplace and the normal there, of any length, in the emitter's frame. */
  sample(particle: number, position: Float64Array, normal: Float64Array): void {
    const primitive =
      lastAtMost(this.cumulativeArea, random(particle, DRAW.triangle) * this.cumulativeArea.at(-1)!) + 1;
    const chosen = Math.min(primitive, this.cumulativeArea.length - 1);
    const partIndex = lastAtMost(this.starts, chosen);
    const part = this.parts[partIndex];
    const { indices, positions, normals } = part.geometry;
    const at = (chosen - this.starts[partIndex]) * this.corners;

    const root = this.corners === 3 ? Math.sqrt(random(particle, DRAW.withinTriangle)) : 0;
    const third = root * random(particle, DRAW.withinTriangle + 1);
    position.fill(0);
    normal.fill(0);
    for (let corner = 0; corner < this.corners; corner++) {
      const weight = corner === 0 ? 1 - root : corner === 1 ? root - third : third;
      const vertex = indices[at + corner] * 3;
      for (let k = 0; k < 3; k++) {
        position[k] += weight * positions[vertex + k];
        if (normals) normal[k] += weight * normals[vertex + k];
      }
    }
    if (!normals && this.corners === 3) this.faceNormal(part, at, normal);
    applyToPoint(part.emitterFromGeometry, position);
    applyToNormal(part.emitterFromGeometry, normal);
  }

  /** A triangle's normal, whose length is twice the triangle's area. */
  private faceNormal({ geometry: { indices, positions } }: SurfacePart, at: number, out: Float64Array): void {
    for (let k = 0; k < 3; k++) {
      const corner = positions[indices[at] * 3 + k];
      this.edgeA[k] = positions[indices[at + 1] * 3 + k] - corner;
      this.edgeB[k] = positions[indices[at + 2] * 3 + k] - corner;
    }
    crossInto(this.edgeA, this.edgeB, out);
  }
}

/** The index of the last entry of a sorted list that is at most `value`, or -1. */
function lastAtMost(sorted: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] <= value) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}
