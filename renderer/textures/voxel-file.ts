import { checkLimit, type Limits } from '../document/limits.js';
import { halfFromFloat } from '../math/half.js';
import type { Vec3 } from '../math/vector.js';
import { JobError } from '../problems.js';
import { halfScale, type HalfGrid, type VoxelSettings } from './grid-types.js';

const BVOX_HEADER_BYTES = 16;

/** A `.bvox` file or a raw 8-bit grid whose size has been checked. */
export interface VoxelFile {
  size: Vec3;
  frames: number;
  /** A voxel by its index in the whole file. */
  read(index: number): number;
}

/** @param pointer To the texture in the job. */
export function openVoxels(
  bytes: Uint8Array,
  { file, resolution }: Pick<VoxelSettings, 'file' | 'resolution'>,
  pointer: string,
  limits: Limits,
): VoxelFile {
  const invalid = (fault: string, field = 'file'): JobError =>
    new JobError('invalid-voxels', `The voxel file "${file}" ${fault}`, `${pointer}/${field}`);
  const countOf = (size: Vec3): number => size[0] * size[1] * size[2];
  const within = (voxels: VoxelFile): VoxelFile => {
    checkLimit(limits, 'voxels', countOf(voxels.size), `Voxels in a frame of "${file}"`, `${pointer}/file`);
    return voxels;
  };

  if (resolution) {
    const frames = bytes.length / countOf(resolution);
    if (Number.isInteger(frames) && frames > 0)
      return within({ size: resolution, frames, read: (i) => bytes[i] / 255 });
    const needs = `a raw ${resolution.join(' × ')} grid has ${countOf(resolution)} a frame`;
    throw invalid(`has ${bytes.length} bytes, but ${needs}. A .bvox file takes no "resolution".`, 'resolution');
  }

  const rawHint = 'If it is a raw 8-bit grid, give its "resolution".';
  if (bytes.length < BVOX_HEADER_BYTES) throw invalid(`has ${bytes.length} bytes: too few for a header. ${rawHint}`);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [nx, ny, nz, frames] = [0, 4, 8, 12].map((at) => view.getInt32(at, true));
  const header = `has a header of ${nx} × ${ny} × ${nz} voxels and ${frames} frame${frames === 1 ? '' : 's'}`;
  if (Math.min(nx, ny, nz, frames) < 1) throw invalid(`${header}, but each must be at least 1. ${rawHint}`);
  const expected = BVOX_HEADER_BYTES + 4 * nx * ny * nz * frames;
  if (expected !== bytes.length) {
    throw invalid(`${header}, which take ${expected} bytes, but the file's size is ${bytes.length}. ${rawHint}`);
  }
  return within({ size: [nx, ny, nz], frames, read: (i) => view.getFloat32(BVOX_HEADER_BYTES + 4 * i, true) });
}

/** Which of a file's frames shows at `time`. */
export function voxelFrameAt(settings: VoxelSettings, frames: number, time: number, jobFps = 24): number {
  // The margin keeps frame / fps × fps from falling just short of the frame.
  const frame = Math.floor(settings.frame ?? time * (settings.fps ?? jobFps) + 1e-6);
  return settings.loop ? ((frame % frames) + frames) % frames : Math.min(Math.max(frame, 0), frames - 1);
}

/** Voxels that are not finite become zero, and are counted. */
export function decodeVoxels({ size, read }: VoxelFile, frame: number): { grid: HalfGrid; nonFinite: number } {
  const texels = new Uint16Array(size[0] * size[1] * size[2]);
  const first = frame * texels.length;
  let [peak, nonFinite] = [0, 0];
  for (let i = 0; i < texels.length; i++) {
    const magnitude = Math.abs(read(first + i));
    if (!Number.isFinite(magnitude)) nonFinite++;
    else if (magnitude > peak) peak = magnitude;
  }
  const scale = halfScale(peak);
  for (let i = 0; i < texels.length; i++) {
    const value = read(first + i);
    if (value !== 0 && Number.isFinite(value)) texels[i] = halfFromFloat(value / scale);
  }
  return { grid: { size, channels: 1, texels, scale: [scale, 0, 0, 0] }, nonFinite };
}
