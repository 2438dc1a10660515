import type { Job } from '../document/schema/job.js';
import type { Vec3 } from '../math/vector.js';
import type { Attributes, LightNode, MeshNode, ParticleNode, ProbeNode, VolumeNode } from './nodes.js';
import type { SceneObject } from './objects.js';

/** Whatever puts nodes in the scene, such as an object, a light of the job or a particle system. */
export interface Owner {
  readonly name: string;
}

/**
 * The nodes of one kind. A node is immutable, so its owner replaces it, which raises `revision`. A reader that has seen
 * this revision has nothing to do. Otherwise it needs to handle only the nodes that it has not seen before.
 */
export class NodeSet<T> {
  private readonly slots = new Map<number, { owner: Owner; node: T }>();
  private order?: { node: T }[];
  private list?: T[];
  revision = 0;

  /** In order of their ids, so the order does not depend on what was added or removed before. */
  get nodes(): readonly T[] {
    this.order ??= [...this.slots].sort(([a], [b]) => a - b).map(([, slot]) => slot);
    this.list ??= this.order.map((slot) => slot.node);
    return this.list;
  }

  /** Creates the node with this id, or replaces it. */
  set(owner: Owner, id: number, node: T): void {
    const slot = this.ownedSlot(owner, id);
    if (slot?.node === node) return;
    if (slot) slot.node = node;
    else this.slots.set(id, { owner, node });
    this.tag(!slot);
  }

  delete(owner: Owner, id: number): void {
    if (!this.ownedSlot(owner, id)) return;
    this.slots.delete(id);
    this.tag(true);
  }

  private ownedSlot(owner: Owner, id: number): { node: T } | undefined {
    const slot = this.slots.get(id);
    if (slot && slot.owner !== owner) throw new Error(`"${owner.name}" does not own a node of "${slot.owner.name}".`);
    return slot;
  }

  private tag(reordered: boolean): void {
    if (reordered) this.order = undefined;
    this.list = undefined;
    this.revision++;
  }
}

/** Everything visible at one moment in one view layer, as plain data with no GPU objects. */
export class Scene {
  readonly meshes = new NodeSet<MeshNode>();
  readonly lights = new NodeSet<LightNode>();
  readonly probes = new NodeSet<ProbeNode>();
  readonly particles = new NodeSet<ParticleNode>();
  readonly volumes = new NodeSet<VolumeNode>();

  /** Where scene space's origin is in the job's world. Zero unless float32 would lose the scene's detail. */
  origin: Vec3 = [0, 0, 0];
  /**
   * The values of `layer.*`. The layer's win over the job's, and those over the world's. The renderer adds the built-in
   * ones.
   */
  attributes: Attributes = {};
  /** Where `ground` lies, in scene space. It holds still across a sequence. */
  groundHeight = 0;
  /** The outermost points of what the picture is of, without strays and backdrops: xyz triples in scene space. */
  subject = (): Float64Array => new Float64Array();
  time = 0;
  frame = 0;
  /** The names of all meshes that any moment or layer can show, in the order of `meshes`. A name may repeat. */
  objectNames = (): readonly string[] => this.meshes.nodes.map(({ name }) => name);
  /** The job's objects and then its particle systems, shown or not. */
  objects = (): readonly SceneObject[] => [];

  /** @param job The job at this moment, after animation: the source of the world, textures and picture settings. */
  constructor(public job: Job) {}
}
