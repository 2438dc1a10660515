// Keeps the scene's geometry and its trees in the kernel's memory. A tree's topology is built once and kept, in the
// warm cache too; its boxes and triangles are fitted anew whenever anything moves.
import { createHash } from 'node:crypto';
import type { WarmCache } from '../cache/warm-cache.js';
import { INSTANCE, type InstanceTable } from '../gpu-scene/instance-table.js';
import { identityOf } from '../math/identity.js';
import type { Geometry } from '../scene/geometry.js';
import type { GeometryBlock } from './geometry-block.js';
import type { Kernel } from './kernel.js';
import * as L from './layout.js';
import { planTrees } from './tree-plan.js';

/** kernel/build.ts describes it. */
interface Topology {
  links: Uint32Array;
  places: Uint32Array;
  /** The sum of its boxes' areas when it was first fitted. */
  area?: number;
}

interface Tree {
  /** Instances. A geometry's own tree has one, through which it finds the geometry. */
  members: number[];
  inWorld: boolean;
  /** Equal for trees over the same triangles, wherever those are. */
  key: string;
  topology: Topology;
}

export interface Block {
  address: number;
  bytes: number;
}

const REFERENCE_BYTES = 32;
/** A refitted tree is built again once its boxes have grown by this much. */
const WORN_OUT = 1.3;

/** Rounded up to whole nodes, so that every node lies on two cache lines. */
const treeBytes = ({ links, places }: Topology): number =>
  (links.length / 4 + Math.ceil(((places.length / 8) * L.PACKET_BYTES) / L.NODE_BYTES)) * L.NODE_BYTES;

export class Trees {
  geometry: Block = { address: 0, bytes: 0 };
  trees: Block = { address: 0, bytes: 0 };
  /** The links of the flattened tree and of the tree over the other instances. */
  roots = [L.LINK_NONE, L.LINK_NONE];
  private table!: InstanceTable;
  private known = new Map<string, Topology>();

  constructor(
    private readonly kernel: Kernel,
    private readonly cache: WarmCache,
  ) {}

  async update(table: InstanceTable, block: GeometryBlock): Promise<void> {
    const { kernel } = this;
    this.destroy();
    this.table = table;
    this.geometry = { address: kernel.allocate(block.bytes), bytes: block.bytes };
    block.writeTo(kernel.bytes(this.geometry.address, block.bytes));

    const { flattened, instanced } = planTrees(table);
    const shared = [...instanced.values()];
    const trees: Tree[] = [];
    for (const [first] of shared) trees.push(await this.treeOver([first], false));
    if (flattened.length > 0) trees.push(await this.treeOver(flattened, true));
    const worn = this.fitAll(trees, shared);
    for (const tree of worn) tree.topology = this.buildOverTriangles(tree.members, tree.inWorld);
    if (worn.length > 0) this.fitAll(trees, shared);
    this.known = new Map(trees.map(({ key, topology }) => [key, topology]));
  }

  destroy(): void {
    for (const { address } of [this.geometry, this.trees]) this.kernel.free(address);
    this.geometry = this.trees = { address: 0, bytes: 0 };
  }

  private geometryOf(instance: number): Geometry {
    return this.table.batches[this.table.batchOf[instance]].geometry;
  }

  private async treeOver(members: number[], inWorld: boolean): Promise<Tree> {
    const geometries = members.map((instance) => this.geometryOf(instance));
    const key = `${inWorld} ${geometries.map(({ indices }) => identityOf(indices))}`;
    const build = (): Topology => this.buildOverTriangles(members, inWorld);
    let topology = this.known.get(key);
    // What moves from frame to frame would only fill the cache.
    if (!topology && this.known.size === 0 && geometries.every((geometry) => geometry.key)) {
      const hash = createHash('sha1').update(geometries.map((geometry) => geometry.key).join());
      for (const instance of inWorld ? members : []) {
        hash.update(new Uint8Array(this.table.packed, instance * INSTANCE.bytes, INSTANCE.bytes));
      }
      const bytes = ({ links, places }: Topology): number => links.byteLength + places.byteLength;
      topology = await this.cache.get(`bvh ${hash.digest('base64')}`, build, { bytes });
    }
    return { members, inWorld, key, topology: topology ?? build() };
  }

  /** Writes the tree block, and returns the trees that are worn out. `shared` has the users of the first trees. */
  private fitAll(trees: Tree[], shared: number[][]): Tree[] {
    const { kernel } = this;
    const instances = shared.flat();
    const bytes = trees.reduce((sum, { topology }) => sum + treeBytes(topology), instances.length * L.NODE_BYTES);
    kernel.free(this.trees.address);
    this.trees = { address: kernel.allocate(bytes), bytes: 0 };
    this.roots = [L.LINK_NONE, L.LINK_NONE];
    const worn = trees.filter((tree, index) => {
      const root = this.trees.bytes;
      const area = this.fit(tree);
      this.trees.bytes += treeBytes(tree.topology);
      if (tree.inWorld) this.roots[0] = root;
      const words = kernel.words(this.geometry.address, this.geometry.bytes / 4);
      for (const instance of shared[index] ?? []) words[(instance * L.INSTANCE_BYTES + L.INSTANCE_TREE) / 4] = root;
      return area > WORN_OUT * (tree.topology.area ??= area);
    });
    if (instances.length > 0) {
      const topology = this.buildOverInstances(instances);
      this.fit({ members: instances, inWorld: true, topology });
      this.roots[1] = this.trees.bytes;
      this.trees.bytes += (topology.links.length / 4) * L.NODE_BYTES;
    }
    return worn;
  }

  /** Writes a tree at the end of the block. */
  private fit({ members, inWorld, topology }: Omit<Tree, 'key'>): number {
    const { kernel } = this;
    const arrays = [topology.links, topology.places, members];
    return kernel.borrow(
      arrays.map(({ length }) => length * 4),
      (...addresses) => {
        arrays.forEach((array, index) => kernel.words(addresses[index], array.length).set(array));
        const [links, places, list] = addresses;
        const nodes = topology.links.length / 4;
        kernel.functions.useScene(this.geometry.address, this.trees.address);
        return kernel.functions.fitTree(kernel.scratch, this.trees.bytes, links, nodes, places, list, inWorld);
      },
    );
  }

  private buildOverTriangles(members: number[], inWorld: boolean): Topology {
    const counts = members.map((instance) => Math.floor(this.geometryOf(instance).indices.length / 3));
    const total = counts.reduce((sum, count) => sum + count);
    return this.build(total, 4, (references) => {
      members.forEach((instance, member) => {
        this.kernel.functions.boundTriangles(references, member, instance, counts[member], inWorld);
        references += counts[member] * REFERENCE_BYTES;
      });
    });
  }

  private buildOverInstances(instances: number[]): Topology {
    const { kernel } = this;
    return this.build(instances.length, 1, (references) =>
      kernel.borrow([instances.length * 4], (members) => {
        kernel.words(members, instances.length).set(instances);
        kernel.functions.boundInstances(references, members, instances.length);
      }),
    );
  }

  private build(count: number, leafSize: number, writeReferences: (address: number) => void): Topology {
    const { kernel } = this;
    const { functions } = kernel;
    // There are never more nodes or leaves than references. Memory that is not touched costs nothing.
    return kernel.borrow([count * REFERENCE_BYTES, count * 16, count * leafSize * 8], (references, links, places) => {
      functions.useScene(this.geometry.address, this.trees.address);
      writeReferences(references);
      const nodes = functions.buildTopology(kernel.scratch, references, count, leafSize, links, places);
      return {
        links: kernel.words(links, nodes * 4).slice(),
        places: kernel.words(places, functions.leafCount() * leafSize * 2).slice(),
      };
    });
  }
}
