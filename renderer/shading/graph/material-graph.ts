import { MATERIAL_INPUTS, type MaterialInput } from '../../document/material-inputs.js';
import { programFor, readsOf, type Program } from '../../expressions/program.js';
import type { SurfaceName } from '../../expressions/scopes.js';
import type { ShaderFeature } from '../../gpu/feature.js';
import type { Gpu } from '../../gpu/gpu.js';
import type { Resources } from '../../gpu/program.js';
import type { MeshNode } from '../../scene/nodes.js';
import { GraphBindings, type UniformSources } from './graph-bindings.js';
import type { JobTextures } from './job-textures.js';
import { RowLayout, keyOfRows } from './node-table.js';
import { vertexValues } from './vertex-values.js';

/** `scenePosition` is for bumps, which need the precision that `position` loses far from the origin. */
const SURFACE_WGSL: Record<SurfaceName | 'scenePosition', string> = {
  position: 'point.position',
  scenePosition: 'point.position',
  localPosition: 'point.localPosition',
  normal: 'point.normal',
  faceNormal: 'point.faceNormal',
  toCamera: 'point.toCamera',
  uv: 'point.uv0',
  uv1: 'point.uv1',
  vertexColor: 'point.color',
};

/** What decides how much light a surface lets through. */
const SHADOW_INPUTS = new Set(['alpha', 'alphaCutoff', 'transmission', 'metallic', 'baseColor']);

/** An expression's result is held to the range that the job's schema sets for a constant. */
function inRange(input: string, value: string): string {
  if (input === 'normal') return `graphNormal(${value}, (*inputs).normal)`;
  const declared = MATERIAL_INPUTS[input as MaterialInput];
  if (!('range' in declared)) return `graphClamp3(${value}, 0.0)`;
  const range: { minimum?: number; maximum?: number } = declared.range;
  return `graphClamp(${value}, ${range.minimum ?? '-GRAPH_LARGEST'}, ${range.maximum ?? 'GRAPH_LARGEST'})`;
}

/** The expressions of one material, as the WGSL function `applyMaterialGraph` and what it binds. */
export class MaterialGraph implements ShaderFeature {
  key = '';
  resources: Resources = {};
  addTo!: ShaderFeature['addTo'];
  /** Changes when a value or a texture that it reads does. */
  cacheKey = '';
  /** The same, for what decides its shadow. */
  alphaCacheKey = '';
  /** The names that `point.custom` must hold, in order. */
  readonly geometryAttributes: string[] = [];
  readonly vertexValues = vertexValues;
  readonly rowLayout = new RowLayout();
  private readonly bindings: GraphBindings;
  private readonly code: string;
  private readonly alphaPart: Program;
  private rowKeys = { all: '', alpha: '' };

  /** @param pointer Of the material in the job, for messages. */
  constructor(
    gpu: Gpu,
    readonly program: Program,
    readonly pointer: string,
  ) {
    this.bindings = new GraphBindings(gpu, program, { prefix: 'graph', group: 'draw' }, (path) => this.read(path));
    const { body, outputs } = this.bindings.wgsl;
    const results = Object.entries(outputs).map(
      ([input, value]) => `  (*inputs).${input} = ${inRange(input, value)};\n`,
    );
    this.code = `fn applyMaterialGraph(point: SurfacePoint, inputs: ptr<function, MaterialInputs>) {\n${body}${results.join('')}}`;
    const alphas = Object.entries(program.outputs).filter(([input]) => SHADOW_INPUTS.has(input));
    this.alphaPart = programFor(program.steps, Object.fromEntries(alphas));
  }

  /** The nodes that have this material. */
  setUsers(nodes: readonly MeshNode[]): void {
    this.rowKeys = {
      all: keyOfRows(nodes, readsOf(this.program)),
      alpha: keyOfRows(nodes, readsOf(this.alphaPart)),
    };
  }

  async update(sources: UniformSources, textures: JobTextures, nodeTable: Resources): Promise<void> {
    const feature = await this.bindings.update(this.code, sources, textures);
    this.key = feature.key;
    this.resources = { ...feature.resources, ...nodeTable };
    this.addTo = (shader) => {
      feature.addTo(shader);
      this.rowLayout.addTo(shader);
    };
    this.cacheKey = this.bindings.cacheKey() + this.rowKeys.all;
    this.alphaCacheKey = this.bindings.cacheKey(this.alphaPart) + this.rowKeys.alpha;
  }

  destroy(): void {
    this.bindings.destroy();
  }

  private read(path: readonly string[]): string | undefined {
    const [first, name] = path;
    if (first === 'geometry') return `point.custom[${this.geometryAttributes.push(name) - 1}]`;
    // The checker lets through only the keys of MATERIAL_TYPES.
    if (first === 'original') return `(*inputs).${name}`;
    return this.rowLayout.add(path) ?? SURFACE_WGSL[first as SurfaceName];
  }
}
