import type { Job } from './schema/job.js';

export const FILE_TYPES = {
  png: { extension: 'png', contentType: 'image/png' },
  exr: { extension: 'exr', contentType: 'image/x-exr' },
  jpeg: { extension: 'jpg', contentType: 'image/jpeg' },
  webp: { extension: 'webp', contentType: 'image/webp' },
  mp4: { extension: 'mp4', contentType: 'video/mp4' },
  webm: { extension: 'webm', contentType: 'video/webm' },
} satisfies Record<Job['format'], object>;

export type VideoFormat = 'mp4' | 'webm';

export const isVideo = (format: Job['format']): format is VideoFormat => format === 'mp4' || format === 'webm';

/** These get a white background unless the job gives another. */
export const lacksAlpha = (format: Job['format']): boolean => format === 'jpeg' || format === 'mp4';

/** The format of one picture. A video's frames are PNGs until they are joined. */
export const stillFormatOf = (format: Job['format']): Exclude<Job['format'], VideoFormat> =>
  isVideo(format) ? 'png' : format;
