// Renders one camera's picture onto a film: tile by tile, and within a tile sample by sample.
import { QUALITY } from '../document/quality.js';
import { accumulate, type Accumulation } from '../film/accumulation.js';
import type { BokehFilter } from '../film/bokeh-filter.js';
import type { Film } from '../film/film.js';
import { coveredRect } from '../gpu-scene/covered-rect.js';
import type { Rect } from '../gpu/fullscreen.js';
import type { Camera } from '../scene/camera.js';
import { meshTarget, sceneTarget } from '../view/scene-pass.js';
import { cameraView, pictureTiles } from '../view/view.js';
import type { Features } from './features.js';
import { Frame, type FrameSettings } from './frame.js';
import { planSamples, type Sample } from './samples.js';

export interface PictureRequest extends Omit<FrameSettings, 'tiled' | 'varies'> {
  camera: Camera;
  format: 'rgba16float' | 'rgba32float';
  /** See `Accumulation`. */
  glows?: boolean;
  /** Whether to find the share of each pixel that is unlit. */
  masksUnlit?: boolean;
  /** For a camera or a time that varies within the picture: brings the scene to a sample, and gives its camera. */
  seek?(sample: Sample): Promise<Camera>;
  /** Accumulates so many samples, whatever the quality. */
  sampleCount?: number;
  bokeh?: BokehFilter;
  /** Whether anyone looks at the picture before it is done. */
  previews?: boolean;
  /** Called after each sample with what there is of its tile, and the share of the picture that is done. */
  onSample?(accumulation: Accumulation | undefined, rect: Rect, fraction: number, sample: number): Promise<void>;
}

export async function accumulateSamples(features: Features, request: PictureRequest, film: Film): Promise<void> {
  const { gpu } = features;
  const { camera, size, format, glows } = request;
  const antialiasing = request.sampleCount ? 'accumulate' : QUALITY[request.quality].picture.antialiasing;
  const samples = planSamples(antialiasing, format, request.sampleCount ?? features.scene.job.samples);
  const multisamples = antialiasing === 'multisample' && samples.length === 1 ? 4 : 1;

  // Where only meshes show, the rest of the picture is left as the film starts out.
  const cropped = features.showsOnlyMeshes && !request.seek;
  const area = cropped
    ? coveredRect(cameraView(camera, size, features.bounds), features.surfaces.table)
    : { x: 0, y: 0, width: size.width, height: size.height };
  const tiles = pictureTiles(area.width, area.height).map((tile) => ({
    ...tile,
    x: tile.x + area.x,
    y: tile.y + area.y,
  }));

  const frame = new Frame(features, { ...request, tiled: tiles.length > 1, varies: Boolean(request.seek) });
  await frame.begin(camera, samples[0]);
  for (const [tile, rect] of tiles.entries()) {
    const target = (cropped ? meshTarget : sceneTarget)(gpu, 'picture', rect, format, multisamples);
    // Tracing takes longer than all the samples after it, so a first look comes before most of it.
    if (tile === 0 && features.indirect && request.previews && samples.length > 1 && !request.seek) {
      const texture = await frame.drawSample(samples[0], rect, target, true);
      await request.onSample?.({ texture, size: rect, samples: 1, glows }, rect, 0, 0);
    }
    let sum: Accumulation | undefined;
    for (const sample of samples) {
      if (request.seek) await frame.begin(await request.seek(sample), sample);
      const drawn: Accumulation = {
        texture: await frame.drawSample(sample, rect, target),
        size: rect,
        samples: 1,
        glows,
      };
      if (request.masksUnlit)
        drawn.unlit = { texture: frame.drawUnlitShare(sample, rect, target), size: rect, samples: 1 };
      request.bokeh?.addSample(target.depth, frame.sampleView(sample, rect));
      sum = sample.count > 1 ? accumulate(gpu, sum, drawn) : drawn;
      const done = (tile + (sample.index + 1) / sample.count) / tiles.length;
      await request.onSample?.(sum, rect, done, sample.index + 1);
      if (sample.count > 1) await features.pause();
    }
    await film.addTile(request.bokeh?.finishTile(sum!) ?? sum!, rect);
  }
}
