// Materials whose inputs are expressions. Only what a material computes is code. What it reads is data:
//
//   time, frame, layer.*               a uniform buffer for each material (graph-bindings.ts)
//   object.*                           a row for each mesh node (node-table.ts)
//   instancer.*, particle.*            columns that all materials share (column-store.ts)
//   geometry.*                         vertex attributes (vertex-values.ts)
import { readsOf } from '../../expressions/program.js';
import { materialScope } from '../../expressions/scopes.js';
import type { Gpu } from '../../gpu/gpu.js';
import type { LoadContext } from '../../load-context.js';
import type { Material, MaterialExpressions } from '../../scene/material.js';
import type { Attributes, MeshNode } from '../../scene/nodes.js';
import type { Scene } from '../../scene/scene.js';
import { compileMaterial } from '../../validate/check-expressions.js';
import { warnIfMisspelt } from './attribute-names.js';
import { JobTextures } from './job-textures.js';
import { layerAttributes, layerTables, type Picture } from './layer-attributes.js';
import { MaterialGraph } from './material-graph.js';
import { NodeTable } from './node-table.js';

/** The graphs of one job's materials. */
export class MaterialGraphs {
  /** By their expressions' text: a material is replaced whenever one of its constants is animated. */
  private readonly graphs = new Map<string, MaterialGraph>();
  private readonly byExpressions = new WeakMap<MaterialExpressions, MaterialGraph>();
  private readonly table: NodeTable;
  private readonly textures: JobTextures;
  private nodes?: readonly MeshNode[];
  private users = new Map<MaterialGraph, MeshNode[]>();

  constructor(
    private readonly gpu: Gpu,
    private readonly context: LoadContext,
  ) {
    this.table = new NodeTable(gpu);
    this.textures = new JobTextures(gpu, context, true);
  }

  /** Call it before drawing each picture. */
  async update(scene: Scene, picture: Picture): Promise<void> {
    const layer = layerAttributes(scene, picture);
    if (scene.meshes.nodes !== this.nodes) this.updateNodes(scene, layer);
    const sources = { scene, groups: { layer } };
    for (const graph of this.users.keys()) await graph.update(sources, this.textures, this.table.resources);
  }

  /** For a material that has expressions and was in the scene at the last update. */
  graphFor({ expressions }: Material): MaterialGraph {
    return this.byExpressions.get(expressions!)!;
  }

  destroy(): void {
    for (const graph of this.graphs.values()) graph.destroy();
    this.table.destroy();
  }

  private updateNodes(scene: Scene, layer: Attributes): void {
    const { nodes } = scene.meshes;
    const before = this.users;
    this.users = new Map();
    for (const node of nodes) {
      if (!node.material.expressions) continue;
      const graph = this.compile(node.material.expressions, scene);
      if (!this.users.has(graph)) this.users.set(graph, []);
      this.users.get(graph)!.push(node);
    }
    for (const [graph, users] of this.users) {
      graph.setUsers(users);
      if (!before.has(graph)) this.checkNames(graph, users, layerTables(scene, layer));
    }
    if ([...this.users.keys()].some(({ rowLayout }) => rowLayout.length > 0)) {
      this.table.update(nodes, ({ material }) => material.expressions && this.graphFor(material).rowLayout);
    }
    this.nodes = nodes;
  }

  private compile(expressions: MaterialExpressions, scene: Scene): MaterialGraph {
    const known = this.byExpressions.get(expressions);
    if (known) return known;
    const text = JSON.stringify([expressions.nodes, expressions.inputs]);
    const graph =
      this.graphs.get(text) ??
      new MaterialGraph(this.gpu, compileMaterial(expressions, materialScope(scene.job.textures)), expressions.pointer);
    this.graphs.set(text, graph);
    this.byExpressions.set(expressions, graph);
    return graph;
  }

  private checkNames(graph: MaterialGraph, users: MeshNode[], layer: Record<string, unknown>[]): void {
    const tables = new Map<string, (Record<string, unknown> | undefined)[]>([
      ['layer', layer],
      ['object', users.map((node) => node.attributes)],
      ['geometry', users.map((node) => node.geometry.custom)],
      [
        'instancer',
        users.flatMap((node) => [node.instanceAttributes, node.particles?.attributes, node.instancerAttributes]),
      ],
    ]);
    for (const path of readsOf(graph.program)) {
      if (tables.has(path[0])) warnIfMisspelt(this.context.warn, graph.pointer, path, tables.get(path[0])!);
    }
  }
}
