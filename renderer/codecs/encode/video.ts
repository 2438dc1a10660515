// MP4 (H.264) and WebM (VP9) through the system's ffmpeg, in the profiles that browsers play: 8-bit 4:2:0, tagged as
// sRGB so that a video matches the stills beside it. The same frames give the same bytes with the same ffmpeg.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import fs from 'node:fs/promises';
import os from 'node:os';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import type { VideoFormat } from '../../document/output-formats.js';
import { JobError } from '../../problems.js';

export interface VideoEncoding {
  format: VideoFormat;
  /** Of the frames. */
  width: number;
  height: number;
  fps: number;
  /** From 1 to 100. */
  quality: number;
  /** Only a WebM can keep it. */
  alpha: boolean;
}

const ENCODERS = { mp4: 'libx264', webm: 'libvpx-vp9' };
/** An encoder's output depends on its number of threads, so that must not depend on the machine. */
const THREADS = 4;
/** A player can seek only to a key frame without decoding, and turntables are often dragged by hand. */
const SECONDS_BETWEEN_KEY_FRAMES = 1;

const usable = new Set<VideoFormat>();

/** Throws `missing-ffmpeg`, with the remedy, unless this machine can write the format. */
export async function requireFfmpeg(format: VideoFormat): Promise<void> {
  if (usable.has(format)) return;
  const listing = await promisify(execFile)('ffmpeg', ['-hide_banner', '-encoders']).catch(() => undefined);
  if (listing?.stdout.includes(` ${ENCODERS[format]} `)) return void usable.add(format);
  const fault = listing ? `whose build here lacks the ${ENCODERS[format]} encoder` : 'which is not on the PATH';
  const remedy = 'Install it where the rendering runs ("apt install ffmpeg"), or use "webp" for an animation.';
  throw new JobError('missing-ffmpeg', `The format "${format}" needs ffmpeg, ${fault}. ${remedy}`, '/format');
}

/** H.264 with halved chroma has no odd sizes, so an MP4 repeats its last column or row. */
export function videoSize(format: VideoFormat, width: number, height: number): { width: number; height: number } {
  return format === 'mp4' ? { width: width + (width % 2), height: height + (height % 2) } : { width, height };
}

function filtersFor({ format, width, height, alpha }: VideoEncoding): string {
  const size = videoSize(format, width, height);
  const [right, bottom] = [size.width - width, size.height - height];
  const padding = ['format=gbrp', `pad=${size.width}:${size.height}`, `fillborders=right=${right}:bottom=${bottom}`];
  return [
    ...(right + bottom > 0 ? padding : []),
    // Without the two flags white comes out a level or two darker, which shows against a white page.
    'scale=out_color_matrix=bt709:out_range=tv:flags=bicubic+accurate_rnd+full_chroma_int+bitexact',
    `format=${alpha && format === 'webm' ? 'yuva420p' : 'yuv420p'}`,
    'setparams=range=tv:colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1',
  ].join(',');
}

/** The default quality of 90 gives the rate factors at which each encoder's losses stop showing: 18 and 22. */
function codecOptions({ format, quality }: VideoEncoding): string {
  if (format === 'mp4') return `-crf ${Math.round(51 - 0.37 * quality)} -preset medium -movflags +faststart`;
  return `-crf ${Math.round(63 - 0.46 * quality)} -b:v 0 -deadline good -cpu-used 3 -row-mt 1`;
}

function argumentsFor(encoding: VideoEncoding, file: string): string[] {
  const { format, fps } = encoding;
  const options = [
    `-hide_banner -loglevel error -f image2pipe -c:v png -framerate ${fps} -i pipe:0`,
    `-vf ${filtersFor(encoding)} -c:v ${ENCODERS[format]} ${codecOptions(encoding)}`,
    `-g ${Math.ceil(fps * SECONDS_BETWEEN_KEY_FRAMES)} -threads ${THREADS}`,
    '-color_range tv -colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1',
    `-fflags +bitexact -flags:v +bitexact -map_metadata -1 -f ${format}`,
  ];
  return [...options.join(' ').split(' '), `file:${file}`];
}

/** Joins PNG frames into a video. An error from `frames` stops ffmpeg and is passed on. */
export async function* encodeVideo(
  frames: AsyncIterable<Uint8Array>,
  encoding: VideoEncoding,
): AsyncGenerator<Uint8Array> {
  await requireFfmpeg(encoding.format);
  // Both containers have an index that is written last, so the output must be a file and not a pipe.
  const folder = await fs.mkdtemp(path.join(os.tmpdir(), 'firstlight-video-'));
  const file = path.join(folder, 'video');
  // In its own process group, it is spared the Ctrl-C after which a service finishes its running job.
  const detached = process.platform !== 'win32';
  const ffmpeg = spawn('ffmpeg', argumentsFor(encoding, file), { stdio: ['pipe', 'ignore', 'pipe'], detached });
  try {
    const feeding = pipeline(frames, ffmpeg.stdin).catch((error: NodeJS.ErrnoException) => {
      // If it is ffmpeg that has gone, its own message says why.
      if (error.code !== 'EPIPE' && error.code !== 'ERR_STREAM_PREMATURE_CLOSE') throw error;
    });
    const [[code, signal], complaint] = await Promise.all([once(ffmpeg, 'close'), text(ffmpeg.stderr), feeding]);
    if (code !== 0) {
      const cause = complaint.trim().split('\n')[0] || `it ended with ${signal ?? code}`;
      throw new JobError('encoding-failed', `ffmpeg could not write the video: ${cause}`, '/format');
    }
    yield* createReadStream(file);
  } finally {
    ffmpeg.kill('SIGKILL');
    await fs.rm(folder, { recursive: true, force: true });
  }
}
