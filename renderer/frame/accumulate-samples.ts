// Exposes one camera's picture: tile by tile, and within a tile sample by sample.
import { accumulate, type Accumulation } from '../film/accumulation.js';
import type { Film } from '../film/film.js';
import { MULTISAMPLES, pixelSamples } from '../film/pixel-samples.js';
import { coveredRect } from '../gpu-scene/covered-rect.js';
import { combineFeatures } from '../gpu/feature.js';
import type { Rect } from '../gpu/fullscreen.js';
import { scale, type Vec3 } from '../math/vector.js';
import type { Camera } from '../scene/camera.js';
import { isSolid } from '../shading/material-features.js';
import { cameraView, pictureTiles, shrinkView, type Size, type View } from '../view/view.js';
import { measureGroundOcclusion } from '../world/occlusion/occlusion.js';
import { skyRounds } from '../world/occlusion/sky-maps.js';
import { drawDepthPrepass } from './depth-prepass.js';
import { drawView, meshTarget, sceneTarget, type ViewParts } from './draw-view.js';
import type { Features } from './features.js';

export interface Exposure {
  camera: Camera;
  size: Size;
  quality: 'draft' | 'standard' | 'high';
  format: 'rgba16float' | 'rgba32float';
  preExposure: number;
  /** The radiance that is expected behind whatever the picture leaves clear. */
  behindGlass: Vec3;
  /** See `Accumulation`. */
  glows?: boolean;
  /** Called after each sample with what there is of its tile, and the share of the picture that is done. */
  onSample?(accumulation: Accumulation, rect: Rect, fraction: number, sample: number): Promise<void>;
}

/** The most pixels that the world's occlusion is measured at, and their most as a share of the picture's. */
const OCCLUSION = {
  draft: { pixels: 2 ** 15, share: 1 / 16 },
  standard: { pixels: 2 ** 19, share: 1 / 9 },
  high: { pixels: 2 ** 21, share: 1 },
};
const SMALLEST_OCCLUSION = 2 ** 16;
const GROUND_PIXELS = { draft: 2 ** 14, standard: 2 ** 16, high: 2 ** 18 };
const BACKDROP_PIXELS = 2 ** 22;

/** Offsets from the pixel's centre. Multisampling needs only one. */
function jitters({ quality, format }: Exposure, samples: number): number[][] {
  if (quality === 'standard' && format === 'rgba32float') return MULTISAMPLES;
  return quality === 'high' ? pixelSamples(samples) : [[0, 0]];
}

export async function accumulateSamples(features: Features, exposure: Exposure, film: Film): Promise<void> {
  const { gpu, surfaces, shadows, lights, pause } = features;
  const { camera, size, quality, format, preExposure } = exposure;
  const whole: View = { ...cameraView(camera, size, features.bounds), preExposure };
  const offsets = jitters(exposure, features.scene.job.samples);
  const sampleCount = offsets.length;
  const multisamples = quality === 'standard' && sampleCount === 1 ? 4 : 1;
  const moving = quality === 'high' && (features.casters.translucent || lights.list.some(({ radius }) => radius > 0));
  const castShadows = (index: number): Promise<void> => {
    const input = features.shadowInput(whole, moving ? { index, count: sampleCount } : undefined);
    return shadows.draw(surfaces, shadows.planFor(lights.list, input), input, pause);
  };
  const rounds = quality === 'high' && features.skyMaps ? skyRounds(features.scene.job) : 1;
  let measured: { round: number; partsFor: (view: View) => ViewParts } | undefined;
  /** Each round of samples sees the world's shadow from directions of its own, and at its own place in the pixel. */
  const measureFor = async (index: number): Promise<(view: View) => ViewParts> => {
    const round = Math.floor((index * rounds) / sampleCount);
    if (measured?.round !== round) {
      await features.drawSkyMaps(round);
      const jitter = rounds > 1 ? pixelSamples(rounds)[round] : undefined;
      const view = { ...cameraView(camera, size, features.bounds, { jitter }), sampleIndex: round };
      measured = { round, partsFor: surroundings(features, view, exposure) };
    }
    return measured.partsFor;
  };

  await surfaces.materials.readyFor((material) => !isSolid(material));
  await castShadows(0);
  gpu.submit();

  // Where only meshes show, the rest of the picture is left as the film starts out.
  const onlyMeshes = showsOnlyMeshes(features);
  const area = onlyMeshes ? coveredRect(whole, surfaces.table) : { x: 0, y: 0, width: size.width, height: size.height };
  const tiles = pictureTiles(area.width, area.height).map((tile) => ({
    ...tile,
    x: tile.x + area.x,
    y: tile.y + area.y,
  }));
  let backdrop: GPUTexture | undefined;
  if (tiles.length > 1 && surfaces.instancesOf('transmissive').length > 0) {
    const small = shrinkView(whole, BACKDROP_PIXELS);
    const partsFor = await measureFor(0);
    await surfaces.materials.ready;
    backdrop = drawView(gpu, small, sceneTarget(gpu, 'picture', small, 'rgba16float'), partsFor(small), 'backdrop');
  }
  for (const [tile, rect] of tiles.entries()) {
    const target = (onlyMeshes ? meshTarget : sceneTarget)(gpu, 'picture', rect, format, multisamples);
    let accumulation: Accumulation | undefined;
    for (const [sampleIndex, jitter] of offsets.entries()) {
      if (moving && tile + sampleIndex > 0) await castShadows(sampleIndex);
      const view = {
        ...cameraView(camera, size, features.bounds, { rect, jitter }),
        preExposure,
        sampleIndex,
        sampleCount,
      };
      const hasDepth = drawDepthPrepass(features, view, target);
      // The device works on each step while the next is prepared: levels of detail for the sky's maps, and then textures.
      if (tile + sampleIndex === 0) gpu.submit();
      const partsFor = await measureFor(sampleIndex);
      if (tile + sampleIndex === 0) gpu.submit();
      await surfaces.materials.ready;
      const sample = {
        texture: drawView(gpu, view, target, { ...partsFor(view), backdrop, hasDepth }),
        size: rect,
        samples: 1,
        glows: exposure.glows,
      };
      accumulation = sampleCount > 1 ? accumulate(gpu, accumulation, sample) : sample;
      await exposure.onSample?.(
        accumulation,
        rect,
        (tile + (sampleIndex + 1) / sampleCount) / tiles.length,
        sampleIndex + 1,
      );
      if (sampleCount > 1) await pause();
    }
    await film.addTile(accumulation!, rect);
  }
}

const showsOnlyMeshes = ({ surfaces, background, ground, volumes }: Features): boolean =>
  !background && !ground && !volumes && surfaces.instancesOf('transmissive').length === 0;

/** Measures what tiles and samples share, and gives the parts for each of them. */
function surroundings(features: Features, whole: View, exposure: Exposure): (view: View) => ViewParts {
  const { gpu, ground, skyMaps, background } = features;
  const { pixels, share } = OCCLUSION[exposure.quality];
  const wanted = Math.max(whole.width * whole.height * share, SMALLEST_OCCLUSION);
  const occlusion = features.occlusionOf(shrinkView(whole, Math.min(wanted, pixels)), 'occlusion');
  const groundView = shrinkView(whole, GROUND_PIXELS[exposure.quality]);
  const groundOcclusion = ground && skyMaps && measureGroundOcclusion(gpu, skyMaps, groundView, ground.plane);
  return (view) => ({
    ...features.partsFor(view, occlusion, features.shadows),
    background: background?.(),
    ground: ground && combineFeatures(ground.shadows(groundOcclusion), features.volumeShadows),
    behindGlass: scale(exposure.behindGlass, exposure.preExposure),
  });
}
