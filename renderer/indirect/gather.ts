// Final gathering: the diffuse light at what a view shows, at a reduced resolution. Each point sends stratified rays,
// which end in the irradiance cache, and neighbours share what they found.
import { combineFeatures } from '../gpu/feature.js';
import { struct } from '../gpu/struct.js';
import { MOST_RAYS } from '../rays/ray.js';
import { viewFeature, type Size, type View } from '../view/view.js';
import type { IrradianceCache } from './irradiance-cache.js';
import { kernel, type Sources } from './kernels.js';
import { filterLayer, layerPair, type Layer } from './layer.js';
import { DIFFUSE_SPREAD, dispatch, type Wavefront } from './wavefront.js';

export const GATHER_POINT = struct('GatherPoint', {
  origin: 'vec3f',
  footprint: 'f32',
  normal: 'vec3f',
  /** The sum of the footprint over each hit's distance. */
  nearness: 'f32',
  faceNormal: 'vec3f',
  wholeSky: 'f32',
  /** These three are the sums of a `LayerLight`. Its gradient is `lean` over `energy`. */
  bounced: 'vec3f',
  sky: 'f32',
  lean: 'vec3f',
  energy: 'f32',
  /** The light of the rays that ended close by, which `bounced` leaves out, and their number. */
  nearLight: 'vec3f',
  occlusion: 'f32',
});

const STRATA = 4;
export const SCATTERED_RAYS = STRATA * STRATA;
const AIMED_RAYS = 8;
const COUNTS = `const STRATA = ${STRATA}u;\nconst SCATTERED_RAYS = ${SCATTERED_RAYS}u;\nconst AIMED_RAYS = ${AIMED_RAYS}u;`;
const POINTS = kernel(['gather-points', 'camera-rays'], [GATHER_POINT]);
const RAYS = kernel(['gather-rays', 'gather-point'], [GATHER_POINT, COUNTS]);
const SUM = kernel(['gather-sum', 'gather-point'], [GATHER_POINT, COUNTS]);
const STORE = kernel(['gather-store', 'layer', 'layer-store'], [GATHER_POINT]);

const MOST_MIRRORS = 8;
/** Light from afar is noisy but changes slowly, and light from close by is the opposite, so they are filtered apart. */
const FAR_STEPS = [1, 2, 4, 8, 16];
const NEAR_STEPS = [1, 2];
/** After one round: the filter's radius as a share of the distance to what a point sees, and its least in texels. */
const RADIUS_SHARE = 0.8;
const LEAST_RADIUS = 6;
/** Its most, as a share of the picture. */
const WIDEST_BLUR = 0.12;
/** All three shrink with this power of the number of rounds. */
const NARROWING = 0.35;

export interface Gathering {
  wavefront: Wavefront;
  sources: Sources;
  cache: IrradianceCache;
}

/** Adds one round of rays to the sums of a grid of points. */
export async function gatherRound(
  { wavefront, sources, cache }: Gathering,
  points: GPUBuffer,
  grid: Size,
  round: number,
): Promise<void> {
  const perPoint = SCATTERED_RAYS + (sources.emitters.any ? AIMED_RAYS : 0);
  const resources = { points, aimWeights: wavefront.buffer('aim weights', MOST_RAYS * 4) };
  const total = grid.width * grid.height;
  const chunk = Math.floor(MOST_RAYS / perPoint);
  for (let first = 0; first < total; first += chunk) {
    const count = Math.min(chunk, total - first);
    const wave = { first, round, size: [grid.width, grid.height] };
    const emitters = (): ReturnType<Sources['lamps']> => sources.emitters.feature(AIMED_RAYS / SCATTERED_RAYS);
    wavefront.run(combineFeatures(RAYS(resources), emitters()), { ...wave, count: count * perPoint });
    await wavefront.trace(count * perPoint, DIFFUSE_SPREAD);
    wavefront.run(combineFeatures(SUM(resources), emitters(), sources.world(), cache.feature), { ...wave, count });
  }
}

/** The diffuse layer of one view, which more rounds make cleaner and sharper. */
export class DiffuseGather {
  rounds = 0;
  private readonly points: GPUBuffer;

  /** @param view The whole picture, with one pixel for each point. */
  constructor(
    private readonly gathering: Gathering,
    readonly view: View,
    private readonly pixelsPerTexel: number,
    private readonly seed: number,
  ) {
    this.points = gathering.wavefront.buffer('gather points', view.width * view.height * GATHER_POINT.bytes);
  }

  async addRound(): Promise<void> {
    if (this.rounds === 0) await this.findPoints();
    await gatherRound(this.gathering, this.points, this.view, this.seed + this.rounds++);
  }

  /** @param copies How many layers like it, each with another seed, will be averaged. */
  filtered(copies: number): Layer {
    const { gpu } = this.gathering.wavefront;
    const { width, height } = this.view;
    const narrowing = (this.rounds * copies) ** -NARROWING;
    const values = [
      1 / (this.rounds * SCATTERED_RAYS),
      RADIUS_SHARE * narrowing,
      1 / (LEAST_RADIUS * narrowing),
      1 / (WIDEST_BLUR * Math.max(width, height) * narrowing),
    ];
    const gathered = gpu.uniforms(Float32Array.from(values).buffer);
    const wave = { count: width * height, size: [width, height] };
    const options = {
      sky: this.gathering.sources.sky,
      noiseTolerance: 16,
      borrowing: 1.25 * (this.pixelsPerTexel - 1),
      fillsGaps: true,
    };
    const pair = layerPair(gpu, 'diffuse layer', this.view);
    dispatch(gpu, STORE({ points: this.points, layerIn: pair[1], layerOut: pair[0], gathered }), wave);
    const [far, spare] = filterLayer(gpu, pair, FAR_STEPS, options);
    dispatch(gpu, STORE({ points: this.points, layerIn: far, layerOut: spare, gathered }), { ...wave, depth: 1 });
    const [texture] = filterLayer(gpu, [spare, far], NEAR_STEPS, options);
    return { texture, mapping: [width, height, 0, 0] };
  }

  private async findPoints(): Promise<void> {
    const { view, points } = this;
    const { wavefront } = this.gathering;
    const total = view.width * view.height;
    for (let first = 0; first < total; first += MOST_RAYS) {
      const count = Math.min(MOST_RAYS, total - first);
      const run = (depth: number): void => {
        const feature = combineFeatures(
          POINTS({ points, counters: wavefront.counters() }),
          viewFeature(wavefront.gpu, view),
        );
        wavefront.run(feature, { count, first, depth, round: this.seed, size: [view.width, view.height] });
      };
      run(0);
      for (let depth = 1; depth <= MOST_MIRRORS; depth++) {
        await wavefront.trace(count, DIFFUSE_SPREAD);
        run(depth);
        if ((await wavefront.counted())[0] === 0) break;
      }
    }
  }
}
