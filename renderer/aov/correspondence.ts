// Finds each instance of one moment in another, and how it has moved.
import { mat4d } from 'wgpu-matrix';
import type { Mat4 } from '../math/matrix.js';
import { readRows } from '../math/transform.js';
import type { Camera } from '../scene/camera.js';
import { TRANSFORM_FLOATS, type MeshNode, type ParticleNode } from '../scene/nodes.js';
import type { Scene } from '../scene/scene.js';

/** What moves, at one moment. Nodes are immutable, so it stays true when the scene goes on. */
export interface Snapshot {
  time: number;
  nodes: readonly MeshNode[];
  camera: Camera;
  /** Degrees about Y. */
  worldRotation: number;
  worldVisible: boolean;
}

export const snapshotOf = ({ time, meshes, job: { world } }: Scene, camera: Camera): Snapshot => ({
  time,
  nodes: meshes.nodes,
  camera,
  worldRotation: world.rotation,
  worldVisible: world.visible,
});

/** Relative to the square of a transform's size. It keeps one that flattens its mesh invertible, within that plane. */
const DAMPING = 1e-13;

const keyOf = ({ object, part }: MeshNode): string => `${object} ${part}`;

export class Correspondence {
  private readonly counterparts: (MeshNode | undefined)[];
  private readonly particlePlaces = new Map<ParticleNode, Map<number, number>>();
  private readonly scratch = [mat4d.identity(), mat4d.identity(), mat4d.identity()];

  constructor(
    private readonly now: Snapshot,
    private readonly other: Snapshot,
  ) {
    const byKey = new Map(other.nodes.map((node) => [keyOf(node), node]));
    this.counterparts = now.nodes.map((node) => byKey.get(keyOf(node)));
  }

  /** A node's vertices at the other moment, if a skin or morph has moved them. */
  deformedPositions(node: number): Float32Array | undefined {
    const [here, there] = [this.now.nodes[node].geometry.positions, this.counterparts[node]?.geometry.positions];
    return there !== here && there?.length === here.length ? there : undefined;
  }

  /**
   * Returns whether an instance moves at all.
   * @param motion Receives the matrix that takes its points in the scene to where they are at the other moment.
   * @param after Receives its transform at that moment.
   */
  motionOf(node: number, element: number, motion: Mat4, after: Mat4): boolean {
    const [before, transposed, inverse] = this.scratch;
    readRows(this.now.nodes[node].transforms, element * TRANSFORM_FLOATS, before);
    this.transformAfter(node, element, mat4d.copy(before, after));
    mat4d.identity(motion);
    if (before.every((value, i) => value === after[i])) return this.deformedPositions(node) !== undefined;

    // With A and B the linear parts before and after, the motion's is I + (B − A)·Aᵀ(AAᵀ + εI)⁻¹.
    const origin = [before[12], before[13], before[14]];
    mat4d.multiply(before.fill(0, 12, 15), mat4d.transpose(before, transposed), inverse);
    const damping = DAMPING * (inverse[0] + inverse[5] + inverse[10]) || 1;
    for (const i of [0, 5, 10]) inverse[i] += damping;
    mat4d.multiply(transposed, mat4d.inverse(inverse, inverse), inverse);
    for (let i = 0; i < 12; i++) motion[i] = after[i] - before[i];
    mat4d.multiply(motion, inverse, motion);
    for (const i of [0, 5, 10]) motion[i] += 1;
    for (let axis = 0; axis < 3; axis++) {
      motion[12 + axis] = after[12 + axis] - origin.reduce((sum, along, i) => sum + motion[4 * i + axis] * along, 0);
    }
    return true;
  }

  /** What is hidden at the other moment stays put, and a particle that is not alive then keeps its velocity. */
  private transformAfter(node: number, element: number, transform: Mat4): void {
    const { particles } = this.now.nodes[node];
    const counterpart = this.counterparts[node];
    const there = particles ? this.placeOf(counterpart?.particles, particles.index[element]) : element;
    if (counterpart && there !== undefined) {
      readRows(counterpart.transforms, there * TRANSFORM_FLOATS, transform);
    } else if (particles) {
      const seconds = this.other.time - this.now.time;
      for (let axis = 0; axis < 3; axis++) transform[12 + axis] += particles.velocity[3 * element + axis] * seconds;
    }
  }

  private placeOf(system: ParticleNode | undefined, index: number): number | undefined {
    if (!system) return undefined;
    if (!this.particlePlaces.has(system)) {
      const places = new Map<number, number>();
      for (let place = 0; place < system.count; place++) places.set(system.index[place], place);
      this.particlePlaces.set(system, places);
    }
    return this.particlePlaces.get(system)!.get(index);
  }
}
