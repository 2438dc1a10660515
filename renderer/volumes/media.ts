import { halfFromFloat, LARGEST_HALF } from '../film/encode/half.js';
import type { Gpu } from '../gpu/gpu.js';
import type { Resources } from '../gpu/program.js';
import { scale, type Vec3 } from '../math/vector.js';
import type { VolumeNode } from '../scene/nodes.js';
import type { VolumeGraph } from '../shading/graph/volume-graph.js';
import { upload3d } from '../textures/grid-upload.js';
import { bakeVolumes, type BakeRequest, type Survey } from './bake.js';
import { blurred, distancesToOccupied } from './blocks.js';
import { BLOCK_CELLS, planGrids } from './grid-plan.js';
import { packTable, uniformRecord, varyingRecord, type VolumeRecord } from './volume-table.js';

export interface MediumSource {
  node: VolumeNode;
  /** Absent if all its inputs are constants. */
  graph?: VolumeGraph;
  /** Samples along each axis. Absent if it is the same everywhere. */
  steps?: Vec3;
  /** As `Volume.graph`. */
  slot: number;
}

/** The scene's volumes at one moment, on the device. */
export interface Media {
  /** Of the volumes that hold anything. */
  records: VolumeRecord[];
  /** Whether the grids had to be coarser than the volumes asked for. */
  coarsened: boolean;
  resources: Resources;
  destroy(): void;
}

/** The world's shadow is sampled about this many times across a volume, so its density is blurred to match. */
const WORLD_SHADOW_DETAIL = 8;

/** One texel for each block of the baked grids: the distance to an occupied block, and a blurred density. */
function blockTexture(gpu: Gpu, bakedSize: Vec3, requests: BakeRequest[], surveys: Survey[]): GPUTexture {
  const size = scale(bakedSize, 1 / BLOCK_CELLS);
  const texels = new Uint16Array(size[0] * size[1] * size[2] * 2);
  surveys.forEach(({ blocks, density, occupied }, i) => {
    const { node, firstSlice } = requests[i];
    const length = Math.max(...node.settings.size);
    const distances = distancesToOccupied(occupied, blocks);
    const soft = blurred(density, blocks, Math.floor(Math.min(...blocks) / WORLD_SHADOW_DETAIL));
    for (let z = 0, from = 0; z < blocks[2]; z++) {
      for (let y = 0; y < blocks[1]; y++) {
        let to = 2 * size[0] * (y + size[1] * (z + firstSlice / BLOCK_CELLS));
        for (let x = 0; x < blocks[0]; x++, from++) {
          texels[to++] = halfFromFloat(distances[from]);
          texels[to++] = halfFromFloat(Math.min(soft[from] * length, LARGEST_HALF));
        }
      }
    }
  });
  return upload3d(gpu, 'rg16float', size, texels);
}

/** Bakes the volumes that have expressions, finds their empty space, and uploads the table of all. */
export async function buildMedia(gpu: Gpu, sources: MediumSource[]): Promise<Media> {
  const wanted = sources.flatMap(({ node, graph, steps }) => {
    if (!graph) return [];
    const { emission } = node.settings;
    const glows = typeof emission === 'string' || Math.max(...emission) > 0;
    // A uniform volume is baked only to read its values back, so one block will do.
    return { node, graph, glows, steps: steps ?? ([1, 1, 1] as Vec3) };
  });
  const plan = planGrids(wanted);
  const requests = wanted.map((request, i) => ({ ...request, ...plan.places[i] }));
  const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.STORAGE_BINDING;
  const bakedMedia = gpu.device.createTexture({ dimension: '3d', format: 'rgba16float', size: plan.size, usage });
  const surveys = await bakeVolumes(gpu, bakedMedia, requests);

  const records = sources.flatMap(({ node, steps, slot }) => {
    const i = requests.findIndex((request) => request.node === node);
    const record = steps ? varyingRecord(node, requests[i], surveys[i]) : uniformRecord(node, surveys[i]);
    return record ? { ...record, graph: slot } : [];
  });
  const owned = {
    bakedMedia,
    mediaBlocks: blockTexture(gpu, plan.size, requests, surveys),
    volumes: gpu.buffer(packTable(records), GPUBufferUsage.UNIFORM),
  };
  return {
    records,
    coarsened: plan.coarsened,
    resources: { ...owned, mediaSampler: gpu.sampler() },
    destroy: () => Object.values(owned).forEach((resource) => gpu.retire(resource)),
  };
}
