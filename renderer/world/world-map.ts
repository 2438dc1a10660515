import { levelSides, LocationFinder, type Area } from '../atlas/location-finder.js';
import { captureCube, createProbeLayers, prefilter } from '../atlas/prefilter.js';
import { combineFeatures, shaderFeature } from '../gpu/feature.js';
import { textureBytes } from '../gpu/formats.js';
import type { Gpu } from '../gpu/gpu.js';
import { readTexture } from '../gpu/read-texture.js';
import { screenPass } from '../gpu/screen-pass.js';
import { wgsl } from '../gpu/shader-builder.js';
import { fillTexture } from '../gpu/texture-uploads.js';
import type { LoadContext } from '../load-context.js';
import { ceilPowerOfTwo, clamp } from '../math/vector.js';
import { cubeViews } from '../view/frustum.js';
import { viewFeature } from '../view/view.js';
import { panoramaFeature, panoramaTexture, preExposureFor } from './panorama-texture.js';
import type { WorldLight } from './sources/load-world-light.js';

const FACE = shaderFeature('world face', { code: [wgsl(import.meta.url, 'world-face.wgsl')] });

/** Of any of the world's areas. */
export const SMALLEST_SIDE = 16;

/** A probe atlas that holds only the world, without its sun. */
export interface WorldMap {
  texture: GPUTexture;
  areas: Area[];
  /** What its radiance is stored times. */
  preExposure: number;
}

export function loadWorldMap(gpu: Gpu, { cache, disk }: LoadContext, light: WorldLight): Promise<WorldMap> {
  const key = `map ${light.key}`;
  const create = async (): Promise<WorldMap> => {
    const map = emptyMap(gpu, light);
    const { texture } = map;
    // A new texture is black already.
    if (light.peak === 0) return map;
    const kept = disk?.read<Uint8Array>(key);
    if (kept) fillTexture(gpu, texture, kept);
    else {
      prefilterWorld(gpu, light, map);
      if (disk?.hasRoomFor(textureBytes(texture))) disk.write(key, new Uint8Array(await readTexture(gpu, texture)));
    }
    return map;
  };
  return cache.get(key, create, {
    bytes: ({ texture }) => textureBytes(texture),
    dispose: ({ texture }) => gpu.retire(texture),
  });
}

const resolutionOf = ({ ambient }: WorldLight): number => clamp(ceilPowerOfTwo(ambient.width / 2), SMALLEST_SIDE, 512);

function emptyMap(gpu: Gpu, light: WorldLight): WorldMap {
  const resolution = resolutionOf(light);
  const finder = new LocationFinder(resolution * 2 * (resolution <= 32 ? 2 : 1));
  const areas = levelSides(resolution).map((side) => finder.find(side));
  return { texture: createProbeLayers(gpu, finder.layerSide, 1), areas, preExposure: preExposureFor(light.peak) };
}

function prefilterWorld(gpu: Gpu, light: WorldLight, { texture, areas, preExposure }: WorldMap): void {
  const panorama = panoramaTexture(gpu, light.ambient, preExposure);
  gpu.retire(panorama);
  const cube = captureCube(gpu, 'probe walls', resolutionOf(light));
  cubeViews([0, 0, 0], cube.width, 1).forEach((view, layer) => {
    screenPass(gpu, combineFeatures(FACE, viewFeature(gpu, view), panoramaFeature(gpu, panorama)), {
      target: cube,
      layer,
    });
  });
  prefilter(gpu, cube, texture, areas);
  gpu.counters.worldsPrefiltered++;
}
