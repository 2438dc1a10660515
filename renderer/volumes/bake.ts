import { COMMON } from '../gpu/common.js';
import type { ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import type { Vec3 } from '../math/vector.js';
import type { VolumeNode } from '../scene/nodes.js';
import { occupiedBlocks } from './blocks.js';
import { BLOCK_CELLS, type GridPlace } from './grid-plan.js';

const CODE = wgsl(import.meta.url, 'bake.wgsl');
const WORKGROUP = [4, 4, 2];

const BAKE = struct('Bake', {
  worldFromVolume: 'mat4x4f',
  cells: 'vec3u',
  firstSlice: 'u32',
  length: 'f32',
  glows: 'u32',
});
const SUMMARY = struct('BlockSummary', { color: 'vec3f', density: 'f32', emission: 'vec3f', touched: 'u32' });

export interface BakeRequest extends GridPlace {
  node: VolumeNode;
  /** Defines `volumeInputs`. */
  graph: ShaderFeature;
  glows: boolean;
}

/** What a bake found. */
export interface BakeSummary {
  blocks: Vec3;
  occupied: Uint8Array;
  /** At one point, which is all there is to know of a uniform volume. */
  density: number;
  color: Vec3;
  emission: Vec3;
}

const blocksOf = ({ cells }: GridPlace): Vec3 => cells.map((count) => count / BLOCK_CELLS) as Vec3;

/** Records one volume's bake, and returns the buffer that its summaries will be read from. */
function recordBake(gpu: Gpu, baked: GPUTexture, request: BakeRequest): GPUBuffer {
  const { node, graph, cells, firstSlice, glows } = request;
  const blocks = blocksOf(request);
  const size = blocks[0] * blocks[1] * blocks[2] * SUMMARY.bytes;
  const summaries = gpu.device.createBuffer({ size, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC });
  const readable = gpu.device.createBuffer({ size, usage: GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ });
  const program = gpu.programs.get(`volume bake|${graph.key}`, (shader) =>
    graph.addTo(shader.include(COMMON, BAKE, SUMMARY, CODE).constant('BLOCK_CELLS', BLOCK_CELLS)),
  );
  const length = Math.max(...node.settings.size);
  const bake = gpu.uniforms(
    BAKE.pack({ worldFromVolume: node.worldFromVolume, cells, firstSlice, length, glows: +glows }),
  );

  const pass = gpu.encoder.beginComputePass({ label: program.source.label });
  pass.setPipeline(program.computePipeline());
  program.bind(pass, { ...graph.resources, bake, baked, summaries });
  pass.dispatchWorkgroups(...(blocks.map((count, axis) => Math.ceil(count / WORKGROUP[axis])) as Vec3));
  pass.end();
  gpu.encoder.copyBufferToBuffer(summaries, 0, readable, 0, size);
  gpu.retire(summaries);
  return readable;
}

function summaryOf(summaries: Float32Array, blocks: Vec3): BakeSummary {
  const { offsets, bytes } = SUMMARY;
  const length = summaries.byteLength / bytes;
  const integers = new Uint32Array(summaries.buffer);
  const touched = new Uint32Array(length).map((_, block) => integers[(block * bytes) / 4 + offsets.touched]);
  const vector = (offset: number): Vec3 => [...summaries.subarray(offset, offset + 3)] as Vec3;
  return {
    blocks,
    density: summaries[offsets.density],
    occupied: occupiedBlocks(touched, blocks),
    color: vector(offsets.color),
    emission: vector(offsets.emission),
  };
}

/** Fills each volume's place in `baked`, and waits once for what was found. */
export async function bakeVolumes(gpu: Gpu, baked: GPUTexture, requests: BakeRequest[]): Promise<BakeSummary[]> {
  if (requests.length === 0) return [];
  const buffers = requests.map((request) => recordBake(gpu, baked, request));
  try {
    await gpu.finish(() => Promise.all(buffers.map((buffer) => buffer.mapAsync(GPUMapMode.READ))));
    return buffers.map((buffer, i) => summaryOf(new Float32Array(buffer.getMappedRange()), blocksOf(requests[i])));
  } finally {
    for (const buffer of buffers) buffer.destroy();
  }
}
