import { QUALITY } from '../document/quality.js';
import { MULTISAMPLES, pixelSamples } from '../film/pixel-samples.js';
import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import { shaderFeature } from '../gpu/feature.js';
import type { Rect } from '../gpu/fullscreen.js';
import type { Gpu } from '../gpu/gpu.js';
import { readRows } from '../gpu/read-texture.js';
import { wgsl } from '../gpu/shader-builder.js';
import type { Scene } from '../scene/scene.js';
import type { View } from '../view/view.js';
import type { CoverageSamples } from './coverage-samples.js';
import { drawTile, wordsOf } from './draw-tile.js';

type Offset = [number, number];

const TECHNIQUE = shaderFeature('coverage', { code: [wgsl(import.meta.url, 'coverage.wgsl')], flags: { IDS: true } });

const SAMPLES_AT_HIGH = 32;
/** A see-through surface takes whole samples, and four would be too coarse a measure of its alpha. */
const REPEATS_FOR_BLENDING = 4;

/** Where in the pixel each of Cryptomatte's samples lies. Their count is a power of two. */
export function coverageOffsets({ job, meshes }: Scene): Offset[] {
  if (QUALITY[job.quality].picture.antialiasing === 'accumulate') return pixelSamples(SAMPLES_AT_HIGH);
  const blends = meshes.nodes.some(({ material }) => material.alphaMode === 'blend');
  // With the picture's own samples, mattes add up to its alpha.
  return MULTISAMPLES.flatMap((offset) => Array<Offset>(blends ? REPEATS_FOR_BLENDING : 1).fill(offset));
}

/** Adds one tile of the sample that `view.sampleIndex` names. */
export async function renderCoverage(
  gpu: Gpu,
  surfaces: GpuScene,
  view: View,
  rect: Rect,
  samples: CoverageSamples,
): Promise<void> {
  const [nodes] = drawTile(gpu, surfaces, view, ['r32uint'], { technique: TECHNIQUE, needs: 'normals' });
  await readRows(gpu, nodes, rect, (row, y) => samples.add(view.sampleIndex!, rect.x, rect.y + y, wordsOf(row)));
}
