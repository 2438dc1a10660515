import type { WarmCache } from '../cache/warm-cache.js';
import type { Gpu } from '../gpu/gpu.js';

const SMALLEST_BYTES = 2 ** 16;
const SLICE_BYTES = 2 ** 19;

/** A Buffer's `copy` is faster than a typed array's `set` where the memory is shared. */
const asBuffer = ({ buffer, byteOffset, length }: Uint8Array): Buffer => Buffer.from(buffer, byteOffset, length);

/** A buffer of at least this size that stays warm, since a new one must be cleared. `name` must decide `usage`. */
export function warmBuffer(gpu: Gpu, cache: WarmCache, name: string, bytes: number, usage: number): Promise<GPUBuffer> {
  const size = 2 ** Math.ceil(Math.log2(Math.max(bytes, SMALLEST_BYTES)));
  return cache.get(`buffer ${name} ${size}`, () => gpu.device.createBuffer({ size, usage }), {
    bytes: () => size,
    dispose: (buffer) => gpu.retire(buffer),
  });
}

/** Waits for all recorded work, and copies the start of a buffer to `target`. */
export async function readBuffer(gpu: Gpu, cache: WarmCache, source: GPUBuffer, target: Uint8Array): Promise<void> {
  const { length } = target;
  const mapped = await warmBuffer(gpu, cache, 'read back', length, GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ);
  gpu.encoder.copyBufferToBuffer(source, 0, mapped, 0, length);
  try {
    await gpu.finish(() => mapped.mapAsync(GPUMapMode.READ, 0, length));
    Buffer.from(mapped.getMappedRange(0, length)).copy(target);
  } finally {
    mapped.unmap();
  }
}

/** Dawn refuses shared memory, so it goes through a slice that is small enough to stay in the processor's cache. */
export function writeShared(gpu: Gpu, target: GPUBuffer, source: Uint8Array): void {
  const slice = gpu.keep('shared memory slice', () => new Uint8Array(SLICE_BYTES));
  for (let at = 0; at < source.length; at += SLICE_BYTES) {
    const length = asBuffer(source).copy(slice, 0, at);
    gpu.device.queue.writeBuffer(target, at, slice, 0, length);
  }
}
