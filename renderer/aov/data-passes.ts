// The passes beside colour. One draw a tile records what each pixel's centre hits, and Cryptomatte adds a draw for
// each of its samples. A fragment writes its node's index, so no pass does more work for more objects.
import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import type { Gpu } from '../gpu/gpu.js';
import type { Camera } from '../scene/camera.js';
import type { Scene } from '../scene/scene.js';
import { cameraView, pictureTiles } from '../view/view.js';
import { CoverageSamples } from './coverage-samples.js';
import { joinLayers, type ExrLayers } from './exr-layers.js';
import { numberObjects } from './object-ids.js';
import type { PassData } from './pass-data.js';
import type { PassFile } from './pass-files.js';
import { PASS_TABLE } from './pass-table.js';
import { PixelCenters } from './pixel-centers.js';
import { renderCenters } from './render-centers.js';
import { coverageOffsets, renderCoverage } from './render-coverage.js';

export interface DataPasses {
  /** With the `objectId` pass: names by id. */
  objects?: Record<number, string>;
  /** For the picture's EXR. `prefix` is empty, or a view layer's name and a dot. */
  exr(prefix: string): ExrLayers;
  /** For any other format: one file for each pass. */
  files(): Promise<PassFile[]>;
}

/** Renders the job's `passes`. `surfaces` must be up to date with the scene, its materials included. */
export async function renderDataPasses(
  gpu: Gpu,
  surfaces: GpuScene,
  scene: Scene,
  camera: Camera,
  checkStop: () => void,
): Promise<DataPasses> {
  const { width, height, passes } = scene.job;
  const { nodes } = scene.meshes;
  const needs = new Set(passes.map((pass) => PASS_TABLE[pass].needs));
  const offsets = needs.has('coverage') ? coverageOffsets(scene) : [];
  const coverage = offsets.length > 0 ? new CoverageSamples(width, height, offsets.length) : undefined;
  const centers = [...needs].some((need) => need !== 'coverage') ? new PixelCenters(width, height, needs) : undefined;

  for (const rect of pictureTiles(width, height)) {
    checkStop();
    if (centers)
      await renderCenters(gpu, surfaces, cameraView(camera, scene.job, surfaces.bounds, { rect }), rect, centers);
    for (const [sampleIndex, jitter] of offsets.entries()) {
      checkStop();
      const view = cameraView(camera, scene.job, surfaces.bounds, { rect, jitter });
      await renderCoverage(gpu, surfaces, { ...view, sampleIndex, sampleCount: offsets.length }, rect, coverage!);
    }
  }

  const objectIds = passes.includes('objectId') ? numberObjects(scene.objectNames(), nodes) : undefined;
  const data: PassData = { camera, origin: scene.origin, nodes, centers, objectIds, coverage };
  return {
    objects: objectIds?.names,
    exr: (prefix) => joinLayers(passes.map((pass) => PASS_TABLE[pass].exr(data, prefix))),
    async files() {
      const files: PassFile[] = [];
      // In turn, so that only one is ever in memory uncompressed.
      for (const pass of passes) {
        checkStop();
        files.push({ kind: pass, suffix: pass, ...(await PASS_TABLE[pass].file(data)) });
      }
      return files;
    },
  };
}
