// What each value of the job's `quality` means. Features read their own section, and never test the name.
import type { Job } from './schema/job.js';

type ByQuality<T> = readonly [draft: T, standard: T, high: T];

const TABLE = {
  picture: {
    antialiasing: ['none', 'multisample', 'accumulate'],
    /** Texels that a texture keeps for each pixel where its surface is nearest and faces the camera. */
    texelsPerPixel: [0.35, 0.5, 2],
  },
  lens: {
    /** The most samples of depth of field and of motion blur, as powers of two. At `high` the job's `samples` count. */
    lensSamples: [8, 16, 0],
    timeSamples: [8, 32, 0],
    /** Drawings along each side of a pixel, for the data passes of a distorted picture or a panorama. */
    dataShifts: [1, 3, 8],
  },
  shadows: {
    sunTexelsPerPixel: [0.5, 0.9, 2.5],
    lampTexelsPerPixel: [0.6, 1.25, 5],
    largestCascade: [1024, 2048, 4096],
    largestTile: [512, 2048, 4096],
    atlasSide: [4096, 4096, 8192],
    /** The most taps of a penumbra's filter, for a light that does not move from sample to sample. */
    taps: [8, 64, 64],
    /** Points of an area light that shadows are drawn from in one sample: of each light, and of all together. */
    areaSources: [1, 9, 9],
    allAreaSources: [1, 24, 24],
    /** A lamp gets coarser shadows when those around it are together this many times as bright. */
    crowd: [4, 12, Infinity],
  },
  occlusion: {
    /** The most pixels that the world's shadow is measured at, and their most as a share of the picture's. */
    pixels: [2 ** 15, 2 ** 19, 2 ** 21],
    share: [1 / 16, 1 / 9, 1],
    /** The root of the number of directions. Plain surfaces show each direction's shadow, so they get more. */
    across: [4, 5, 10],
    acrossIfPlain: [7, 8, 10],
    mapSide: [64, 128, 384],
    /** The power of the cosine that a reflection weighs directions by: a whole number under 16. */
    lobeSharpness: [2, 4, 12],
  },
  ground: {
    /** The most steps of the grid across the subject, and the rays from each of its points. */
    steps: [64, 128, 288],
    rays: [6, 6, 24],
  },
  indirect: {
    /** When `"indirect": "auto"` turns it on. */
    automatic: ['never', 'enclosed', 'always'],
    /** Paths from the cameras that fill the irradiance cache. */
    cachePaths: [2 ** 14, 2 ** 15, 2 ** 18],
    /** The most points that diffuse light is gathered at, and their most as a share of the picture's pixels. */
    gatherPoints: [2 ** 14, 102_400, 2 ** 19],
    gatherShare: [1 / 16, 1 / 4, 1],
    /** The rays of all those points, and the most rounds of 16 that one point gets. */
    gatherRays: [2 ** 18, 1_800_000, 2 ** 24],
    gatherRounds: [2, 12, 24],
    /** The least and the most paths through a pixel of a mirror or of glass, and those of all such pixels together. */
    leastSpecularRounds: [1, 4, 16],
    mostSpecularRounds: [2, 16, 64],
    specularPaths: [2 ** 16, 2 ** 20, 2 ** 23],
    /** The most surfaces that each path meets. */
    specularBounces: [5, 8, 14],
    /** Reflections are traced up to these roughnesses. */
    roughestDielectric: [0.25, 0.35, 0.65],
    roughestMetal: [0.4, 0.6, 0.85],
    fogRounds: [1, 2, 8],
  },
  probes: {
    /** What probes with no resolution of their own share, in texels of their sharpest levels. */
    texels: [2 ** 17, 2 ** 19, 2 ** 21],
    largestSide: [128, 512, 1024],
  },
  volumes: {
    /** Cells, and steps of the march, along the side of a cube whose inputs vary. */
    cells: [48, 96, 128],
    /** The side of a square with as many texels as the buffer of incident light. */
    lightSide: [256, 512, 512],
    /** The same for each face of a probe, which shows only in reflections. */
    probeLightSide: [48, 64, 192],
    /** The least and the most of those texels for each pixel, along one side. */
    leastLightScale: [0.125, 0.25, 0.5],
    mostLightScale: [2, 4, 1],
    /** Points on a ray through uniform fog at which light is gathered. There are more near lights and the camera. */
    lightSteps: [8, 14, 14],
    /** Samples of a varying volume on the way from each of those points to each light. */
    shadowSteps: [6, 10, 16],
  },
} as const satisfies Record<string, Record<string, ByQuality<unknown>>>;

type Section<S> = {
  readonly [K in keyof S]: S[K] extends ByQuality<infer T> ? (T extends number ? number : T) : never;
};
export type Quality = { readonly [S in keyof typeof TABLE]: Section<(typeof TABLE)[S]> };

function column(index: number): Quality {
  const sections = Object.entries(TABLE).map(([name, rows]) => {
    const values = Object.entries(rows).map(([key, row]) => [key, row[index]]);
    return [name, Object.fromEntries(values)];
  });
  return Object.fromEntries(sections) as Quality;
}

export const QUALITY: Record<Job['quality'], Quality> = { draft: column(0), standard: column(1), high: column(2) };
