import { DiskCache } from './cache/disk-cache.js';
import { WarmCache } from './cache/warm-cache.js';
import { DEFAULT_LIMITS } from './document/limits.js';
import { decodeAhead } from './frame/decode-ahead.js';
import { JobLog } from './frame/job-log.js';
import { renderJob } from './frame/render-job.js';
import { loadSimplifier } from './gpu-scene/simplify.js';
import type { Gpu } from './gpu/gpu.js';
import { openDevice } from './gpu/open-device.js';
import type { Renderer, RendererOptions } from './render-types.js';
import { warnOfBrightColors } from './validate/color-warnings.js';

const DEFAULT_CACHE_BYTES = 512 * 2 ** 20;
/** Enough for the render targets and atlases of an ordinary job. */
const SCRATCH_BYTES = 256 * 2 ** 20;

/** Opens a device, unless one is given, and keeps it warm. Throws `DeviceError` if there is no usable adapter. */
export async function createRenderer(options: RendererOptions = {}, opened?: Gpu): Promise<Renderer> {
  const [gpu] = await Promise.all([opened ?? openDevice(options), loadSimplifier()]);
  const cache = new WarmCache(options.cacheBytes ?? DEFAULT_CACHE_BYTES);
  const disk = options.cacheFolder ? new DiskCache(options.cacheFolder, gpu.adapter) : undefined;
  const limits = { ...DEFAULT_LIMITS, ...options.limits };
  return {
    adapter: gpu.adapter,
    async render(job, files, hooks) {
      const log = new JobLog(gpu);
      gpu.onWait = undefined;
      try {
        warnOfBrightColors(job, log.warn);
        await renderJob({ gpu, job, hooks, log, context: { files, limits, cache, disk, warn: log.warn } }, options);
        await gpu.timer?.print();
        return log.report();
      } finally {
        // What a failed job recorded for the cache, such as mipmaps, must still be run.
        gpu.submit();
        gpu.uploads.endJob();
        cache.endJob();
        gpu.scratch.trim(SCRATCH_BYTES);
        gpu.programs.trim();
        gpu.submit();
      }
    },
    expect(job, files) {
      gpu.onWait = () => void decodeAhead(job, { files, limits, cache, disk, warn() {} });
    },
    destroy: () => gpu.destroy(),
  };
}
