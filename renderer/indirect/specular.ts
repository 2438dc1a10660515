// Mirror images and refraction: paths through every pixel that shows a smooth surface, at full resolution. They end at
// the first diffuse surface, whose bounce light is known already.
import { combineFeatures, type ShaderFeature } from '../gpu/feature.js';
import { struct, type StructValue } from '../gpu/struct.js';
import { clamp } from '../math/vector.js';
import { MOST_RAYS } from '../rays/ray.js';
import { ltcFeature } from '../shading/ltc-table.js';
import { viewFeature, type View } from '../view/view.js';
import type { Gathering } from './gather.js';
import { kernel } from './kernels.js';
import { filterLayer, layerPair, type Layer } from './layer.js';
import { dispatch } from './wavefront.js';

/** Opaque surfaces show behind glass too, so their reflections are a layer apart from those of the nearest glass. */
const KINDS = { reflection: 0, glassReflection: 1, refraction: 2 };
export type SpecularKind = keyof typeof KINDS;

const FIELDS = {
  /** What is expected behind the picture, with an alpha of 0 if the world shows there instead. */
  background: 'vec4f',
  /** See `tracedShare`. */
  limits: 'vec2f',
  diffuseSize: 'vec2f',
  kind: 'u32',
  firstRow: 'u32',
  firstRound: 'u32',
  /** The last wave in which a path may go on. */
  depth: 'u32',
  /** The world's, where it is seen through glass. */
  blur: 'f32',
  /** 1 if there are enough rounds to give each channel its own. */
  disperses: 'f32',
  branches: 'u32',
  /** The share of a path's roughness that is added to the highlights that it sees. More paths need less. */
  widening: 'f32',
  copies: 'f32',
} as const;
const SPECULAR = struct('Specular', FIELDS);
const PIXEL = struct('SpecularPixel', {
  position: 'vec3f',
  footprint: 'f32',
  normal: 'vec3f',
  roughness: 'f32',
  faceNormal: 'vec3f',
  /** The rest are sums over the pixel's paths. */
  nearness: 'f32',
  bounced: 'vec3f',
  sky: 'f32',
  weight: 'vec3f',
  wholeSky: 'f32',
  /** The paths that next met rough metal, whose image is noisy even in a perfect mirror. */
  roughSeen: 'f32',
});
const PATH = struct('SpecularPath', {
  origin: 'vec3f',
  pixel: 'u32',
  direction: 'vec3f',
  flags: 'u32',
  throughput: 'vec3f',
  /** Of all its vertices so far, added in quadrature. */
  roughness: 'f32',
  sideWeight: 'vec3f',
  travelled: 'f32',
  sideDirection: 'vec3f',
  /** The absorption and the index of refraction of the solid that it is in, and of the one around that. */
  medium: 'vec4f',
  outerMedium: 'vec4f',
});

const MOST_PATHS = MOST_RAYS / 4;
const SHARED = [
  SPECULAR,
  PIXEL,
  `const OPAQUE_REFLECTION = ${KINDS.reflection}u;\nconst REFRACTION = ${KINDS.refraction}u;`,
];
const COMMON = ['specular-common', 'camera-rays', 'lobes'];
const PIXELS = kernel(['specular-pixels', ...COMMON], SHARED);
const PATHS = kernel(
  ['specular-paths', 'lamps', 'layer', ...COMMON],
  [...SHARED, PATH, `const MOST_PATHS = ${MOST_PATHS}u;`],
);
const STORE = kernel(['specular-store', 'layer', 'layer-store'], SHARED);

/** Faint reflections are traced in one round of this many. */
const FAINT_EVERY = 4;
/** From this many rounds on, a path through glass picks one branch at random, which is exact but noisy. */
const ROUNDS_TO_BRANCH = 16;
/** The lobe's own blur limits the filter, so even a rare bright path is spread out. */
const NOISE_TOLERANCE = 400;
/** The last step hides the grid of the wide ones. */
const FILTER_STEPS = [1, 2, 4, 8, 16, 1];

export interface SpecularRequest extends Pick<StructValue<typeof FIELDS>, 'background' | 'limits' | 'blur'> {
  kind: SpecularKind;
  /** The part of the picture that may show such surfaces. */
  view: View;
  diffuse: Layer;
  /** The least and the most rounds. Between them, there are as many as keep the layer within so many `paths`. */
  rounds: number[];
  paths: number;
  /** The most surfaces that a path meets. */
  bounces: number;
  seed: number;
  /** How many layers like it, each with another seed, will be averaged. */
  copies: number;
}

export async function traceSpecular(
  { wavefront, sources, cache }: Gathering,
  request: SpecularRequest,
): Promise<Layer> {
  const { gpu } = wavefront;
  const {
    view,
    diffuse,
    kind,
    rounds: [leastRounds, mostRounds],
  } = request;
  const { width, height, picture = view, pixelOffset = [0, 0] } = view;
  const pair = layerPair(gpu, `${kind} layer`, view);
  const [texture] = pair;
  const bandRows = Math.min(Math.floor(MOST_RAYS / width), height);
  const pixels = wavefront.buffer('specular pixels', width * bandRows * PIXEL.bytes);
  const listed = wavefront.buffer('specular list', width * bandRows * 4);
  const paths = wavefront.buffer('specular paths', 2 * MOST_PATHS * PATH.bytes);
  const firstRound = request.seed * mostRounds;
  // Jittered paths filter textures themselves, so each may be sharper than a pixel.
  const spread = view.perspective ? 0.5 / view.fx : 0;

  for (let firstRow = 0; firstRow < height; firstRow += bandRows) {
    const size = [width, Math.min(bandRows, height - firstRow)];
    const count = size[0] * size[1];
    const settings = SPECULAR.pack({
      ...request,
      kind: KINDS[kind],
      diffuseSize: [diffuse.texture.width, diffuse.texture.height],
      firstRow,
      firstRound,
      depth: request.bounces,
      disperses: Number(leastRounds >= 3),
      widening: Math.min(1, 8 / (leastRounds * request.copies) ** 1.5),
      branches: Number(leastRounds * request.copies >= ROUNDS_TO_BRANCH),
    });
    const bound = (step: typeof PIXELS): ShaderFeature => {
      const buffers = { pixels, listed, paths, counters: wavefront.counters(), specular: gpu.uniforms(settings) };
      return combineFeatures(
        step({ ...buffers, diffuseLayer: diffuse.texture, layerOut: texture }),
        viewFeature(gpu, view),
      );
    };
    const follow = async (first: number, end: number, round: number): Promise<void> => {
      for (; first < end; first += MOST_PATHS) {
        for (let depth = 0, alive = Math.min(MOST_PATHS, end - first); alive > 0; depth++) {
          if (depth > 0) await wavefront.trace(2 * alive, spread);
          const feature = combineFeatures(
            bound(PATHS),
            ltcFeature(gpu),
            sources.world(),
            sources.lamps(),
            cache.feature,
          );
          wavefront.run(feature, { count: alive, first, depth, round, size });
          if (depth > 0) [alive] = await wavefront.counted();
        }
      }
    };

    const wave = { count, first: firstRow * width, round: firstRound, size };
    wavefront.run(bound(PIXELS), wave);
    await wavefront.trace(count, spread);
    wavefront.run(bound(PIXELS), { ...wave, depth: 1 });
    const [strong, faint] = await wavefront.counted();
    // Few pixels can afford more rounds. Each band of rows has its share of the paths.
    const affordable = (request.paths * size[1]) / height / (strong + faint / FAINT_EVERY);
    // Sobol's points are best spread in numbers that are powers of two.
    const bandRounds = clamp(2 ** Math.floor(Math.log2(affordable)), leastRounds, mostRounds);
    for (let round = 0; round < bandRounds; round++) {
      await follow(0, strong, firstRound + round);
      if (round < bandRounds / FAINT_EVERY) await follow(count - faint, count, firstRound + round);
    }
    dispatch(gpu, bound(STORE), wave);
  }
  filterLayer(gpu, pair, FILTER_STEPS, { sky: sources.sky, noiseTolerance: NOISE_TOLERANCE });
  return { texture, mapping: [picture.width, picture.height, -pixelOffset[0], -pixelOffset[1]] };
}
