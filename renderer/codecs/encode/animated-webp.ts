// Follows the "WebP Container Specification".
import { JobError } from '../../problems.js';
import { byteLength, joinBytes } from './blocks.js';

interface Still {
  width: number;
  height: number;
  hasAlpha: boolean;
  /** Whole chunks, with their headers and padding. */
  picture: Uint8Array[];
  profile?: Uint8Array;
}

const FLAG = { animation: 0x02, alpha: 0x10, profile: 0x20 };
const REPLACE_CANVAS = 0x02;
const LONGEST_FRAME_MS = 0xffffff;
const LARGEST_FILE_BYTES = 2 ** 32 - 10;

/**
 * Joins still WebP files of one size into an endless loop, without decoding them and with one in memory at a time.
 * The header holds the file's size, so `readFrames` is called twice.
 */
export async function* streamAnimatedWebp(
  readFrames: () => AsyncIterable<Uint8Array>,
  fps: number,
): AsyncGenerator<Uint8Array> {
  const animation = new Animation(fps);
  for await (const frame of readFrames()) animation.measure(frame);
  yield animation.header();
  let index = 0;
  for await (const frame of readFrames()) yield joinBytes(animation.frameChunk(frame, index++));
}

class Animation {
  private first?: Still;
  private frames = 0;
  private frameBytes = 0;
  private hasAlpha = false;

  constructor(private readonly fps: number) {}

  measure(file: Uint8Array): void {
    const still = readStill(file, this.frames);
    const { width, height } = (this.first ??= still);
    if (still.width !== width || still.height !== height) {
      throw new RangeError(`Frame ${this.frames} is not ${width}×${height} like the first.`);
    }
    this.hasAlpha ||= still.hasAlpha;
    this.frameBytes += byteLength(this.frameChunk(file, this.frames++));
  }

  /** Once every frame has been measured. */
  header(): Uint8Array {
    if (!this.first) throw new RangeError('An animation needs at least one frame.');
    const { width, height, profile } = this.first;
    const flags = FLAG.animation | (this.hasAlpha ? FLAG.alpha : 0) | (profile ? FLAG.profile : 0);
    const parts = [
      Buffer.from('WEBP'),
      ...chunk('VP8X', [Uint8Array.of(flags, 0, 0, 0), uint24(width - 1), uint24(height - 1)]),
      ...(profile ? [profile] : []),
      // A transparent background, and no limit on loops.
      ...chunk('ANIM', [new Uint8Array(6)]),
    ];
    const size = byteLength(parts) + this.frameBytes;
    if (size > LARGEST_FILE_BYTES) {
      throw new JobError('limit-exceeded', 'An animated WebP holds at most 4 GiB. Use numbered images.', '/format');
    }
    return joinBytes([chunkHeader('RIFF', size), ...parts]);
  }

  frameChunk(file: Uint8Array, frame: number): Uint8Array[] {
    const { width, height, picture } = readStill(file, frame);
    // Rounding each start, and not each duration, keeps the error from adding up.
    const startMs = (index: number): number => Math.round((1000 * index) / this.fps);
    const duration = Math.min(startMs(frame + 1) - startMs(frame), LONGEST_FRAME_MS);
    const placement = [0, 0, width - 1, height - 1, duration].map(uint24);
    return chunk('ANMF', [...placement, Uint8Array.of(REPLACE_CANVAS), ...picture]);
  }
}

function readStill(file: Uint8Array, frame: number): Still {
  const bytes = Buffer.from(file.buffer, file.byteOffset, file.length);
  const chunks = new Map<string, Buffer>();
  if (bytes.toString('latin1', 8, 12) === 'WEBP') {
    for (let at = 12; at + 8 <= bytes.length;) {
      const size = bytes.readUInt32LE(at + 4);
      const end = at + 8 + size + (size & 1);
      if (end <= bytes.length) chunks.set(bytes.toString('latin1', at, at + 4), bytes.subarray(at, end));
      at = end;
    }
  }

  const [lossy, lossless, alpha, profile] = ['VP8 ', 'VP8L', 'ALPH', 'ICCP'].map((type) => chunks.get(type));
  if (lossy) {
    const [width, height] = [14, 16].map((at) => lossy.readUInt16LE(at) & 0x3fff);
    return { width, height, hasAlpha: alpha !== undefined, picture: alpha ? [alpha, lossy] : [lossy], profile };
  }
  if (!lossless) throw new RangeError(`Frame ${frame} is not a whole, still WebP file.`);
  const bits = lossless.readUInt32LE(9);
  const [width, height] = [bits, bits >> 14].map((side) => (side & 0x3fff) + 1);
  return { width, height, hasAlpha: (bits & (1 << 28)) !== 0, picture: [lossless], profile };
}

/** `parts` must add up to an even length. */
const chunk = (type: string, parts: Uint8Array[]): Uint8Array[] => [chunkHeader(type, byteLength(parts)), ...parts];

function chunkHeader(type: string, size: number): Uint8Array {
  const header = Buffer.alloc(8, type);
  header.writeUInt32LE(size, 4);
  return header;
}

const uint24 = (value: number): Uint8Array => Uint8Array.of(value, value >> 8, value >> 16);
