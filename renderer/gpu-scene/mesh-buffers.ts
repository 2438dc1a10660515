import type { WarmCache } from '../cache/warm-cache.js';
import type { Gpu } from '../gpu/gpu.js';
import { boxSize } from '../math/box.js';
import type { Geometry } from '../scene/geometry.js';
import { atCorners, cornerCount, cornerIndices, drawnVertices } from './lines-and-points.js';
import { loadSimplifier, simplify, type Simplifier } from './simplify.js';
import type { StreamName } from './vertex-layout.js';

export interface IndexBuffer {
  buffer: GPUBuffer;
  offset?: number;
  count: number;
}

/** What is made of a geometry when a draw first needs it. */
interface Uploads {
  /** By what they hold. */
  buffers: Map<string, IndexBuffer>;
  levels: Uint32Array[];
}

/** The most vertices for which a missing stream can be filled in. */
export const DEFAULT_VERTICES = 2 ** 18;

/** Below this, simplifying gains nothing. */
const FEW_TRIANGLES = 128;
/** Levels of detail stray by the mesh's size over 2 to these powers. A finer one takes longer to make than it saves. */
const COARSEST_LEVEL = 3;
const FINEST_LEVEL = 9;

const canSimplify = (geometry: Geometry): boolean =>
  geometry.topology === 'triangles' && !geometry.details && geometry.indices.length > FEW_TRIANGLES * 3;

function geometryBytes(geometry: Geometry): number {
  const arrays = Object.values(geometry).filter((value) => ArrayBuffer.isView(value));
  // The indices count twice, for their coarser levels.
  const bytes = arrays.reduce((sum, array) => sum + array.byteLength, geometry.indices.byteLength);
  return bytes * (cornerCount(geometry) || 1);
}

/**
 * Which triangles to draw if they may stray by `error`: 0 for all of them, else a level for `MeshBuffers.indices`.
 * @param mayMake Whether a level of detail that respects only positions will do.
 */
export function detailChooser(geometry: Geometry, mayMake: boolean): ((error: number) => number) | undefined {
  const { details } = geometry;
  if (details) return (error) => details.findLastIndex((detail) => detail.error <= error) + 1;
  if (!mayMake || !canSimplify(geometry)) return undefined;
  const size = Math.max(...boxSize(geometry.bounds));
  if (!(size > 0)) return undefined;
  return (error) => {
    const level = Math.max(Math.ceil(Math.log2(size / error)), COARSEST_LEVEL);
    return level <= FINEST_LEVEL ? level : 0;
  };
}

/** The vertex and index buffers of a job's geometry. What has a key stays warm for later jobs. */
export class MeshBuffers {
  private uploads = new Map<Geometry, Uploads>();
  private simplifier?: Simplifier;

  constructor(
    private readonly gpu: Gpu,
    private readonly cache: WarmCache,
  ) {}

  async update(geometries: Set<Geometry>): Promise<void> {
    if (!this.simplifier && [...geometries].some(canSimplify)) this.simplifier = await loadSimplifier();
    const entries = [...geometries].map(async (geometry) => [geometry, await this.uploadsOf(geometry)] as const);
    const uploads = new Map(await Promise.all(entries));
    for (const [geometry, old] of this.uploads) if (!geometry.key && !uploads.has(geometry)) this.release(old);
    this.uploads = uploads;
  }

  /** Where the geometry has no such stream, colours read one and all else zero. */
  stream(geometry: Geometry, name: StreamName): GPUBuffer {
    if (geometry[name]) return this.vertices(geometry, name, () => geometry[name]!);
    // A stride of zero would need no memory, but strides are part of a pipeline.
    const value = Number(name === 'colors');
    const length = 2 ** Math.max(Math.ceil(Math.log2(drawnVertices(geometry))), 14) * 4;
    return this.gpu.keep(`${length} vertex values of ${value}`, () =>
      this.gpu.buffer(new Float32Array(length).fill(value), GPUBufferUsage.VERTEX),
    );
  }

  /** @param name Equal for equal values of this geometry. */
  vertices(geometry: Geometry, name: string, values: () => Float32Array): GPUBuffer {
    const drawn = (): Float32Array => (cornerCount(geometry) > 0 ? atCorners(geometry, values()) : values());
    return this.upload(geometry, name, drawn, GPUBufferUsage.VERTEX).buffer;
  }

  /** For each corner of a line, the position of the line's other end. */
  otherEnds(geometry: Geometry): GPUBuffer {
    const values = (): Float32Array => atCorners(geometry, geometry.positions, true);
    return this.upload(geometry, 'other ends', values, GPUBufferUsage.VERTEX).buffer;
  }

  /** The geometry's own triangles, lines or points at a level of detail. */
  elements(geometry: Geometry, level: number): Uint32Array {
    if (level === 0) return geometry.indices;
    if (geometry.details) return geometry.details[level - 1].indices;
    const { levels } = this.uploads.get(geometry)!;
    return (levels[level] ??= simplify(this.simplifier!, geometry, Math.max(...boxSize(geometry.bounds)) / 2 ** level));
  }

  indices(geometry: Geometry, level: number): IndexBuffer {
    const values = (): Uint32Array =>
      cornerCount(geometry) > 0 ? cornerIndices(geometry) : this.elements(geometry, level);
    return this.upload(geometry, `indices ${level}`, values, GPUBufferUsage.INDEX);
  }

  destroy(): void {
    for (const [geometry, uploads] of this.uploads) if (!geometry.key) this.release(uploads);
  }

  private uploadsOf(geometry: Geometry): Promise<Uploads> | Uploads {
    const create = (): Uploads => {
      this.gpu.counters.meshesUploaded++;
      return { buffers: new Map(), levels: [] };
    };
    if (!geometry.key) return this.uploads.get(geometry) ?? create();
    const bytes = geometryBytes(geometry);
    return this.cache.get(`mesh ${geometry.key}`, create, { bytes: () => bytes, dispose: releaser(this.gpu) });
  }

  private upload(geometry: Geometry, name: string, make: () => Float32Array | Uint32Array, usage: number): IndexBuffer {
    const uploads = this.uploads.get(geometry)!.buffers;
    if (!uploads.has(name)) {
      const values = make();
      uploads.set(name, { buffer: this.gpu.buffer(values, usage), count: values.length });
    }
    return uploads.get(name)!;
  }

  private release(uploads: Uploads): void {
    releaser(this.gpu)(uploads);
  }
}

const releaser =
  (gpu: Gpu) =>
  (uploads: Uploads): void =>
    uploads.buffers.forEach(({ buffer }) => gpu.retire(buffer));
