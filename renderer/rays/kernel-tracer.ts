// Traces on the CPU, for a software adapter: the rays are read back, and the hits are sent to the device.
import type { WarmCache } from '../cache/warm-cache.js';
import type { Gpu } from '../gpu/gpu.js';
import type { Kernel } from './kernel.js';
import { HIT_BYTES, RAY_BYTES } from './layout.js';
import { readBuffer, warmBuffer, writeShared } from './ray-buffers.js';
import type { Tracer } from './tracer.js';
import type { Trees } from './trees.js';

export function kernelTracer(gpu: Gpu, cache: WarmCache, kernel: Kernel, trees: Trees): Tracer {
  return async (call) => {
    const { count, materialCount, resuming } = call;
    const sizes = [count * RAY_BYTES, count * HIT_BYTES, count * 4, count * 4, materialCount * 4];
    const blocks = sizes.map((bytes) => kernel.allocate(bytes));
    const [rays, hits, keys, queue, ends] = blocks;
    try {
      await readBuffer(gpu, cache, call.rays, kernel.bytes(rays, count * RAY_BYTES));
      if (resuming) await readBuffer(gpu, cache, call.hits, kernel.bytes(hits, count * HIT_BYTES));
      const scene = [trees.geometry.address, trees.trees.address];
      const settings = [call.values, call.varies, Number(resuming), call.spread];
      kernel.trace(count, [...scene, rays, hits, keys, ...trees.roots, ...settings]);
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
