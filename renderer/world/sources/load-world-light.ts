import type { Job } from '../../document/schema/job.js';
import { openFile } from '../../files/open-file.js';
import type { LoadContext } from '../../load-context.js';
import { linearColor } from '../../math/color.js';
import type { Vec3 } from '../../math/vector.js';
import { JobError, type Warn, type Warning } from '../../problems.js';
import { liftSun } from './lift-sun.js';
import { emptyPanorama, gradePanorama, meanRadiance, peakRadiance, type Panorama, type WorldSun } from './panorama.js';
import { ENVIRONMENT_POINTER, readPanorama } from './read-panorama.js';
import { resizePanorama } from './resize-panorama.js';
import { daylight } from './sky.js';
import { studioPanorama } from './studios.js';

export type { Panorama, WorldSun };

/** The light from far away, before the world's `strength` and `rotation`. It is shared between jobs: never change it. */
export interface WorldLight {
  /** Equal for equal light. */
  key: string;
  /** Everything, at the size that it came in, for a visible background. */
  panorama: Panorama;
  /** Everything but `sun`, at most 1024 by 512. */
  ambient: Panorama;
  sun?: WorldSun;
  /** The largest value in `ambient`. */
  peak: number;
  /** Of `ambient`, over the sphere. */
  mean: Vec3;
}

type Parts = Pick<WorldLight, 'panorama' | 'ambient' | 'sun'>;

interface MadeLight {
  light: WorldLight;
  warnings: Warning[];
}

interface Source {
  /** Everything that the light depends on. */
  identity: unknown[];
  make(warn: Warn): Parts | Promise<Parts>;
}

const AMBIENT_WIDTH = 1024;
/** Leaves room below the largest float32 for strength, exposure and sums. */
const BRIGHTEST = 1e30;

export async function loadWorldLight(world: Job['world'], context: LoadContext): Promise<WorldLight> {
  const source = await chooseSource(world, context);
  const key = `world:${JSON.stringify(source.identity)}`;
  const create = async (): Promise<MadeLight> => {
    const kept = context.disk?.read<MadeLight>(key);
    if (kept) return kept;
    const made = await makeLight(key, source);
    if (context.disk?.hasRoomFor(bytesOf(made))) context.disk.write(key, made);
    return made;
  };
  const { light, warnings } = await context.cache.get(key, create, { bytes: bytesOf });
  for (const { code, message } of warnings) context.warn(code, message);
  return light;
}

const bytesOf = ({ light }: MadeLight): number => light.panorama.rgb.byteLength + light.ambient.rgb.byteLength;

async function makeLight(key: string, source: Source): Promise<MadeLight> {
  const warnings: Warning[] = [];
  const parts = await source.make((code, message) => warnings.push({ code, message }));
  const light = { key, ...parts, peak: peakRadiance(parts.ambient), mean: meanRadiance(parts.ambient) };
  if (![...light.mean, ...(light.sun?.irradiance ?? [])].every((value) => value < BRIGHTEST)) {
    throw new JobError('invalid-job', `The world is too bright: its radiance is over ${BRIGHTEST}.`, '/world');
  }
  return { light, warnings };
}

async function chooseSource(world: Job['world'], context: LoadContext): Promise<Source> {
  const { environment, sky, studio = 'soft' } = world;
  const color = world.color === undefined ? undefined : linearColor(world.color);
  const tinted = (panorama: Panorama): Panorama => {
    if (color) gradePanorama(panorama, color);
    return panorama;
  };

  if (environment !== undefined) {
    const file = await openFile(context, environment, ENVIRONMENT_POINTER);
    return {
      // The name is in the warnings, and the limit must refuse a file whether or not it was read before.
      identity: ['environment', file.hash, file.name, color, context.limits.imagePixels],
      make: async (warn) => splitOffSun(tinted(await readPanorama(await file.read(), file.name, context.limits, warn))),
    };
  }
  if (sky) return { identity: ['sky', sky, color], make: () => daylight(sky, color ?? [0, 0, 0]) };
  if (color && world.studio === undefined)
    return { identity: ['color', color], make: () => sunless(uniformPanorama(color)) };
  return { identity: ['studio', studio, color], make: () => sunless(tinted(studioPanorama(studio))) };
}

function splitOffSun(panorama: Panorama): Parts {
  const width = Math.min(panorama.width, AMBIENT_WIDTH);
  const ambient = resizePanorama(panorama, width, Math.min(panorama.height, AMBIENT_WIDTH / 2));
  return { panorama, ambient, sun: liftSun(ambient) };
}

const sunless = (panorama: Panorama): Parts => ({ panorama, ambient: panorama });

function uniformPanorama(color: Vec3): Panorama {
  const panorama = emptyPanorama(8, 4);
  gradePanorama(panorama, [0, 0, 0], color);
  return panorama;
}
