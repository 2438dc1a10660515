// Records which node each of Cryptomatte's samples hits.
import { QUALITY } from '../document/quality.js';
import { MULTISAMPLES, pixelSamples } from '../film/pixel-samples.js';
import { shaderFeature } from '../gpu/feature.js';
import { readRows } from '../gpu/read-texture.js';
import { wgsl } from '../gpu/shader-builder.js';
import type { Blur } from '../lens/blur-samples.js';
import { isResampled, pinholesOf, type Pinhole } from '../lens/pinholes.js';
import { mapRays } from '../lens/sample-map.js';
import type { Camera } from '../scene/camera.js';
import type { Scene } from '../scene/scene.js';
import { cameraView, pictureTiles, type View } from '../view/view.js';
import { CoverageSamples } from './coverage-samples.js';
import { drawTile, wordsOf } from './draw-tile.js';
import type { DrawContext } from './render-centers.js';

type Offset = [number, number];
type Sample = Required<Pick<View, 'sampleIndex' | 'sampleCount'>> & {
  jitter: Offset;
  /** Where the lens and the time put a pinhole, if they vary. */
  cameraOf?(pinhole: Pinhole): Camera;
};
type TakeRow = (left: number, y: number, nodes: Uint32Array) => void;

const TECHNIQUE = shaderFeature('coverage', { code: [wgsl(import.meta.url, 'coverage.wgsl')], flags: { IDS: true } });

const SAMPLES_AT_HIGH = 32;
/** A see-through surface takes whole samples, and four would be too coarse a measure of its alpha. */
const REPEATS_FOR_BLENDING = 4;

/** Where in the pixel each sample lies. Their count is a power of two. */
function coverageOffsets({ job, meshes }: Scene, blur: Blur | undefined): Offset[] {
  if (QUALITY[job.quality].picture.antialiasing === 'accumulate') return pixelSamples(SAMPLES_AT_HIGH);
  if (blur) return pixelSamples(blur.count);
  const blends = meshes.nodes.some(({ material }) => material.alphaMode === 'blend');
  // With the picture's own samples, mattes add up to its alpha.
  return MULTISAMPLES.flatMap((offset) => Array<Offset>(blends ? REPEATS_FOR_BLENDING : 1).fill(offset));
}

async function drawSample(context: DrawContext, pinhole: Pinhole, sample: Sample, take: TakeRow): Promise<void> {
  const { gpu, surfaces } = context;
  const { jitter, cameraOf, ...numbers } = sample;
  const camera = cameraOf?.(pinhole) ?? pinhole.camera;
  for (const rect of pictureTiles(pinhole.size.width, pinhole.size.height)) {
    context.checkStop();
    const view = { ...cameraView(camera, pinhole.size, surfaces.bounds, { rect, jitter }), ...numbers };
    const [nodes] = drawTile(gpu, surfaces, view, ['r32uint'], { technique: TECHNIQUE, needs: 'normals' });
    await readRows(gpu, nodes, rect, (row, y) => take(rect.x, rect.y + y, wordsOf(row)));
  }
}

/** Each pixel takes the drawn point that is nearest to its sample's ray. */
async function resampleSample(
  context: DrawContext,
  camera: Camera,
  into: CoverageSamples,
  sample: Sample,
): Promise<Uint32Array> {
  const { pinhole: pinholeOf, places } = mapRays(camera, into, sample.jitter);
  const nodes = new Uint32Array(pinholeOf.length);
  for (const [index, pinhole] of pinholesOf(camera, into).entries()) {
    const { width, height } = pinhole.size;
    const drawn = new Uint32Array(width * height);
    await drawSample(context, pinhole, sample, (left, y, row) => drawn.set(row, y * width + left));
    for (let pixel = 0; pixel < nodes.length; pixel++) {
      if (pinholeOf[pixel] !== index) continue;
      const x = Math.floor(places[3 * pixel] - sample.jitter[0]);
      nodes[pixel] = drawn[Math.floor(places[3 * pixel + 1] - sample.jitter[1]) * width + x];
    }
  }
  return nodes;
}

/** With a `blur`, mattes blur as the picture does, and the scene is left at the last sample's time. */
export async function renderCoverage(
  context: DrawContext,
  scene: Scene,
  camera: Camera,
  blur?: Blur,
): Promise<CoverageSamples> {
  const { width, height } = scene.job;
  const offsets = coverageOffsets(scene, blur);
  const samples = new CoverageSamples(width, height, offsets.length);
  for (const [sampleIndex, jitter] of offsets.entries()) {
    const cameraOf = await blur?.seek(sampleIndex, offsets.length);
    const sample = { sampleIndex, sampleCount: offsets.length, jitter, cameraOf };
    samples.beginSample(scene.meshes.nodes);
    if (isResampled(camera)) {
      const nodes = await resampleSample(context, camera, samples, sample);
      for (let y = 0; y < height; y++) samples.add(sampleIndex, 0, y, nodes.subarray(y * width, (y + 1) * width));
    } else {
      await drawSample(context, pinholesOf(camera, samples)[0], sample, (...row) => samples.add(sampleIndex, ...row));
    }
  }
  return samples;
}
