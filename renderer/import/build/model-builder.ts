// Assembles the `Model` of a format other than glTF. A reader describes materials and meshes as its format has them,
// and this does what all of them need: textures, normals, welding, mesh repair and the limits.
import { checkLimit } from '../../document/limits.js';
import type { Material } from '../../scene/material.js';
import type { Model, ModelNode, ModelPrimitive } from '../../scene/model.js';
import type { ModelSource } from '../model-source.js';
import type { ModelContent } from '../registry.js';
import { repairPrimitive } from '../repair/repair-primitive.js';
import { CORNERS } from '../repair/vertices.js';
import { Images } from './images.js';
import { buildMaterial, WHITE, type MaterialData } from './materials.js';
import { primitivesOf, type MeshData } from './meshes.js';

/** Rough sizes of JavaScript objects. */
const NODE_BYTES = 600;
const PLACED_PRIMITIVE_BYTES = 500;

export class ModelBuilder {
  readonly nodes: ModelNode[] = [];
  readonly skins: Model['skins'] = [];
  readonly cameras: Model['cameras'] = [];
  readonly clips: Model['clips'] = [];
  readonly images: Images;
  private readonly materials: Material[] = [];
  private readonly materialIndices = new Map<unknown, number>();
  private readonly roots: number[] = [];
  private readonly depths: number[] = [];
  private primitiveCount = 0;
  private triangles = 0;

  constructor(readonly source: ModelSource) {
    this.images = new Images(source);
  }

  /** The index of the material that `key` stands for. `describe` is called the first time only. */
  async material(key: unknown, describe: () => MaterialData): Promise<number> {
    if (!this.materialIndices.has(key)) {
      const material = await buildMaterial(this.images, describe());
      const name = material.name || `material ${this.materials.length}`;
      this.materialIndices.set(key, this.materials.push({ ...material, name }) - 1);
    }
    return this.materialIndices.get(key)!;
  }

  /** For a mesh whose file gives it no material. */
  defaultMaterial(hasColors: boolean): Promise<number> {
    const data = hasColors
      ? { name: 'vertex colors', values: { baseColor: WHITE, roughness: 0.7 } }
      : { name: 'default' };
    return this.material(hasColors, () => data);
  }

  /** @param nodeName For warnings. */
  async mesh(mesh: MeshData, nodeName: string): Promise<ModelPrimitive[]> {
    const { source, materials } = this;
    const place = nodeName ? `${source.name}: the node "${nodeName}"` : `${source.name}: a mesh`;
    source.checkTriangles((mesh.indices?.length ?? mesh.positions.length / 3) / CORNERS[mesh.topology]);
    const primitives: ModelPrimitive[] = [];
    for (const read of primitivesOf(source, mesh)) {
      const uses = Object.values(materials[read.material].textures);
      const { uv0, uv1, topology } = read.geometry;
      if (topology === 'triangles' && uses.some(({ uvSet }) => !(uvSet === 0 ? uv0 : uv1))) {
        source.warn('missing-uvs', `${place} has no texture coordinates, so a texture shows as one colour.`);
      }
      const geometry = { ...read.geometry, key: `${source.key}/${this.primitiveCount++}` };
      const primitive = await repairPrimitive(source, { ...read, geometry }, materials, place);
      if (primitive) primitives.push(primitive);
    }
    return primitives;
  }

  hasColorTexture(material: number): boolean {
    return this.materials[material].textures.baseColor !== undefined;
  }

  /** Adds a node under `parent`, or as a root, and answers with its index. */
  node(fields: Partial<ModelNode>, parent?: number): number {
    const { source } = this;
    const { primitives = [] } = fields;
    const depth = parent === undefined ? 1 : this.depths[parent] + 1;
    checkLimit(source.limits, 'nesting', depth, `The depth of the nodes in ${source.name}`);
    source.reserve(NODE_BYTES + primitives.length * PLACED_PRIMITIVE_BYTES);
    for (const { geometry } of primitives) this.triangles += geometry.indices.length / CORNERS[geometry.topology];
    source.checkTriangles(this.triangles);

    const rest: ModelNode = {
      name: '',
      children: [],
      translation: [0, 0, 0],
      rotation: [0, 0, 0, 1],
      scale: [1, 1, 1],
      visible: true,
      primitives,
      weights: [],
      extras: {},
    };
    const index = this.nodes.push({ ...rest, ...fields }) - 1;
    this.depths.push(depth);
    (parent === undefined ? this.roots : this.nodes[parent].children).push(index);
    return index;
  }

  /** Warns of something in the file that no picture will show. */
  leaveOut(what: string): void {
    this.source.warn('unsupported-feature', `${this.source.name}: left out, as not supported: ${what}.`);
  }

  finish(frame: Pick<ModelContent, 'upAxis' | 'metersPerUnit'> = {}): ModelContent {
    const { source, nodes, skins, cameras, clips } = this;
    if (this.triangles === 0) source.fail('the file has no faces, lines or points to show');
    const { upAxis, metersPerUnit = 1 } = frame;
    if (!(metersPerUnit > 0 && metersPerUnit < Infinity)) source.fail(`its unit is ${metersPerUnit} metres long`);
    const scenes = [{ name: '', roots: this.roots }];
    const materials = this.visibleMaterials();
    return {
      nodes,
      scenes,
      defaultScene: 0,
      materials,
      variants: [],
      skins,
      lights: [],
      cameras,
      clips,
      upAxis,
      metersPerUnit,
    };
  }

  /** Exporters disagree on which end of the scale is opaque, and nobody means a model to be wholly invisible. */
  private visibleMaterials(): Material[] {
    const { source, materials } = this;
    if (!source.mayGuess || materials.some(({ values }) => values.alpha > 0)) return materials;
    return materials.map((material) => {
      const guess = 'is fully transparent, like all the others, so it was made opaque';
      source.warnOfGuess('invisible-materials', `${source.name}: the material "${material.name}" ${guess}`);
      return { ...material, alphaMode: 'opaque', values: { ...material.values, alpha: 1 } };
    });
  }
}
