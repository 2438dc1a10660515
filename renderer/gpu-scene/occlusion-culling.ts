// Finds the triangles that show in a view, so that a software adapter is sent no others. A GPU rejects hidden triangles
// sooner than the CPU can find them, and has the depth prepass instead.
import { memoize } from '../cache/memoize.js';
import type { Gpu } from '../gpu/gpu.js';
import { DepthRasterizer, type RasterMesh } from '../raster/depth-rasterizer.js';
import { isSolid } from '../shading/material-features.js';
import type { View } from '../view/view.js';
import type { Draw } from './draw-list.js';
import type { Batch, InstanceTable } from './instance-table.js';
import { cornerCount, polygonsOf } from './lines-and-points.js';
import type { MeshBuffers } from './mesh-buffers.js';
import { BIAS_STEP, sidesOf, type Sidedness } from './sides.js';

/** Indices or coordinates, over all instances. The kernel copies the meshes, and cannot be stopped within a view. */
const MOST_NUMBERS = 3 * 2 ** 22;
/** With fewer, an instance is drawn whole or not at all: a draw of its own would cost more than its hidden triangles. */
const INDICES_WORTH_A_DRAW = 3 * 96;

/** Whether to draw depth on the CPU for these instances. */
export function rasterizesOnCpu({ adapter }: Gpu, table: InstanceTable, instances: Uint32Array): boolean {
  if (!adapter.software) return false;
  const sizes = table.batches.map(({ geometry }) => Math.max(geometry.indices.length, geometry.positions.length));
  return instances.reduce((sum, instance) => sum + sizes[table.batchOf[instance]], 0) <= MOST_NUMBERS;
}

/** What shows of some instances in one view. */
export class VisibleParts {
  /** Hidden instances are absent. One with no indices is drawn whole. */
  private readonly parts = new Map<number, Pick<Draw, 'level' | 'indices'>>();

  add(instance: number, level: number, indices?: Uint32Array): void {
    this.parts.set(instance, { level, indices });
  }

  /** Those of the instances that show at all. */
  among(instances: Uint32Array): Uint32Array {
    return instances.filter((instance) => this.parts.has(instance));
  }

  /** The same drawing in the same order, without what is hidden. */
  narrow(draws: Draw[]): Draw[] {
    return draws.flatMap(({ batch, level, instances }) => {
      const narrowed: (Draw & { instances: number[] })[] = [];
      for (let i = 0; i < instances.length; i++) {
        const part = this.parts.get(instances[i]);
        if (!part) continue;
        const indices = part.level === level ? part.indices : undefined;
        const last = narrowed.at(-1);
        if (last && !last.indices && !indices) last.instances.push(instances[i]);
        else narrowed.push({ batch, level, indices, instances: [instances[i]] });
      }
      return narrowed;
    });
  }
}

/** Takes the draws that a mesh pass would record, for one view after another. */
export class OcclusionCuller {
  readonly rasterizer: DepthRasterizer;
  private readonly meshOf = memoize((batch: Batch) => memoize((level: number) => this.describe(batch, level)));

  constructor(
    gpu: Gpu,
    private readonly table: InstanceTable,
    private readonly meshes: MeshBuffers,
    private readonly sidedness: Sidedness,
  ) {
    this.rasterizer = new DepthRasterizer(gpu);
  }

  /** Starts a view, with the depth of the solid surfaces among the draws. */
  drawSolids(view: View, sampleCount: number, draws: Draw[]): void {
    this.rasterizer.begin(view, sampleCount);
    for (const { batch, level, instances } of draws) {
      if (!isSolid(batch.material) || !isPolygons(batch)) continue;
      const write = this.rasterizer.writer(this.meshOf(batch)(level));
      for (let i = 0; i < instances.length; i++) write(this.table.rasterInstance(instances[i]));
    }
  }

  /** What those solids leave to be seen of these draws. */
  visibleParts(draws: Draw[]): VisibleParts {
    const parts = new VisibleParts();
    for (const { batch, level, instances } of draws) {
      const mesh = this.meshOf(batch)(level);
      const test = isPolygons(batch) ? this.rasterizer.tester(mesh) : undefined;
      const inParts = mesh.indices.length >= INDICES_WORTH_A_DRAW;
      for (let i = 0; i < instances.length; i++) {
        const indices = test?.(this.table.rasterInstance(instances[i]));
        if (indices?.length !== 0) parts.add(instances[i], level, inParts ? indices?.slice() : undefined);
      }
    }
    return parts;
  }

  private describe(batch: Batch, level: number): RasterMesh {
    const { geometry, mirrored } = batch;
    const sides = sidesOf(batch, this.sidedness);
    const steps = Math.max(...sides.map(({ bias }) => bias));
    const oneSided = sides.every(({ cullMode }) => cullMode === 'back');
    return {
      positions: geometry.positions,
      indices: this.meshes.elements(geometry, level),
      polygons: polygonsOf(geometry) ?? {
        kind: 'triangles',
        culls: !oneSided ? 'none' : mirrored ? 'counterclockwise' : 'clockwise',
      },
      bias: { pixels: steps * BIAS_STEP.pixels, share: steps * BIAS_STEP.ulps * 2 ** -23 },
    };
  }
}

/** The device's own lines and points follow rules of their own. */
const isPolygons = ({ geometry }: Batch): boolean => geometry.topology === 'triangles' || cornerCount(geometry) > 0;
