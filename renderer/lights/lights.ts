// Clustered lights (Olsson et al. 2012), with the cells in scene space: one array of lights, and a grid that says which
// of them reach where. A pixel pays for the lights of its cell, and a shader holds only the kinds that the scene has.
import type { Keyed, Region } from '../gpu-scene/cache-keys.js';
import { BufferSet } from '../gpu/buffer-set.js';
import { samplers } from '../gpu/common-features.js';
import { COMMON } from '../gpu/common.js';
import { combineFeatures, shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import type { Resources } from '../gpu/program.js';
import { wgsl } from '../gpu/shader-builder.js';
import { prefersTextures, table } from '../gpu/table.js';
import type { LoadContext } from '../load-context.js';
import { boxCenter, boxRadius, intersectBox, isEmptyBox, type Box } from '../math/box.js';
import { identityOf } from '../math/identity.js';
import type { LightNode } from '../scene/nodes.js';
import { poseOf } from '../view/view.js';
import { buildCellGrid, CELL_GRID, CELL_GRID_CODE } from './cell-grid.js';
import { goboTexture } from './gobos.js';
import { kindOf, LIGHT_KINDS } from './kinds/index.js';
import { LIGHT, type LightFields } from './light-kind.js';
import { reachBox, reachTest } from './light-reach.js';

const LIGHTS = table('lights', 'lightOf', LIGHT);
const CODE = [
  COMMON,
  LIGHT,
  LIGHTS,
  ...CELL_GRID_CODE,
  wgsl(import.meta.url, 'light-list.wgsl'),
  ...LIGHT_KINDS.flatMap(({ constant, code }, id) => [`const ${constant} = ${id}u;`, code]),
];
const SHADING = [...CODE, wgsl(import.meta.url, 'lights.wgsl')];
const SAMPLING = [...CODE, wgsl(import.meta.url, 'sampling.wgsl')];

/** These need no grid, and come first in the array. */
const reachesEverywhere = ({ cone, range }: LightNode): boolean => !cone && range === Infinity;

function packable(light: LightNode, goboLayers: Map<string, number>): LightFields {
  const { origin, right, forward } = poseOf(light.worldFromLight);
  return {
    kind: LIGHT_KINDS.indexOf(kindOf(light)),
    position: origin,
    forward,
    right,
    intensity: light.intensity,
    castsShadow: Number(light.castsShadow),
    shadowColor: light.shadowColor,
    inverseRangeSquared: light.range ** -2,
    gobo: light.texture ? goboLayers.get(light.texture.key)! + 1 : 0,
    ...kindOf(light).fields(light),
  };
}

/** Lights that are off count too, so that switching one on compiles nothing. */
function flagsOf(lights: readonly LightNode[], gpu: Gpu): Record<string, boolean> {
  const on = new Set(
    lights.flatMap((light) => Object.entries(kindOf(light).flags(light)).flatMap(([flag, set]) => (set ? flag : []))),
  );
  return {
    ...Object.fromEntries([...on].sort().map((flag) => [flag, true])),
    WIDE_LIGHTS: lights.some(({ radius }) => radius > 0),
    ONE_SUN: lights.length === 1 && kindOf(lights[0]).distant && lights[0].intensity.some(Boolean),
    TABLES_IN_TEXTURES: on.has('LOCAL_LIGHTS') && prefersTextures(gpu),
  };
}

export class Lights implements Keyed {
  /** Those that give any light, in the order that shaders index them. */
  list: LightNode[] = [];
  /** Changes when any light does. */
  cacheKey = '';
  private readonly buffers: BufferSet;
  private gobos?: GPUTexture;
  private uploaded?: string;
  private flags: Record<string, boolean> = {};

  constructor(
    private readonly gpu: Gpu,
    private readonly context: LoadContext,
  ) {
    this.buffers = new BufferSet(gpu);
  }

  /** `lightsAt` and `incidentLight`, for a shader that has a view and the shadows' feature. */
  get feature(): ShaderFeature {
    const flags = { ...this.flags, SHADED_LIGHTS: true };
    return shaderFeature('lights', { code: SHADING, flags, resources: this.resources });
  }

  /** `lightsAt`, `sampleLight` and `emittedAlong`, for any shader. It binds at most two storage buffers. */
  get sampling(): ShaderFeature {
    const flags = { ...this.flags, SAMPLED_LIGHTS: true };
    return combineFeatures(
      samplers(this.gpu),
      shaderFeature('light sampling', { code: SAMPLING, flags, resources: this.resources }),
    );
  }

  private get resources(): Resources {
    return { ...this.buffers.resources, gobos: this.gobos };
  }

  /** @param within Bounds everything that will be lit. */
  async update(given: readonly LightNode[], within: Box): Promise<void> {
    const shining = given.filter(({ intensity }) => intensity.some(Boolean));
    const everywhere = shining.filter(reachesEverywhere);
    this.list = [...everywhere, ...shining.filter((light) => !reachesEverywhere(light))];
    this.cacheKey = given.map(identityOf).join();
    this.flags = flagsOf(given, this.gpu);
    const images = [...new Map(this.list.flatMap(({ texture }) => (texture ? [[texture.key, texture]] : []))).values()];
    this.gobos = await goboTexture(this.gpu, this.context, images);

    const state = `${this.cacheKey} ${JSON.stringify(within)}`;
    if (state === this.uploaded) return;
    this.uploaded = state;
    const goboLayers = new Map(images.map(({ key }, layer) => [key, layer]));
    const items = this.list.map((light, id) => ({ id, box: reachBox(light), touches: reachTest(light) }));
    const grid = buildCellGrid(items.slice(everywhere.length), within);
    this.buffers.setTable(LIGHTS, LIGHT.pack(this.list.map((light) => packable(light, goboLayers))));
    this.buffers.set('lightGrid', CELL_GRID.pack({ ...grid.shape, everywhere: everywhere.length }));
    this.buffers.set('lightCells', grid.cells);
  }

  /** Those that may light anything in a box. */
  reaching(box: Box): LightNode[] {
    return this.list.filter((light) => {
      if (kindOf(light).distant) return true;
      const near = intersectBox(box, reachBox(light));
      return !isEmptyBox(near) && reachTest(light)(...boxCenter(near), boxRadius(near));
    });
  }

  cacheKeyIn({ lights }: Region): unknown {
    return lights.length > 0 && [lights.map(identityOf), this.feature.key];
  }

  destroy(): void {
    this.buffers.destroy();
  }
}
