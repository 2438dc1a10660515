import type { JobRecord } from '../../jobs/records/record-types.js';
import { fetchOutput } from './api.js';
import { element } from './dom.js';
import { isVideo, isViewable } from './viewer.js';

/** Twice the size at which it is shown, for dense screens. */
const PIXELS = 112;
/** A thumbnail is made from the whole file, which is not worth fetching above this size. */
const LARGEST_FILE_BYTES = 16 * 2 ** 20;

async function firstFrame(blob: Blob): Promise<ImageBitmap> {
  if (!isVideo(blob.type)) return createImageBitmap(blob);
  const video = element('video', { muted: true, src: URL.createObjectURL(blob) });
  try {
    await video.play();
    return await createImageBitmap(video);
  } finally {
    video.pause();
    URL.revokeObjectURL(video.src);
  }
}

async function draw(canvas: HTMLCanvasElement, id: string, name: string): Promise<void> {
  const frame = await firstFrame(await fetchOutput(id, name));
  const scale = PIXELS / Math.max(frame.width, frame.height);
  const [width, height] = [frame.width * scale, frame.height * scale];
  const context = canvas.getContext('2d')!;
  context.imageSmoothingQuality = 'high';
  context.drawImage(frame, (PIXELS - width) / 2, (PIXELS - height) / 2, width, height);
  frame.close();
}

/** A small copy of a job's main picture, which is filled in when it has arrived. It stays blank if there is none. */
export function thumbnailOf({ id, outputs }: JobRecord): HTMLCanvasElement {
  const canvas = element('canvas', { width: PIXELS, height: PIXELS, ariaHidden: 'true' });
  const output = outputs.find(isViewable);
  if (output && output.bytes <= LARGEST_FILE_BYTES) draw(canvas, id, output.name).catch(() => {});
  return canvas;
}
