import type { Gpu } from '../gpu/gpu.js';
import type { Resources } from '../gpu/program.js';
import { scale, type Vec3 } from '../math/vector.js';
import type { VolumeNode } from '../scene/nodes.js';
import type { VolumeGraph } from '../shading/graph/volume-graph.js';
import { upload3d } from '../textures/grid-upload.js';
import { bakeVolumes, type BakeSummary } from './bake.js';
import { distancesToOccupied } from './blocks.js';
import { BLOCK_CELLS, planGrids, type GridPlan } from './grid-plan.js';
import { bakeSkyShadows } from './sky-shadow.js';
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

/** One texel for each block of the baked grids: its distance to an occupied block. */
function blockTexture(gpu: Gpu, plan: GridPlan, summaryList: BakeSummary[]): GPUTexture {
  const size = scale(plan.size, 1 / BLOCK_CELLS);
  const texels = new Uint32Array(size[0] * size[1] * size[2]);
  summaryList.forEach(({ blocks: [nx, ny, nz], occupied }, i) => {
    const distances = distancesToOccupied(occupied, [nx, ny, nz]);
    for (let row = 0; row < ny * nz; row++) {
      const z = plan.places[i].firstSlice / BLOCK_CELLS + Math.floor(row / ny);
      texels.set(distances.subarray(row * nx, (row + 1) * nx), size[0] * ((row % ny) + size[1] * z));
    }
  });
  return upload3d(gpu, 'r32uint', size, texels);
}

/** Bakes the volumes that have expressions, finds their empty space, and uploads the table of all. */
export async function buildMedia(gpu: Gpu, sources: MediumSource[], shadesWorld: boolean): Promise<Media> {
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
  const summaryList = await bakeVolumes(gpu, bakedMedia, requests);

  const records = sources.flatMap(({ node, steps, slot }) => {
    const i = requests.findIndex((request) => request.node === node);
    const record = steps ? varyingRecord(node, requests[i], summaryList[i]) : uniformRecord(node, summaryList[i]);
    return record ? { ...record, graph: slot } : [];
  });
  const owned = {
    bakedMedia,
    mediaBlocks: blockTexture(gpu, plan, summaryList),
    volumes: gpu.buffer(packTable(records), GPUBufferUsage.UNIFORM),
  };
  const resources = { ...owned, mediaSampler: gpu.sampler() };
  const skyShadows = bakeSkyShadows(gpu, resources, shadesWorld ? records.length : 0);
  return {
    records,
    coarsened: plan.coarsened,
    resources: { ...resources, skyShadows },
    destroy: () => [...Object.values(owned), skyShadows].forEach((resource) => gpu.retire(resource)),
  };
}
