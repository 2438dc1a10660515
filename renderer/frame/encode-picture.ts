import { encodeImage, type ImageEncoding, type RgbaImage } from '../codecs/encode/encode-image.js';
import { fitImage } from '../codecs/encode/fit-image.js';
import { isVideo, stillFormatOf } from '../document/output-formats.js';
import type { Job } from '../document/schema/job.js';
import { sequenceOf } from '../evaluate/animation/moments.js';
import { JobError, type Warn } from '../problems.js';
import type { Output } from '../render-types.js';
import { isAnimation } from './animations.js';

/** What an animated WebP has before its frames, apart from the colour profile, which each frame's size includes. */
const ANIMATION_HEADER_BYTES = 44;

/** Finds out before anything is rendered whether a video can be written, and warns if its size will differ. */
export async function prepareVideo({ format, width, height }: Job, warn: Warn): Promise<void> {
  if (!isVideo(format)) return;
  const { requireFfmpeg, videoSize } = await import('../codecs/encode/video.js');
  await requireFfmpeg(format);
  const size = videoSize(format, width, height);
  if (size.width === width && size.height === height) return;
  warn('video-padded', `An MP4 has even sides, so ${width}×${height} was padded to ${size.width}×${size.height}.`);
}

/** Encodes an 8-bit picture as the job asks, within its `maxBytes`. An animation's frames each get an equal share. */
export async function encodePicture(
  job: Job,
  image: RgbaImage,
  opaque: boolean,
): Promise<Pick<Output, 'bytes' | 'imageQuality'>> {
  const encoding = { format: stillFormatOf(job.format) as ImageEncoding['format'], quality: job.imageQuality, opaque };
  if (job.maxBytes === undefined) return { bytes: await encodeImage(image, encoding) };

  const sequence = isAnimation(job) ? sequenceOf(job) : undefined;
  const [frames, header] = sequence ? [sequence.end - sequence.start + 1, ANIMATION_HEADER_BYTES] : [1, 0];
  const allowance = (job.maxBytes - header) / frames;
  const { bytes, quality } = await fitImage(image, encoding, allowance);
  if (bytes.length <= allowance) return { bytes, imageQuality: quality };
  const needed = `${sequence ? 'about ' : ''}${header + bytes.length * frames} bytes`;
  const message = `Even at the lowest quality the file takes ${needed}. Raise "maxBytes", or make the picture smaller.`;
  throw new JobError('output-too-large', message, '/maxBytes');
}
