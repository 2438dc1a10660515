// Decides which of two surfaces in one plane shows, since rounding would otherwise decide it pixel by pixel.
//
// The smaller one shows, as a label does on a box. Of two of one size the later shows, unless they are back to back:
// then each shows from its own front. Nothing is moved. The one that shows is drawn with a depth bias of a few
// hundredths of a pixel. The search looks at a bounded number of triangles, and takes some milliseconds.
import { createHash } from 'node:crypto';
import type { WarmCache } from '../cache/warm-cache.js';
import type { Geometry } from '../scene/geometry.js';
import type { Material } from '../scene/material.js';
import { TRANSFORM_FLOATS, type MeshNode } from '../scene/nodes.js';
import { facesOf, findOverlaps, type Overlap } from './coplanar-triangles.js';
import type { Piece } from './instance-table.js';
import { sampleTriangles, type SampledTriangles } from './sample-triangles.js';

const MOST_TRIANGLES = 2 ** 14;
const MOST_INSTANCES = 64;
const TOP_LAYER = 7;
/** Areas within this factor count as one size. */
const SAME_SIZE = 1.1;
/** A smaller share of a mesh that overlaps another, or itself, is not worth the pipelines that a layer needs. */
const NOTICEABLE_SHARE = 0.0005;

interface NodeLayers {
  layer: number;
  frontFirst: boolean;
  /** For the triangles that lie on others of the same mesh, their layers above `layer`. */
  lifted?: Map<number, number>;
}

/** Whether two triangles of one mesh can look different. */
const varies = ({ geometry, material }: MeshNode): boolean =>
  Boolean(geometry.colors ?? material.expressions) || Object.keys(material.textures).length > 0;

const materialIndices = (nodes: readonly MeshNode[]): Map<Material, number> =>
  new Map(nodes.map(({ material }, index) => [material, index]));

const isSearched = ({ geometry, transforms, particles }: MeshNode): boolean =>
  geometry.topology === 'triangles' && !particles && transforms.length <= MOST_INSTANCES * TRANSFORM_FLOATS;

/** Two nodes, or one with itself, and the area that they share. */
interface Relation {
  kind: 'above' | 'back to back';
  lower: number;
  upper: number;
  area: number;
}

/** Gathers what the overlaps of triangles say about their nodes. */
class Relations {
  private readonly relations = new Map<number, Relation>();
  /** Pairs of triangles of one mesh, the earlier first. */
  private readonly stacked: [number, number][] = [];
  /** For each node, the sum of its normals times their areas, and its area. */
  private readonly totals: Float64Array;
  private plane?: { bucket: number[]; areas: Map<number, number> };

  constructor(
    private readonly nodes: readonly MeshNode[],
    private readonly sampled: SampledTriangles,
    private readonly faces: Float64Array,
  ) {
    this.totals = new Float64Array(nodes.length * 4);
    sampled.nodes.forEach((node, i) => {
      for (let axis = 0; axis < 3; axis++) this.totals[node * 4 + axis] += faces[i * 4 + axis] * faces[i * 4 + 3];
      this.totals[node * 4 + 3] += faces[i * 4 + 3];
    });
  }

  readonly add = ({ a, b, opposed, bucket }: Overlap): void => {
    const [earlier, later] = [this.sampled.nodes[a], this.sampled.nodes[b]];
    const [first, second] = [this.nodes[earlier], this.nodes[later]];
    // Single-sided faces that point opposite ways are never seen together.
    if (opposed && !first.material.doubleSided && !second.material.doubleSided) return;
    const area = Math.min(this.faces[a * 4 + 3], this.faces[b * 4 + 3]);
    if (earlier === later) {
      if (!varies(first)) return;
      if (!opposed) this.stacked.push([a, b]);
      return this.relate(opposed ? 'back to back' : 'above', earlier, later, area);
    }
    if (first.material === second.material && !varies(first) && !varies(second)) return;
    const ratio = this.areaIn(bucket, later) / this.areaIn(bucket, earlier);
    const [lower, upper] = ratio > SAME_SIZE ? [later, earlier] : [earlier, later];
    if (opposed && ratio <= SAME_SIZE && ratio >= 1 / SAME_SIZE) this.relate('back to back', lower, upper, area);
    // The underside of a solid that stands on another is hidden anyway.
    else if (!opposed || this.isSheet(upper)) this.relate('above', lower, upper, area);
  };

  layers(): Map<number, NodeLayers> {
    const layers = new Map<number, NodeLayers>();
    const of = (node: number): NodeLayers =>
      layers.get(node) ?? layers.set(node, { layer: 0, frontFirst: false }).get(node)!;
    const noticed = [...this.relations.values()].filter(
      ({ lower, upper, area }) =>
        area > NOTICEABLE_SHARE * Math.min(this.totals[lower * 4 + 3], this.totals[upper * 4 + 3]),
    );
    for (const { kind, lower, upper } of noticed) {
      if (kind === 'back to back') of(lower).frontFirst = of(upper).frontFirst = true;
      else if (lower === upper) of(upper).lifted = new Map();
    }
    for (const [a, b] of this.stacked.sort((one, other) => one[0] - other[0])) {
      const { lifted } = layers.get(this.sampled.nodes[a]) ?? {};
      const [under, over] = [this.sampled.indices[a], this.sampled.indices[b]];
      if (under < over)
        lifted?.set(over, Math.min(Math.max(lifted.get(over) ?? 0, (lifted.get(under) ?? 0) + 1), TOP_LAYER));
    }
    // Each round settles one more layer of a stack.
    for (let round = 0; round < TOP_LAYER; round++) {
      for (const { kind, lower, upper } of noticed.filter(({ lower, upper }) => lower !== upper)) {
        const [under, over] = [of(lower), of(upper)];
        if (kind === 'back to back') under.layer = over.layer = Math.max(under.layer, over.layer);
        else over.layer = Math.max(over.layer, Math.min(under.layer + (under.lifted ? 2 : 1), TOP_LAYER));
      }
    }
    return layers;
  }

  private relate(kind: Relation['kind'], lower: number, upper: number, area: number): void {
    const key = (lower * this.nodes.length + upper) * 2 + Number(kind === 'above');
    if (!this.relations.has(key)) this.relations.set(key, { kind, lower, upper, area: 0 });
    this.relations.get(key)!.area += area;
  }

  private areaIn(bucket: number[], node: number): number {
    if (this.plane?.bucket !== bucket) {
      const areas = new Map<number, number>();
      for (const i of bucket)
        areas.set(this.sampled.nodes[i], (areas.get(this.sampled.nodes[i]) ?? 0) + this.faces[i * 4 + 3]);
      this.plane = { bucket, areas };
    }
    return this.plane.areas.get(node)!;
  }

  /** The normals of a closed surface add up to nothing. */
  private isSheet(node: number): boolean {
    return Math.hypot(...this.totals.subarray(node * 4, node * 4 + 3)) > this.totals[node * 4 + 3] / 2;
  }
}

function findLayers(nodes: readonly MeshNode[], searched: number[]): Map<number, NodeLayers> {
  const sampled = sampleTriangles(nodes, searched, MOST_TRIANGLES);
  const faces = facesOf(sampled.corners);
  const relations = new Relations(nodes, sampled, faces);
  const materials = materialIndices(nodes);
  const lookOf = nodes.map((node) => (varies(node) ? -1 : materials.get(node.material)!));
  findOverlaps(
    sampled,
    faces,
    new Int32Array(sampled.nodes).map((node) => lookOf[node]),
    relations.add,
  );
  return relations.layers();
}

/** Names all that the layers depend on, unless some geometry has no key. */
function cacheKeyOf(nodes: readonly MeshNode[], searched: number[]): string | undefined {
  const hash = createHash('sha256');
  const materials = materialIndices(nodes);
  for (const index of searched) {
    const { geometry, material, transforms } = nodes[index];
    if (!geometry.key) return undefined;
    hash.update(`${index} ${geometry.key} ${materials.get(material)} ${material.doubleSided} ${varies(nodes[index])}`);
    hash.update(transforms);
  }
  return `depth layers ${hash.digest('hex')}`;
}

const splits = new WeakMap<Geometry, { name: string; parts: Geometry[] }>();

/** One geometry for each layer. They keep their identity from frame to frame. */
function splitByLayer(geometry: Geometry, lifted: Map<number, number>): Geometry[] {
  const name = createHash('sha256')
    .update(Uint32Array.from([...lifted].flat()))
    .digest('hex');
  if (splits.get(geometry)?.name !== name) {
    const layerOf = new Uint8Array(geometry.indices.length / 3);
    for (const [triangle, layer] of lifted) layerOf[triangle] = layer;
    const parts = Array.from({ length: Math.max(...new Set(lifted.values())) + 1 }, (_, layer) => ({
      ...geometry,
      key: geometry.key && `${geometry.key} ${name} ${layer}`,
      indices: geometry.indices.filter((_, corner) => layerOf[Math.floor(corner / 3)] === layer),
      details: undefined,
    }));
    splits.set(geometry, { name, parts });
  }
  return splits.get(geometry)!.parts;
}

/** The nodes with their layers. A mesh that overlaps itself becomes several pieces. */
export async function layeredPieces(nodes: readonly MeshNode[], cache: WarmCache): Promise<Piece[]> {
  const searched = [...nodes.keys()].filter((index) => isSearched(nodes[index]));
  const key = cacheKeyOf(nodes, searched);
  const find = (): Map<number, NodeLayers> => findLayers(nodes, searched);
  const bytes = (layers: Map<number, NodeLayers>): number =>
    [...layers.values()].reduce((sum, { lifted }) => sum + 64 * (1 + (lifted?.size ?? 0)), 256);
  const layers = key ? await cache.get(key, find, { bytes }) : find();
  return nodes.flatMap(({ geometry }, node) => {
    const { layer = 0, frontFirst = false, lifted } = layers.get(node) ?? {};
    const parts = lifted?.size ? splitByLayer(geometry, lifted) : [geometry];
    return parts.map((part, above) => ({ node, geometry: part, depthLayer: layer + above, frontFirst }));
  });
}
