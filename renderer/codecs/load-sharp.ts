import { createRequire } from 'node:module';
import type Sharp from 'sharp';

let sharp: typeof Sharp | undefined;

/** Loads sharp on first use. Its CommonJS build takes 80 ms to load, where its ES modules take 200. */
export function loadSharp(): typeof Sharp {
  if (!sharp) {
    sharp = createRequire(import.meta.url)('sharp') as typeof Sharp;
    // The renderer has a cache of its own, and this one would hold on to files outside its budget.
    sharp.cache(false);
    // Several images are decoded at once, and a second thread for one only waits for the first.
    sharp.concurrency(1);
  }
  return sharp;
}
