// One file of all the frames of a sequence: an animated WebP or a video. The service renders frames in chunks and
// joins them afterwards, with the same function, so it gives the same bytes as a single render does.
import { randomUUID } from 'node:crypto';
import fs, { type FileHandle } from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { FILE_TYPES, isVideo } from '../document/output-formats.js';
import type { Job } from '../document/schema/job.js';
import { sequenceOf } from '../evaluate/animation/moments.js';
import { RenderStopped } from '../problems.js';
import type { Output, OutputInfo, RenderHooks } from '../render-types.js';

export const isAnimation = (job: Job): boolean =>
  sequenceOf(job) !== undefined && (isVideo(job.format) || (job.format === 'webp' && (job.frames?.animated ?? true)));

/** The name of the animation that a frame belongs to: `front.mp4` for `front-0007.png`. */
export const animationName = (job: Job, frameName: string): string =>
  frameName.replace(/-\d+\.\w+$/, `.${FILE_TYPES[job.format].extension}`);

/**
 * Describes and encodes the animation of which `first` is the first frame.
 * @param readFrames Gives the frames' files in order. It may be called twice.
 */
export async function joinFrames(
  job: Job,
  first: OutputInfo,
  readFrames: () => AsyncGenerator<Uint8Array>,
): Promise<{ info: OutputInfo; content: AsyncIterable<Uint8Array> }> {
  const { format, width, height, imageQuality: quality } = job;
  const { fps } = sequenceOf(job)!;
  const { contentType } = FILE_TYPES[format];
  const info = {
    ...first,
    name: animationName(job, first.name),
    contentType,
    frame: undefined,
    imageQuality: undefined,
  };
  if (!isVideo(format)) {
    const { streamAnimatedWebp } = await import('../codecs/encode/animated-webp.js');
    return { info, content: streamAnimatedWebp(readFrames, fps) };
  }
  const { encodeVideo, videoSize } = await import('../codecs/encode/video.js');
  const alpha = job.background === undefined && !job.world.visible;
  const content = encodeVideo(readFrames(), { format, width, height, fps, quality, alpha });
  return { info: { ...info, ...videoSize(format, width, height) }, content };
}

/** Holds the frames of a job's animations until the last is rendered. They wait on the disk, as there may be gigabytes. */
export class Animations {
  private readonly byName = new Map<string, { first: OutputInfo; frames: { position: number; length: number }[] }>();
  private file?: FileHandle;
  private size = 0;

  constructor(private readonly job: Job) {}

  async add({ bytes, ...info }: Output): Promise<void> {
    this.file ??= await openNamelessFile();
    await this.file.appendFile(bytes);
    const name = animationName(this.job, info.name);
    if (!this.byName.has(name)) this.byName.set(name, { first: info, frames: [] });
    this.byName.get(name)!.frames.push({ position: this.size, length: bytes.length });
    this.size += bytes.length;
  }

  async deliver(hooks: RenderHooks): Promise<void> {
    const { file } = this;
    for (const { first, frames } of this.byName.values()) {
      const { info, content } = await joinFrames(this.job, first, async function* () {
        for (const { position, length } of frames) {
          if (hooks.shouldStop?.()) throw new RenderStopped();
          yield (await file!.read(Buffer.allocUnsafe(length), 0, length, position)).buffer;
        }
      });
      await hooks.output({ ...info, bytes: await buffer(content) });
    }
  }

  async close(): Promise<void> {
    await this.file?.close();
  }
}

/** Its space is freed when it is closed, even by the death of the process. */
async function openNamelessFile(): Promise<FileHandle> {
  const name = path.join(os.tmpdir(), `firstlight-frames-${randomUUID()}`);
  const file = await fs.open(name, 'ax+', 0o600);
  await fs.unlink(name);
  return file;
}
