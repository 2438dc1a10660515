// Traces on the CPU, for a software adapter: the rays are read back, and the hits are sent to the device.
import type { WarmCache } from '../cache/warm-cache.js';
import type { Gpu } from '../gpu/gpu.js';
import { struct, type StructValue } from '../gpu/struct.js';
import type { Kernel } from './kernel.js';
import { HIT_BYTES, RAY_BYTES } from './layout.js';
import { readBuffer, warmBuffer, writeShared } from './ray-buffers.js';
import type { Tracer } from './tracer.js';
import type { Trees } from './trees.js';

/** `Call` in kernel/trace.ts. */
const CALL = struct('Call', {
  rays: 'u32',
  hits: 'u32',
  keys: 'u32',
  flattened: 'u32',
  instanced: 'u32',
  values: 'u32',
  varies: 'u32',
  resuming: 'u32',
  spread: 'f32',
});

export function traceInKernel(
  kernel: Kernel,
  trees: Trees,
  count: number,
  call: StructValue<typeof CALL.fields>,
): void {
  const [flattened, instanced] = trees.roots;
  kernel.borrow([CALL.bytes], (packed) => {
    kernel.bytes(packed, CALL.bytes).set(new Uint8Array(CALL.pack({ ...call, flattened, instanced })));
    kernel.trace(count, [trees.geometry.address, trees.trees.address, packed]);
  });
}

export function kernelTracer(gpu: Gpu, cache: WarmCache, kernel: Kernel, trees: Trees): Tracer {
  return async (call) => {
    const { count, materialCount, resuming } = call;
    const sizes = [count * RAY_BYTES, count * HIT_BYTES, count * 4, count * 4, materialCount * 4];
    const blocks = sizes.map((bytes) => kernel.allocate(bytes));
    const [rays, hits, keys, queue, ends] = blocks;
    try {
      await readBuffer(gpu, cache, call.rays, kernel.bytes(rays, count * RAY_BYTES));
      if (resuming) await readBuffer(gpu, cache, call.hits, kernel.bytes(hits, count * HIT_BYTES));
      traceInKernel(kernel, trees, count, { ...call, rays, hits, keys, resuming: Number(resuming) });
      writeShared(gpu, call.hits, kernel.bytes(hits, count * HIT_BYTES));

      kernel.functions.sortByMaterial(keys, count, ends, materialCount, queue);
      const buffer = await warmBuffer(
        gpu,
        cache,
        'hit queue',
        count * 4,
        GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_DST,
      );
      writeShared(gpu, buffer, kernel.bytes(queue, count * 4));
      return { buffer, ends: kernel.words(ends, materialCount).slice() };
    } finally {
      for (const address of blocks) kernel.free(address);
    }
  };
}
