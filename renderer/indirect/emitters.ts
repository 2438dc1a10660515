// Emissive meshes as a fixed set of points, spread over them in proportion to the power that they give off.
import { shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { fillTexture } from '../gpu/texture-uploads.js';
import { cross, distance, length, scale, subtract, type Vec3 } from '../math/vector.js';
import type { Geometry } from '../scene/geometry.js';
import type { Material } from '../scene/material.js';
import { TRANSFORM_FLOATS, type MeshNode } from '../scene/nodes.js';

const SIDE = 128;
const POINTS = SIDE * SIDE;
/** The position and the area that the point stands for if it is drawn alone; then the normal and the brightness. */
const POINT_FLOATS = 8;
const CODE = [`const EMITTER_SIDE = ${SIDE}u;`, wgsl(import.meta.url, 'emitters.wgsl')];
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

/** Textures and expressions are not looked at, since any positive guess gives the right light on average. */
const brightnessOf = ({ values, expressions, unlit }: Material): number =>
  unlit ? 0 : Math.max(...values.emission, expressions?.inputs.emission ? 1 : 0);

function corners({ positions, indices }: Geometry, triangle: number): Vec3[] {
  return [0, 1, 2].map((corner) => {
    const at = indices[triangle * 3 + corner] * 3;
    return [positions[at], positions[at + 1], positions[at + 2]];
  });
}

const areaVector = ([a, b, c]: Vec3[]): Vec3 => scale(cross(subtract(b, a), subtract(c, a)), 0.5);
const knownAreas = new WeakMap<Geometry, Float64Array>();

/** The running sum of the triangles' areas, from zero. */
function summedAreas(geometry: Geometry): Float64Array {
  let sums = knownAreas.get(geometry);
  if (!sums) {
    sums = new Float64Array(geometry.indices.length / 3 + 1);
    for (let i = 1; i < sums.length; i++) sums[i] = sums[i - 1] + length(areaVector(corners(geometry, i - 1)));
    knownAreas.set(geometry, sums);
  }
  return sums;
}

interface Emitter {
  node: MeshNode;
  /** Where its transform starts in the node's. */
  at: number;
  power: number;
}

function* emittersOf(nodes: readonly MeshNode[]): Generator<Emitter> {
  for (const node of nodes) {
    const { geometry, material, transforms: m } = node;
    if (geometry.topology !== 'triangles' || !(brightnessOf(material) > 0)) continue;
    const power = brightnessOf(material) * summedAreas(geometry).at(-1)!;
    for (let at = 0; at < m.length; at += TRANSFORM_FLOATS) {
      const [x, y, z] = [0, 1, 2].map((axis) => Math.hypot(m[at + axis], m[at + 4 + axis], m[at + 8 + axis]));
      const stretch = (x * y + y * z + z * x) / 3;
      if (power * stretch > 0) yield { node, at, power: power * stretch };
    }
  }
}

/** @param along From 0 to 1 through the emitter's triangles. */
function pointOn({ node, at }: Emitter, along: number, across: number, probability: number): number[] {
  const { geometry, material, transforms: m } = node;
  const sums = summedAreas(geometry);
  const wanted = along * sums.at(-1)!;
  let [triangle, end] = [0, sums.length - 1];
  while (end - triangle > 1) {
    const middle = (triangle + end) >> 1;
    if (sums[middle] <= wanted) triangle = middle;
    else end = middle;
  }
  const own = sums[triangle + 1] - sums[triangle];
  const placed = corners(geometry, triangle).map(
    ([x, y, z]) => [at, at + 4, at + 8].map((row) => m[row] * x + m[row + 1] * y + m[row + 2] * z + m[row + 3]) as Vec3,
  );
  const normal = areaVector(placed);
  const area = length(normal);
  if (!(area > 0 && own > 0)) return [];

  // Going from the corner opposite the shortest edge makes consecutive points neighbours on a long, thin triangle.
  const edges = placed.map((_, i) => distance(placed[(i + 1) % 3], placed[(i + 2) % 3]));
  const apex = edges.indexOf(Math.min(...edges));
  const out = Math.sqrt(Math.min((wanted - sums[triangle]) / own, 1));
  const weights = [1 - out, out * across, out * (1 - across)];
  const position = [0, 1, 2].map((axis) => weights.reduce((sum, w, i) => sum + w * placed[(apex + i) % 3][axis], 0));
  const brightness = brightnessOf(material) * (material.doubleSided ? 1 : -1);
  return [...position, (area * sums.at(-1)!) / (own * probability), ...scale(normal, 1 / area), brightness];
}

export function emitterPoints(nodes: readonly MeshNode[]): { points: Float32Array; power: number } {
  let power = 0;
  for (const emitter of emittersOf(nodes)) power += emitter.power;
  const points = new Float32Array(power > 0 ? POINTS * POINT_FLOATS : 0);
  let [index, before] = [0, 0];
  for (const emitter of emittersOf(nodes)) {
    for (let place; index < POINTS && (place = ((index + 0.5) / POINTS) * power - before) < emitter.power; index++) {
      const point = pointOn(emitter, place / emitter.power, (0.5 + index * GOLDEN_RATIO) % 1, emitter.power / power);
      points.set(point, index * POINT_FLOATS);
    }
    before += emitter.power;
  }
  return { points, power };
}

export class Emitters {
  private readonly texture: GPUTexture;
  private readonly power: number;

  constructor(
    private readonly gpu: Gpu,
    nodes: readonly MeshNode[],
  ) {
    const { points, power } = emitterPoints(nodes);
    this.power = power;
    const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
    const size = power > 0 ? [2 * SIDE, SIDE] : [1, 1];
    this.texture = gpu.device.createTexture({ label: 'emitters', size, format: 'rgba32float', usage });
    if (power > 0) fillTexture(gpu, this.texture, new Uint8Array(points.buffer));
  }

  get any(): boolean {
    return this.power > 0;
  }

  /** @param share Rays towards emitters for each ray that follows the cosine. Valid until the next submit. */
  feature(share: number): ShaderFeature {
    const emitterDensity = this.gpu.uniforms(Float32Array.of(this.any ? share / this.power : 0, 0, 0, 0).buffer);
    return shaderFeature('emitters', { code: CODE, resources: { emitters: this.texture, emitterDensity } });
  }

  destroy(): void {
    this.gpu.retire(this.texture);
  }
}
