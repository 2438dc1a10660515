// Follows the "WebP Container Specification".
import { joinBytes } from './blocks.js';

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

/** Joins still WebP files of one size into an endless loop, without decoding them. */
export function muxAnimatedWebp(frames: Uint8Array[], fps: number): Uint8Array {
  if (frames.length === 0) throw new RangeError('An animation needs at least one frame.');
  const stills = frames.map(readStill);
  const { width, height, profile } = stills[0];
  const misfit = stills.findIndex((still) => still.width !== width || still.height !== height);
  if (misfit >= 0) throw new RangeError(`Frame ${misfit} is not ${width}×${height} like the first.`);

  const size = [uint24(width - 1), uint24(height - 1)];
  const flags =
    FLAG.animation | (stills.some((still) => still.hasAlpha) ? FLAG.alpha : 0) | (profile ? FLAG.profile : 0);
  // Rounding each start, and not each duration, keeps the error from adding up.
  const startMs = (frame: number): number => Math.round((1000 * frame) / fps);
  const frameChunks = stills.flatMap((still, frame) => {
    const duration = uint24(Math.min(startMs(frame + 1) - startMs(frame), LONGEST_FRAME_MS));
    return chunk('ANMF', [uint24(0), uint24(0), ...size, duration, Uint8Array.of(REPLACE_CANVAS), ...still.picture]);
  });
  return joinBytes(
    chunk('RIFF', [
      Buffer.from('WEBP'),
      ...chunk('VP8X', [Uint8Array.of(flags, 0, 0, 0), ...size]),
      ...(profile ? [profile] : []),
      // A transparent background, and no limit on loops.
      ...chunk('ANIM', [new Uint8Array(6)]),
      ...frameChunks,
    ]),
  );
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
function chunk(type: string, parts: Uint8Array[]): Uint8Array[] {
  const header = Buffer.alloc(8, type);
  header.writeUInt32LE(
    parts.reduce((total, part) => total + part.length, 0),
    4,
  );
  return [header, ...parts];
}

const uint24 = (value: number): Uint8Array => Uint8Array.of(value, value >> 8, value >> 16);
