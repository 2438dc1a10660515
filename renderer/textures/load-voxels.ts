import { Tally } from '../document/limits.js';
import { openFile } from '../files/open-file.js';
import type { Gpu } from '../gpu/gpu.js';
import type { LoadContext } from '../load-context.js';
import { addScaled, type Vec3 } from '../math/vector.js';
import { JobError } from '../problems.js';
import type { Scene } from '../scene/scene.js';
import type { VoxelSettings } from './grid-types.js';
import { keepGrid, uploadHalfGrid, type PlacedGrid } from './grid-upload.js';
import { decodeVoxels, openVoxels, voxelFrameAt } from './voxel-file.js';

/** A scene lasts as long as its job, so each of these counts the voxels of one job. */
const tallies = new WeakMap<Scene, Tally>();

/** The frame of a voxel file that shows at the scene's moment. */
export async function loadVoxels(
  gpu: Gpu,
  context: LoadContext,
  scene: Scene,
  settings: VoxelSettings,
  pointer: string,
): Promise<PlacedGrid> {
  const { cache, limits, warn } = context;
  const name = settings.file;
  const file = await openFile(context, name, `${pointer}/file`);
  const bytes = await cache.get(`voxel file ${file.hash}`, () => file.read(), { bytes: ({ length }) => length });
  const voxels = openVoxels(bytes, settings, pointer, limits);
  const { size: cells, frames } = voxels;

  if (!tallies.has(scene)) tallies.set(scene, new Tally(limits, 'voxels', 'Voxels in all grids together'));
  // Textures that show the same frames of one file share a grid.
  const shown = [file.hash, settings.resolution, settings.frame, settings.fps, settings.loop].join();
  tallies.get(scene)!.count(shown, cells[0] * cells[1] * cells[2], `${pointer}/file`);

  const longest = gpu.device.limits.maxTextureDimension3D;
  if (Math.max(...cells) > longest) {
    const message = `"${name}" is ${cells.join(' × ')} voxels, but this adapter allows ${longest} along a side.`;
    throw new JobError('limit-exceeded', message, `${pointer}/file`);
  }
  if (!settings.loop && (settings.frame ?? 0) >= frames) {
    const message = `"${name}" has frames 0 to ${frames - 1}, so there is no frame ${settings.frame}.`;
    throw new JobError('invalid-voxels', message, `${pointer}/frame`);
  }

  const frame = voxelFrameAt(settings, frames, scene.time, scene.job.frames?.fps);
  const key = `voxels ${file.hash} ${settings.resolution} ${frame}`;
  const grid = await keepGrid(gpu, cache, key, () => {
    const { grid, nonFinite } = decodeVoxels(voxels, frame);
    return { texels: uploadHalfGrid(gpu, grid), scale: grid.scale, nonFinite };
  });
  if (grid.nonFinite > 0) warn('invalid-voxels', `"${name}" has voxels that are not finite. They read as zero.`);
  const cellSize = settings.size.map((metres, axis) => metres / cells[axis]) as Vec3;
  return { key, grid, cells, cellSize, corner: addScaled(settings.position, settings.size, -0.5) };
}
