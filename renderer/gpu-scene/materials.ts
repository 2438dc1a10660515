// Keeps each material of the scene ready to bind: its values, its textures and the code that reads them.
import { MATERIAL_INPUTS } from '../document/material-inputs.js';
import { TooManyBindings } from '../gpu/binding-limits.js';
import { combineFeatures, shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import type { Program } from '../gpu/program.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import type { LoadContext } from '../load-context.js';
import { identityOf } from '../math/identity.js';
import { JobError } from '../problems.js';
import type { Camera } from '../scene/camera.js';
import type { Material, TextureSlot, TextureUse } from '../scene/material.js';
import type { Scene } from '../scene/scene.js';
import type { MaterialGraphs } from '../shading/graph/material-graphs.js';
import { cutOutLevel, hasTightAtlas, isSolid, materialFlags } from '../shading/material-features.js';
import { generalSlots, textureCode, UV_TRANSFORM_ROWS, type BoundTexture } from '../shading/texture-code.js';
import { loadTexture } from '../textures/load-texture.js';
import { depthRange, type View } from '../view/view.js';
import type { InstanceTable } from './instance-table.js';
import { withoutLeastMap } from './map-priority.js';
import { textureId, wantedTextures } from './texture-levels.js';

const INPUT_FIELDS = Object.fromEntries(
  Object.entries(MATERIAL_INPUTS).map(([name, input]) => [name, 'range' in input ? 'f32' : 'vec3f'] as const),
);
const MATERIAL = struct('Material', {
  ...INPUT_FIELDS,
  fullSizeCutOut: 'f32',
  uvTransforms: ['vec4f', UV_TRANSFORM_ROWS],
});
const INPUTS = struct('MaterialInputs', {
  ...INPUT_FIELDS,
  normal: 'vec3f',
  clearcoatNormal: 'vec3f',
  anisotropyDirection: 'vec3f',
  occlusion: 'f32',
});
const MATERIAL_CODE = ['material', 'cut-out', 'atlas'].map((name) => wgsl(import.meta.url, `../shading/${name}.wgsl`));

type Graph = ReturnType<MaterialGraphs['graphFor']>;

export interface MaterialBinding extends ShaderFeature {
  graph?: Graph;
  groupFor(program: Program): GPUBindGroup;
}

const usesOf = (material: Material): [TextureSlot, TextureUse][] =>
  Object.entries(material.textures) as [TextureSlot, TextureUse][];

/** Whether a camera is among the scene's surfaces, so that the furthest are many times as far as the nearest. */
function standsWithin(view: View, { bounds }: InstanceTable): boolean {
  const [nearest, furthest] = depthRange(view, bounds);
  return view.perspective && nearest < furthest / 8;
}

export class Materials {
  /** Settles when every texture is decoded. */
  ready: Promise<unknown> = Promise.resolve();
  /** The same, but it waits for all even if one fails, and never rejects. */
  settled: Promise<unknown> = Promise.resolve();
  private loads = new Map<Material, Promise<unknown>[]>();
  private textures = new Map<string, GPUTexture>();
  private readonly bindings = {
    general: new Map<Material, MaterialBinding>(),
    exact: new Map<Material, MaterialBinding>(),
  };
  private grazing = false;
  private buffers: GPUBuffer[] = [];
  private graphs?: MaterialGraphs;

  constructor(
    private readonly gpu: Gpu,
    private readonly context: LoadContext,
  ) {}

  /** Starts decoding, with what shadows need first: the materials that let light through. */
  async update(scene: Scene, table: InstanceTable, views: View[], camera: Camera): Promise<void> {
    this.dropBindings();
    const materials = [...new Set(table.batches.map(({ material }) => material))];
    this.grazing = views.some((view) => standsWithin(view, table));
    const wanted = wantedTextures(table, views, scene.job.quality);
    const textures = (this.textures = new Map());
    const loads = new Map<string, Promise<unknown>>();
    const load = (material: Material, [slot]: [TextureSlot, TextureUse]): Promise<unknown> => {
      const id = textureId(material, slot);
      if (!loads.has(id)) {
        const { image, options } = wanted.get(id)!;
        const texture = loadTexture(this.gpu, this.context, image, options);
        loads.set(
          id,
          texture.then((loaded) => textures.set(id, loaded), this.skipTexture),
        );
      }
      return loads.get(id)!;
    };
    const seeThrough = materials.filter((each) => !isSolid(each));
    this.loads = new Map(
      [...seeThrough, ...materials].map((material) => [material, usesOf(material).map((use) => load(material, use))]),
    );
    this.ready = Promise.all(loads.values());
    this.settled = Promise.allSettled(loads.values());
    // A job that is stopped never awaits it.
    this.ready.catch(() => undefined);

    if (materials.some(({ expressions }) => expressions)) {
      this.graphs ??= new (await import('../shading/graph/material-graphs.js')).MaterialGraphs(this.gpu, this.context);
      await this.graphs.update(scene, { width: scene.job.width, height: scene.job.height, camera });
    }
  }

  /** Settles when the textures of some of the materials are decoded. */
  readyFor(wanted: (material: Material) => boolean): Promise<unknown> {
    return Promise.all([...this.loads].flatMap(([material, loads]) => (wanted(material) ? loads : [])));
  }

  /** Expressions can read the camera. */
  async lookFrom(scene: Scene, camera: Camera): Promise<void> {
    if (!this.graphs) return;
    this.dropBindings();
    await this.graphs.update(scene, { width: scene.job.width, height: scene.job.height, camera });
  }

  /**
   * @param code A `general` shader serves many materials, and an `exact` one holds only what this one uses.
   * @param original What `material` is, with fewer maps.
   */
  bindingOf(material: Material, code: 'general' | 'exact' = 'exact', original = material): MaterialBinding {
    const bindings = this.bindings[code];
    if (!bindings.has(material)) bindings.set(material, this.bind(material, original, code === 'general'));
    return bindings.get(material)!;
  }

  /** A binding and its program, without the least important maps if the device cannot bind them all. */
  fit(
    material: Material,
    general: boolean,
    programOf: (binding: MaterialBinding) => Program,
  ): [MaterialBinding, Program] {
    if (general) {
      try {
        const binding = this.bindingOf(material, 'general');
        return [binding, programOf(binding)];
      } catch (error) {
        // Its empty slots take bindings too, so an exact shader may still fit.
        if (!(error instanceof TooManyBindings)) throw error;
      }
    }
    for (let kept = material; ;) {
      try {
        const binding = this.bindingOf(kept, 'exact', material);
        const program = programOf(binding);
        if (kept !== material) this.warnOfDropped(material, kept);
        return [binding, program];
      } catch (error) {
        if (!(error instanceof TooManyBindings) || usesOf(kept).length === 0) throw error;
        kept = withoutLeastMap(kept);
      }
    }
  }

  /** Changes whenever the material's look, or only where it lets light through, may have. */
  cacheKeyOf(material: Material, aspect: 'cacheKey' | 'alphaCacheKey'): string {
    const textures = usesOf(material).map(([slot]) => identityOf(this.textures.get(textureId(material, slot))));
    return `${identityOf(material)} ${textures} ${this.graphOf(material)?.[aspect]}`;
  }

  destroy(): void {
    this.dropBindings();
    this.graphs?.destroy();
  }

  private readonly skipTexture = (error: unknown): void => {
    if (!(error instanceof JobError) || error.code === 'limit-exceeded') throw error;
    this.context.warn('unreadable-texture', `${error.message} The material is drawn without it.`);
  };

  private warnOfDropped({ name, textures }: Material, kept: Material): void {
    const slots = Object.keys(textures).filter((slot) => !(slot in kept.textures));
    const cause = `The material "${name}" has more maps than this device can read in this scene.`;
    this.context.warn('texture-dropped', `${cause} It is drawn without these: ${slots.join(', ')}.`);
  }

  private graphOf(material: Material): Graph | undefined {
    return material.expressions && this.graphs!.graphFor(material);
  }

  private bind(material: Material, original: Material, general: boolean): MaterialBinding {
    const bound: Partial<Record<TextureSlot, BoundTexture>> = {};
    for (const [slot, use] of usesOf(material)) {
      const texture = this.textures.get(textureId(original, slot));
      if (texture) bound[slot] = { use, texture };
    }
    const flags = materialFlags(material);
    const optional = general ? generalSlots(bound, flags) : undefined;
    const { wgsl: fetches, resources, slots, uvTransforms } = textureCode(this.gpu, bound, optional, this.grazing);
    const { baseColor } = bound;
    const fullSizeCutOut = Number(baseColor?.texture.width === baseColor?.use.image.width);
    const values = this.gpu.buffer(
      MATERIAL.pack({ ...material.values, fullSizeCutOut, uvTransforms }),
      GPUBufferUsage.UNIFORM,
    );
    this.buffers.push(values);
    const graph = this.graphOf(original);
    const own = shaderFeature(fetches, {
      code: [MATERIAL, INPUTS, ...MATERIAL_CODE, fetches],
      flags: {
        ...flags,
        TIGHT_ATLAS: Boolean(baseColor) && hasTightAtlas(material),
        CUT_OUT: Boolean(baseColor) && cutOutLevel(material) !== undefined,
        NORMAL_MAP: slots.includes('normal'),
        CLEARCOAT_NORMAL_MAP: slots.includes('clearcoatNormal'),
      },
      resources: { ...resources, material: values },
    });
    const feature = combineFeatures(own, graph);
    const groups = new Map<Program, GPUBindGroup>();
    const groupFor = (program: Program): GPUBindGroup => {
      if (!groups.has(program)) groups.set(program, program.bindGroup('draw', feature.resources)!);
      return groups.get(program)!;
    };
    return { ...feature, graph, groupFor };
  }

  private dropBindings(): void {
    for (const buffer of this.buffers) this.gpu.retire(buffer);
    this.buffers = [];
    for (const bindings of Object.values(this.bindings)) bindings.clear();
  }
}
