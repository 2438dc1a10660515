import { struct } from '../gpu/struct.js';
import { boxCenter, boxSize, emptyBox, type Box } from '../math/box.js';
import { identityOf } from '../math/identity.js';
import { planeThrough, type Plane } from '../math/polytope.js';
import { normalize, scale, type Vec3 } from '../math/vector.js';
import type { RasterInstance } from '../raster/depth-rasterizer.js';
import type { Geometry } from '../scene/geometry.js';
import type { Material } from '../scene/material.js';
import { TRANSFORM_FLOATS, type MeshNode } from '../scene/nodes.js';
import { closingRadius, CORNER_REACH } from './lines-and-points.js';

/** The rows are those of `worldFromObject`. */
export const INSTANCE = struct('Instance', { rows: ['vec4f', 3], node: 'u32', element: 'u32', pointRadius: 'f32' });
const INSTANCE_WORDS = INSTANCE.bytes / 4;

/** A node, or some of its triangles, with its place among the surfaces that share its planes. */
export interface Piece {
  node: number;
  geometry: Geometry;
  /** Of two surfaces in one plane, the one with the higher layer shows. */
  depthLayer: number;
  /** Within a layer, its front faces show over others' back faces. */
  frontFirst: boolean;
}

/** Instances that one call can draw. They lie together in the table. */
export interface Batch extends Omit<Piece, 'node'> {
  material: Material;
  /** Their transforms turn the winding over. */
  mirrored: boolean;
  castsShadow: boolean;
  first: number;
  count: number;
}

export function isMirrored(m: Float32Array, at: number): boolean {
  const determinant =
    m[at] * (m[at + 5] * m[at + 10] - m[at + 6] * m[at + 9]) -
    m[at + 1] * (m[at + 4] * m[at + 10] - m[at + 6] * m[at + 8]) +
    m[at + 2] * (m[at + 4] * m[at + 9] - m[at + 5] * m[at + 8]);
  return determinant < 0;
}

/** Every instance of a scene in flat arrays, for culling on the CPU and drawing on the GPU. */
export class InstanceTable {
  readonly batches: Batch[] = [];
  readonly count: number;
  /** An array of `INSTANCE`. */
  readonly packed: ArrayBuffer;
  /** The centre and half size of each instance's box. */
  readonly boxes: Float32Array;
  /** The most that each instance's transform stretches a length. */
  readonly scales: Float32Array;
  readonly batchOf: Uint32Array;
  readonly all: Uint32Array;
  readonly bounds: Box;
  private readonly floats: Float32Array;
  private readonly words: Uint32Array;

  constructor(
    readonly nodes: readonly MeshNode[],
    pieces: readonly Piece[],
  ) {
    this.count = pieces.reduce((sum, { node }) => sum + nodes[node].transforms.length / TRANSFORM_FLOATS, 0);
    this.packed = new ArrayBuffer(this.count * INSTANCE.bytes);
    this.floats = new Float32Array(this.packed);
    this.words = new Uint32Array(this.packed);
    this.boxes = new Float32Array(this.count * 6);
    this.scales = new Float32Array(this.count);
    this.batchOf = new Uint32Array(this.count);
    this.all = new Uint32Array(this.count).map((_, index) => index);

    const groups = new Map<string, Piece[]>();
    for (const piece of pieces) {
      const { material, castsShadow } = nodes[piece.node];
      const key = [
        identityOf(piece.geometry),
        identityOf(material),
        castsShadow,
        piece.depthLayer,
        piece.frontFirst,
      ].join();
      if (!groups.get(key)?.push(piece)) groups.set(key, [piece]);
    }
    for (const group of groups.values()) for (const mirrored of [false, true]) this.addBatch(group, mirrored);
    this.bounds = this.boundsOf(this.all);
  }

  /** Which of `among` may be inside all the planes. The order is kept. */
  cull(planes: Plane[], among: Uint32Array = this.all): Uint32Array {
    const { boxes } = this;
    const kept = new Uint32Array(among.length);
    let count = 0;
    next: for (let i = 0; i < among.length; i++) {
      const at = among[i] * 6;
      for (let p = 0; p < planes.length; p++) {
        const plane = planes[p];
        const middle = plane[0] * boxes[at] + plane[1] * boxes[at + 1] + plane[2] * boxes[at + 2] + plane[3];
        const reach =
          Math.abs(plane[0]) * boxes[at + 3] + Math.abs(plane[1]) * boxes[at + 4] + Math.abs(plane[2]) * boxes[at + 5];
        if (middle + reach < 0) continue next;
      }
      kept[count++] = among[i];
    }
    return count === among.length ? among : kept.slice(0, count);
  }

  where(wanted: (batch: Batch) => boolean): Uint32Array {
    const batches = this.batches.filter(wanted);
    const found = new Uint32Array(batches.reduce((sum, { count }) => sum + count, 0));
    let at = 0;
    for (const { first, count } of batches) found.set(this.all.subarray(first, first + count), (at += count) - count);
    return found;
  }

  boundsOf(instances: ArrayLike<number>): Box {
    const { min, max } = emptyBox();
    for (let i = 0; i < instances.length; i++) {
      for (let axis = 0, at = instances[i] * 6; axis < 3; axis++, at++) {
        min[axis] = Math.min(min[axis], this.boxes[at] - this.boxes[at + 3]);
        max[axis] = Math.max(max[axis], this.boxes[at] + this.boxes[at + 3]);
      }
    }
    return { min, max };
  }

  /** From a point to the nearest point of an instance's box, or to its centre. */
  distanceTo(instance: number, point: readonly number[], toCenter = false): number {
    let sum = 0;
    for (let axis = 0, at = instance * 6; axis < 3; axis++, at++) {
      sum += Math.max(Math.abs(point[axis] - this.boxes[at]) - (toCenter ? 0 : this.boxes[at + 3]), 0) ** 2;
    }
    return Math.sqrt(sum);
  }

  /** Like `distanceTo`, but closer to the truth for a shape that leaves its box's corners empty. Reads every vertex. */
  distanceToShape(instance: number, point: readonly number[]): number {
    const { positions } = this.batches[this.batchOf[instance]].geometry;
    const toCenter = normalize([0, 1, 2].map((axis) => this.boxes[instance * 6 + axis] - point[axis]) as Vec3);
    const [x, y, z, offset] = this.planeInFrameOf(instance, planeThrough(point as Vec3, toCenter));
    let nearest = Infinity;
    for (let at = 0; at < positions.length; at += 3) {
      nearest = Math.min(nearest, x * positions[at] + y * positions[at + 1] + z * positions[at + 2]);
    }
    return Math.max(nearest + offset || 0, this.distanceTo(instance, point));
  }

  /** The plane that gives the same heights for an instance's vertices as they are stored. */
  planeInFrameOf(instance: number, [x, y, z, offset]: Plane): Plane {
    const m = this.floats.subarray(instance * INSTANCE_WORDS);
    const along = (column: number): number => x * m[column] + y * m[column + 4] + z * m[column + 8];
    return [along(0), along(1), along(2), along(3) + offset];
  }

  rasterInstance(instance: number): RasterInstance {
    const { floats, boxes } = this;
    const at = instance * INSTANCE_WORDS;
    let reach = 0;
    for (let axis = 0; axis < 3; axis++) {
      const furthest = Math.abs(boxes[instance * 6 + axis]) + boxes[instance * 6 + axis + 3];
      reach = Math.max(reach, furthest, Math.abs(floats[at + axis * 4 + 3]));
    }
    return { transforms: floats, at, reach, pointRadius: floats[at + INSTANCE.offsets.pointRadius] };
  }

  nodeOf(instance: number): MeshNode {
    return this.nodes[this.words[instance * INSTANCE_WORDS + INSTANCE.offsets.node]];
  }

  /** Changes when one of these instances moves, or when `idOf` changes for its batch. Their order does not count. */
  keyOf(instances: Uint32Array, idOf: (batch: number, instance: number) => number): string {
    let low = 0;
    let high = 0;
    for (const instance of instances) {
      let a = idOf(this.batchOf[instance], instance);
      let b = ~a;
      for (let at = instance * INSTANCE_WORDS, end = at + TRANSFORM_FLOATS; at < end; at++) {
        a = Math.imul(a ^ (a >>> 15) ^ this.words[at], 0x2c1b3c6d);
        b = Math.imul((b ^ (b >>> 13)) + this.words[at], 0x297a2d39);
      }
      low = (low + (a ^ (a >>> 16))) | 0;
      high = (high + (b ^ (b >>> 16))) | 0;
    }
    return `${instances.length}:${low}:${high}`;
  }

  private addBatch(group: Piece[], mirrored: boolean): void {
    const { geometry, depthLayer, frontFirst } = group[0];
    const { material, castsShadow } = this.nodes[group[0].node];
    const last = this.batches.at(-1);
    const first = last ? last.first + last.count : 0;
    const center = boxCenter(geometry.bounds);
    const half = scale(boxSize(geometry.bounds), 0.5);
    let instance = first;
    for (const { node } of group) {
      const { transforms, pointSize } = this.nodes[node];
      for (let from = 0; from < transforms.length; from += TRANSFORM_FLOATS) {
        if (isMirrored(transforms, from) !== mirrored) continue;
        const to = instance * INSTANCE_WORDS;
        for (let i = 0; i < TRANSFORM_FLOATS; i++) this.floats[to + i] = transforms[from + i];
        this.words[to + INSTANCE.offsets.node] = node;
        this.words[to + INSTANCE.offsets.element] = from / TRANSFORM_FLOATS;
        this.batchOf[instance] = this.batches.length;
        this.measure(instance, center, half);
        if (geometry.topology === 'points') this.sizePoints(instance, geometry, pointSize);
        instance++;
      }
    }
    if (instance > first)
      this.batches.push({
        geometry,
        material,
        mirrored,
        castsShadow,
        depthLayer,
        frontFirst,
        first,
        count: instance - first,
      });
  }

  private sizePoints(instance: number, geometry: Geometry, diameter?: number): void {
    const radius = diameter === undefined ? closingRadius(geometry) * this.scales[instance] : diameter / 2;
    this.floats[instance * INSTANCE_WORDS + INSTANCE.offsets.pointRadius] = radius;
    for (let axis = 3; axis < 6; axis++) this.boxes[instance * 6 + axis] += radius * CORNER_REACH;
  }

  private measure(instance: number, center: number[], half: number[]): void {
    const m = this.floats;
    const start = instance * INSTANCE_WORDS;
    let stretch = 0;
    for (let axis = 0; axis < 3; axis++) {
      const row = start + axis * 4;
      this.boxes[instance * 6 + axis] =
        m[row] * center[0] + m[row + 1] * center[1] + m[row + 2] * center[2] + m[row + 3];
      this.boxes[instance * 6 + axis + 3] =
        Math.abs(m[row]) * half[0] + Math.abs(m[row + 1]) * half[1] + Math.abs(m[row + 2]) * half[2];
      stretch = Math.max(stretch, m[start + axis] ** 2 + m[start + axis + 4] ** 2 + m[start + axis + 8] ** 2);
    }
    this.scales[instance] = Math.sqrt(stretch);
  }
}
