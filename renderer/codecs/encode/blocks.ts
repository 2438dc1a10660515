import type { ZlibOptions } from 'node:zlib';

/** The size of Node's thread pool. More would only hold more uncompressed blocks in memory. */
const BLOCKS_IN_FLIGHT = 4;

/** Runs `compress` for each block, a few at a time, so that zlib's threads work while the next block is prepared. */
export async function compressBlocks<T>(count: number, compress: (index: number) => Promise<T>): Promise<T[]> {
  const results = new Array<T>(count);
  let next = 0;
  const work = async (): Promise<void> => {
    while (next < count) {
      const index = next++;
      results[index] = await compress(index);
    }
  };
  await Promise.all(Array.from({ length: BLOCKS_IN_FLIGHT }, work));
  return results;
}

/** Room for the whole result: each time that zlib fills its output, it waits for a turn of the event loop. */
export const inOneStep = (input: Uint8Array): ZlibOptions => ({ chunkSize: input.length + (input.length >> 6) + 1024 });

export const byteLength = (parts: Uint8Array[]): number => parts.reduce((total, part) => total + part.length, 0);

/** A plain array that owns its whole buffer, so that it can be transferred to another thread. */
export function joinBytes(parts: Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(byteLength(parts));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}
