// Lights as data: one array, and a grid that says which of them reach where.
import type { Keyed, Region } from '../gpu-scene/cache-keys.js';
import { BufferSet } from '../gpu/buffer-set.js';
import { shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct, type StructValue } from '../gpu/struct.js';
import { table } from '../gpu/table.js';
import type { LoadContext } from '../load-context.js';
import { boxCenter, boxRadius, intersectBox, isEmptyBox, type Box } from '../math/box.js';
import { identityOf } from '../math/identity.js';
import type { LightNode } from '../scene/nodes.js';
import { poseOf } from '../view/view.js';
import { buildCellGrid, CELL_GRID, CELL_GRID_CODE } from './cell-grid.js';
import { goboTexture } from './gobos.js';
import { halfAngleOf, reachBox, reachTest } from './light-reach.js';

const FIELDS = {
  position: 'vec3f',
  inverseRangeSquared: 'f32',
  forward: 'vec3f',
  /** Below -1 where there is no cone. */
  cosOuter: 'f32',
  intensity: 'vec3f',
  /** One over the width of the cone's soft edge in cosines; negative for glTF's squared falloff. */
  coneScale: 'f32',
  shadowColor: 'vec3f',
  /** Metres; for a sun, the sine of its angular radius. */
  radius: 'f32',
  right: 'vec3f',
  goboScale: 'f32',
  /** The layer plus one, or zero. */
  gobo: 'u32',
  isSun: 'u32',
} as const;
const LIGHT = struct('Light', FIELDS);
const LIGHTS = table('lights', 'lightOf', LIGHT);
const CODE = [LIGHT, LIGHTS, ...CELL_GRID_CODE, wgsl(import.meta.url, 'lights.wgsl')];

/** Past this a projected image would be infinitely wide. */
const WIDEST_PROJECTION = 1.55;

/** These need no grid, and come first in the array. */
const reachesEverywhere = (light: LightNode): boolean =>
  light.type === 'sun' || (light.type === 'point' && light.range === Infinity);

function packable(light: LightNode, goboLayers: Map<string, number>): StructValue<typeof FIELDS> {
  const { origin, right, forward } = poseOf(light.worldFromLight);
  const { cosInner, cosOuter, falloff } = light.cone ?? { cosInner: -2, cosOuter: -3, falloff: 'smooth' };
  return {
    position: origin,
    forward,
    right,
    intensity: light.intensity,
    shadowColor: light.shadowColor,
    inverseRangeSquared: light.range ** -2,
    cosOuter,
    coneScale: (falloff === 'smooth' ? 1 : -1) / Math.max(cosInner - cosOuter, falloff === 'smooth' ? 1e-7 : 1e-3),
    radius: light.type === 'sun' ? Math.sin(light.radius) : light.radius,
    gobo: light.texture ? goboLayers.get(light.texture.key)! + 1 : 0,
    goboScale: 0.5 / Math.tan(Math.min(halfAngleOf(light), WIDEST_PROJECTION)),
    isSun: Number(light.type === 'sun'),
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

  get feature(): ShaderFeature {
    const resources = { ...this.buffers.resources, gobos: this.gobos };
    return shaderFeature('lights', { code: CODE, flags: this.flags, resources });
  }

  /** @param within Bounds everything that will be lit. */
  async update(given: readonly LightNode[], within: Box): Promise<void> {
    const shining = given.filter(({ intensity }) => intensity.some(Boolean));
    const everywhere = shining.filter(reachesEverywhere);
    this.list = [...everywhere, ...shining.filter((light) => !reachesEverywhere(light))];
    this.cacheKey = given.map(identityOf).join();
    const anyLamp = given.some(({ type }) => type !== 'sun');
    this.flags = {
      SUNS: given.some(({ type }) => type === 'sun'),
      ONE_SUN: given.length === 1 && this.list[0]?.type === 'sun',
      LOCAL_LIGHTS: anyLamp,
      TABLES_IN_TEXTURES: anyLamp && this.gpu.adapter.software,
    };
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
      const near = light.type === 'sun' ? box : intersectBox(box, reachBox(light));
      return !isEmptyBox(near) && (light.type === 'sun' || reachTest(light)(...boxCenter(near), boxRadius(near)));
    });
  }

  cacheKeyIn({ lights }: Region): unknown {
    return lights.length > 0 && [lights.map(identityOf), this.feature.key];
  }

  destroy(): void {
    this.buffers.destroy();
  }
}
