// Decoded texels live for a moment and take tens of megabytes. Left to the collector, they cost a full collection in
// every job, and the next image must touch fresh pages.
import { availableParallelism } from 'node:os';
import { MessageChannel } from 'node:worker_threads';

const BYTES_AT_ONCE = Math.max(availableParallelism(), 2) * 13 * 2 ** 20;
const NOT_WORTH_FREEING = 2 ** 16;

const { port1: nowhere } = new MessageChannel();
nowhere.close();

/** Frees the whole buffer behind `bytes` now, where Node allows that. No view of it may be used afterwards. */
export function discard({ buffer }: Uint8Array): void {
  if (buffer.byteLength <= NOT_WORTH_FREEING) return;
  try {
    nowhere.postMessage(undefined, [buffer as ArrayBuffer]);
  } catch {
    // It belongs to a native library.
  }
}

let bytesInUse = 0;
const waiting: (() => void)[] = [];

/** Runs `work`, which holds about this many bytes, once there is room for it or nothing else runs. */
export async function withRoomFor<T>(bytes: number, work: () => Promise<T>): Promise<T> {
  while (bytesInUse > 0 && bytesInUse + bytes > BYTES_AT_ONCE) await new Promise<void>((wake) => waiting.push(wake));
  bytesInUse += bytes;
  try {
    return await work();
  } finally {
    bytesInUse -= bytes;
    for (const wake of waiting.splice(0)) wake();
  }
}
