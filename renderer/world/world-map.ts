import { textureBytes } from '../gpu/formats.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { ceilPowerOfTwo, clamp } from '../math/vector.js';
import { levelSides, LocationFinder, type Area } from '../probes/location-finder.js';
import { captureCube, createProbeLayers, prefilter } from '../probes/prefilter.js';
import { combineFeatures, shaderFeature } from '../shading/feature.js';
import { screenPass } from '../shading/screen-pass.js';
import { cubeViews } from '../view/frustum.js';
import { viewFeature } from '../view/view.js';
import type { WarmCache } from '../warm-cache.js';
import { panoramaFeature, panoramaTexture, preExposureFor } from './panorama-texture.js';
import type { WorldLight } from './sources/load-world-light.js';

const FACE = shaderFeature('world face', { code: [wgsl(import.meta.url, 'world-face.wgsl')] });

/** A probe atlas that holds only the world, without its sun. */
export interface WorldMap {
  texture: GPUTexture;
  areas: Area[];
  /** What its radiance is stored times. */
  preExposure: number;
}

export function loadWorldMap(gpu: Gpu, cache: WarmCache, light: WorldLight): Promise<WorldMap> {
  return cache.get(`map ${light.key}`, () => prefilterWorld(gpu, light), {
    bytes: ({ texture }) => textureBytes(texture),
    dispose: ({ texture }) => gpu.retire(texture),
  });
}

function prefilterWorld(gpu: Gpu, { ambient, peak }: WorldLight): WorldMap {
  const resolution = clamp(ceilPowerOfTwo(ambient.width / 2), 16, 512);
  const finder = new LocationFinder(resolution * 2 * (resolution <= 32 ? 2 : 1));
  const areas = levelSides(resolution).map((side) => finder.find(side));
  const texture = createProbeLayers(gpu, finder.layerSide, 1);
  const preExposure = preExposureFor(peak);
  // A new texture is black already.
  if (peak === 0) return { texture, areas, preExposure };

  const panorama = panoramaTexture(gpu, ambient, preExposure);
  gpu.retire(panorama);
  const cube = captureCube(gpu, 'probe walls', resolution);
  cubeViews([0, 0, 0], cube.width, 1).forEach((view, layer) => {
    screenPass(gpu, combineFeatures(FACE, viewFeature(gpu, view), panoramaFeature(gpu, panorama)), {
      target: cube,
      layer,
    });
  });
  prefilter(gpu, cube, texture, areas);
  gpu.counters.worldsPrefiltered++;
  return { texture, areas, preExposure };
}
