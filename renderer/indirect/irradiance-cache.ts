// The light on every surface that matters to the cameras, coarsely and with all its bounces. It lives in scene space,
// and is filled only by paths that start at a camera, so light from a room that they cannot reach never enters it.
import { combineFeatures, shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import { fillTexture } from '../gpu/texture-uploads.js';
import { viewFeature, type View } from '../view/view.js';
import { CACHE_WIDTH, solveCache, TOP_LEVEL, VERTEX, type CacheTable, type Paths } from './cache-solver.js';
import { kernel, type Sources } from './kernels.js';
import { DIFFUSE_SPREAD, type Wavefront } from './wavefront.js';

const CACHE = struct('Cache', {
  origin: 'vec3f',
  cellSize: 'f32',
  finestLevel: 'u32',
  commonLevel: 'u32',
  slotMask: 'u32',
});
const LOOKUP = [
  CACHE,
  `const TOP_LEVEL = ${TOP_LEVEL}u;\nconst CACHE_WIDTH = ${CACHE_WIDTH}u;`,
  wgsl(import.meta.url, 'cache-lookup.wgsl'),
];
const PATHS = kernel(['cache-paths', 'cache-lookup', 'camera-rays', 'lamps'], [VERTEX]);

/** Vertices of a path. The solver adds the bounces beyond. */
const DEPTH = 5;
const PATHS_PER_ROUND = 2 ** 16;
/** A cell holds this share of the root of the paths, so more paths make cells both finer and quieter. */
const SAMPLES_PER_CELL = 0.04;

async function tracePaths(
  wavefront: Wavefront,
  sources: Sources,
  views: View[],
  count: number,
  seed: number,
): Promise<Paths> {
  const { gpu } = wavefront;
  const rounds = Math.ceil(count / PATHS_PER_ROUND);
  const perView = Math.max(1, Math.floor(count / rounds / views.length));
  const paths = perView * views.length;
  const bytes = paths * DEPTH * VERTEX.bytes;
  const buffer = wavefront.buffer('cache vertices', bytes);
  const vertices = new Float32Array((rounds * bytes) / 4);
  for (let round = 0; round < rounds; round++) {
    const run = (view: View, wave: { count: number; first?: number; depth: number }): void => {
      const parts = [sources.world(), sources.lamps(), sources.emitters.feature(1), viewFeature(gpu, view)];
      const shared = { round: seed * rounds + round, size: [paths, DEPTH] };
      wavefront.run(combineFeatures(PATHS({ vertices: buffer }), ...parts), { ...wave, ...shared });
    };
    views.forEach((view, index) => run(view, { count: perView, first: index * perView, depth: 0 }));
    for (let depth = 1; depth <= DEPTH; depth++) {
      await wavefront.trace(paths * (depth === 1 ? 1 : sources.emitters.any ? 3 : 2), DIFFUSE_SPREAD);
      run(views[0], { count: paths, depth });
    }
    await wavefront.read(buffer, vertices.subarray((round * bytes) / 4, ((round + 1) * bytes) / 4));
  }
  return { vertices, paths, depth: DEPTH };
}

export class IrradianceCache {
  private readonly texture: GPUTexture;
  private readonly settings: ArrayBuffer;

  static async build(
    wavefront: Wavefront,
    sources: Sources,
    views: View[],
    paths: number,
    seed: number,
  ): Promise<IrradianceCache> {
    const table = solveCache(
      await tracePaths(wavefront, sources, views, paths, seed),
      Math.max(8, SAMPLES_PER_CELL * Math.sqrt(paths)),
    );
    return new IrradianceCache(wavefront.gpu, table);
  }

  private constructor(
    private readonly gpu: Gpu,
    { slots, ...grid }: CacheTable,
  ) {
    const size = [CACHE_WIDTH, slots.length / 4 / CACHE_WIDTH];
    const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
    this.texture = gpu.device.createTexture({ label: 'irradiance cache', size, format: 'rgba32uint', usage });
    fillTexture(gpu, this.texture, new Uint8Array(slots.buffer));
    this.settings = CACHE.pack({ ...grid, slotMask: slots.length / 4 - 1 });
  }

  /** `cachedLight`. Valid until the next submit. */
  get feature(): ShaderFeature {
    const resources = { cacheCells: this.texture, cache: this.gpu.uniforms(this.settings) };
    return shaderFeature('irradiance cache', { code: LOOKUP, flags: { READS_CACHE: true }, resources });
  }

  destroy(): void {
    this.gpu.retire(this.texture);
  }
}
