import type { Job } from '../document/schema/job.js';

export interface VolumeQuality {
  /** Cells, and steps of the march, along the side of a cube whose inputs vary. */
  cells: number;
  /** The side of a square with as many texels as the buffer of incident light, and their most and least for a pixel. */
  lightSide: number;
  lightScale: [least: number, most: number];
  /** Points on a ray through uniform fog at which light is gathered. There are more near lights and the camera. */
  lightSteps: number;
  /** Samples of a varying volume on the way from each of those points to each light. */
  shadowSteps: number;
}

export const VOLUME_QUALITY: Record<Job['quality'], VolumeQuality> = {
  draft: { cells: 48, lightSide: 256, lightScale: [0.125, 2], lightSteps: 8, shadowSteps: 6 },
  standard: { cells: 96, lightSide: 512, lightScale: [0.25, 4], lightSteps: 14, shadowSteps: 10 },
  high: { cells: 128, lightSide: 512, lightScale: [0.5, 1], lightSteps: 14, shadowSteps: 16 },
};
