// Voxel and point-density textures as shader functions of a position, for materials and volumes alike.
import { pointerTo } from '../document/schema-node.js';
import type { Gpu } from '../gpu/gpu.js';
import type { Resources } from '../gpu/program.js';
import { wgsl, type BindGroupName, type ShaderBuilder } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import type { LoadContext } from '../load-context.js';
import type { Scene } from '../scene/scene.js';
import { BRICK_CELLS } from './brick-layout.js';
import { loadPointDensity } from './load-point-density.js';
import { loadVoxels } from './load-voxels.js';

const SPLINES = wgsl(import.meta.url, 'splines.wgsl');
const TEMPLATE = wgsl(import.meta.url, 'grid-texture.wgsl');
const TEMPLATE_FLAGS = ['sparse', 'clip', 'nearest', 'linear', 'quadratic', 'cubic'];

const PLACEMENT = struct('GridPlacement', { corner: 'vec3f', cellsPerMetre: 'vec3f', cells: 'vec3f', scale: 'vec4f' });

export interface GridTexture {
  /** Names everything that its WGSL depends on. */
  code: string;
  /** Changes when its values do. */
  cacheKey: string;
  /** Metres: its smallest feature, which is a voxel or a particle's radius. */
  detail: number;
  /** Declares `fn <id>(position: vec3f) -> vec4f`: the value, then a point density's age, speed and share of life. */
  addTo(shader: ShaderBuilder, id: string, group: BindGroupName): void;
  /** Valid until the cache is next trimmed. */
  resources(id: string): Resources;
}

/** The job's texture `name` at the scene's moment. Its data belong to the cache, and are shared by all who ask. */
export async function gridTexture(gpu: Gpu, context: LoadContext, scene: Scene, name: string): Promise<GridTexture> {
  const settings = scene.job.textures[name];
  if (settings.type === 'image') throw new Error(`The texture "${name}" is not a grid.`);
  const pointer = pointerTo(['textures', name]);
  const { key, grid, corner, cellSize, cells } = await (settings.type === 'voxels'
    ? loadVoxels(gpu, context, scene, settings, pointer)
    : loadPointDensity(gpu, context, scene, settings, pointer));

  const cacheKey = `${key} ${corner.join()} ${cellSize.join()}`;
  const values = { corner, cells, cellsPerMetre: cellSize.map((metres) => 1 / metres), scale: grid.scale };
  const placement = await context.cache.get(
    `placement of ${cacheKey}`,
    () => gpu.buffer(PLACEMENT.pack(values), GPUBufferUsage.UNIFORM),
    { bytes: ({ size }) => size, dispose: (buffer) => gpu.retire(buffer) },
  );

  const edge = settings.type === 'voxels' ? settings.wrap : 'sparse';
  const addressMode = edge === 'repeat' ? 'repeat' : 'clamp-to-edge';
  const sampler = gpu.sampler({
    ...{ magFilter: 'linear', minFilter: 'linear' },
    ...{ addressModeU: addressMode, addressModeV: addressMode, addressModeW: addressMode },
  });
  const flags: string[] = [edge, settings.interpolation];
  return {
    code: flags.join(),
    cacheKey: `${cacheKey} ${flags.join()}`,
    detail: settings.type === 'voxels' ? Math.min(...cellSize) : settings.radius,
    addTo(shader, id, group) {
      shader.include(PLACEMENT, SPLINES, TEMPLATE.replaceAll('GRID', id).replaceAll('GROUP', group));
      shader.constant('BRICK_CELLS', BRICK_CELLS);
      for (const flag of TEMPLATE_FLAGS) shader.define(`${id}_${flag}`, flags.includes(flag));
    },
    resources: (id) => ({
      [`${id}_placement`]: placement,
      [`${id}_texels`]: grid.texels,
      [`${id}_bricks`]: grid.bricks,
      [`${id}_sampler`]: sampler,
    }),
  };
}
