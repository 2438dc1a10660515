import type { Job } from '../document/schema/job.js';
import type { Vec3, Vec4 } from '../math/vector.js';

type TextureSettings = Job['textures'][string];
export type VoxelSettings = Extract<TextureSettings, { type: 'voxels' }>;
export type PointDensitySettings = Extract<TextureSettings, { type: 'pointDensity' }>;

/** Half floats, indexed x + nx (y + ny z). */
export interface HalfGrid {
  size: Vec3;
  channels: 1 | 4;
  texels: Uint16Array;
  /** What each channel is multiplied by after it is read. */
  scale: Vec4;
}

/** A scale that brings `peak` near the top of the half floats' range. A power of two, so it rounds nothing. */
export const halfScale = (peak: number): number =>
  peak > 0 ? 2 ** Math.max(Math.ceil(Math.log2(peak)) - 15, -120) : 1;
