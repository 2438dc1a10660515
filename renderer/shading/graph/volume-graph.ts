import { NO_ATTRIBUTES, withAttributes } from '../../evaluate/pose/attributes.js';
import { readsOf, type Program } from '../../expressions/program.js';
import { volumeScope } from '../../expressions/scopes.js';
import type { ShaderFeature } from '../../gpu/feature.js';
import type { Gpu } from '../../gpu/gpu.js';
import { struct } from '../../gpu/struct.js';
import type { LoadContext } from '../../load-context.js';
import type { Attributes, VolumeNode } from '../../scene/nodes.js';
import type { Scene } from '../../scene/scene.js';
import { compileVolume } from '../../validate/check-expressions.js';
import { warnIfMisspelt } from './attribute-names.js';
import { digest, GraphBindings, type GraphPlace } from './graph-bindings.js';
import { JobTextures } from './job-textures.js';
import { layerAttributes, layerTables, type Picture } from './layer-attributes.js';

const VOLUME_INPUTS = struct('VolumeInputs', { density: 'f32', color: 'vec3f', emission: 'vec3f' });

/** Defines `fn <prefix>Inputs(position: vec3f, localPosition: vec3f) -> VolumeInputs`, with `position` in scene space. */
export interface VolumeGraph extends ShaderFeature {
  /** Changes when its values could have. */
  cacheKey: string;
  /** Whether it is the same at every point. */
  uniform: boolean;
  /** The job's textures that it calls. */
  textures: string[];
}

interface Compiled {
  program: Program;
  bindings: GraphBindings;
  code: string;
}

const isPlace = ([first]: readonly string[]): boolean => first === 'position' || first === 'localPosition';

/** Leaves out expressions. */
const numbersOf = (values?: Record<string, unknown>): Attributes => withAttributes(NO_ATTRIBUTES, values);

/** The inputs of one job's volumes. They take no derivatives, so they run in loops and in compute shaders. */
export class VolumeGraphs {
  private readonly compiled = new Map<string, Compiled>();
  private readonly textures: JobTextures;

  constructor(
    private readonly gpu: Gpu,
    private readonly context: LoadContext,
  ) {
    this.textures = new JobTextures(gpu, context, false);
  }

  /** The result's resources last until the next call for the same volume and place. */
  async graphFor(
    volume: VolumeNode,
    scene: Scene,
    picture: Picture,
    place: GraphPlace = { prefix: 'volume', group: 'draw' },
  ): Promise<VolumeGraph> {
    const { density, color, emission, attributes } = volume.settings;
    const layer = layerAttributes(scene, picture);
    const groups = { layer, object: numbersOf(attributes), constant: numbersOf({ density, color, emission }) };
    const key = JSON.stringify([volume.pointer, place, Object.keys(groups.constant)]);
    if (!this.compiled.has(key)) this.compiled.set(key, this.compile(volume, scene, place, layer));
    const { program, bindings, code } = this.compiled.get(key)!;
    const feature = await bindings.update(code, { scene, groups }, this.textures);
    return {
      ...feature,
      addTo: (shader) => feature.addTo(shader.include(VOLUME_INPUTS)),
      cacheKey: digest(feature.key, bindings.cacheKey()),
      uniform: !readsOf(program).some(isPlace),
      textures: bindings.textureNames,
    };
  }

  destroy(): void {
    for (const { bindings } of this.compiled.values()) bindings.destroy();
  }

  private compile({ settings, pointer }: VolumeNode, scene: Scene, place: GraphPlace, layer: Attributes): Compiled {
    const program = compileVolume(settings, pointer, volumeScope(scene.job.textures));
    for (const path of readsOf(program).filter(({ length }) => length > 1)) {
      warnIfMisspelt(
        this.context.warn,
        pointer,
        path,
        path[0] === 'layer' ? layerTables(scene, layer) : [settings.attributes],
      );
    }
    const bindings = new GraphBindings(this.gpu, program, place, (path) => (isPlace(path) ? path[0] : undefined));
    const { body, outputs } = bindings.wgsl;
    const input = (name: string, swizzle: string): string =>
      outputs[name] ?? `${bindings.slot(['constant', name])}.${swizzle}`;
    const results = [
      `graphClamp(${input('density', 'x')}, 0.0, GRAPH_LARGEST)`,
      `saturate(graphClamp3(${input('color', 'xyz')}, 0.0))`,
      `graphClamp3(${input('emission', 'xyz')}, 0.0)`,
    ];
    const signature = `fn ${place.prefix}Inputs(position: vec3f, localPosition: vec3f) -> VolumeInputs`;
    return { program, bindings, code: `${signature} {\n${body}  return VolumeInputs(${results.join(', ')});\n}` };
  }
}
