import type { Batch } from './instance-table.js';

/** One step of depth bias: several times what rounding does to floats, and to vertices at 1/256 of a pixel. */
export const BIAS_STEP = { ulps: 128, pixels: 1 / 96 };

/** The options of a pass that decide which faces it draws. */
export interface Sidedness {
  /** By default, what each material says. */
  cullMode?: 'none' | 'back';
  coarse?: object;
}

/** Which faces to draw, with how many steps of depth bias. Passes that pick their own faces or detail need none. */
export function sidesOf(batch: Batch, options: Sidedness): { cullMode: GPUCullMode; bias: number }[] {
  const { geometry, material, depthLayer, frontFirst } = batch;
  if (geometry.topology !== 'triangles') return [{ cullMode: 'none', bias: 0 }];
  const cullMode = options.cullMode ?? (material.doubleSided ? 'none' : 'back');
  if (options.cullMode ?? options.coarse) return [{ cullMode, bias: 0 }];
  if (!frontFirst) return [{ cullMode, bias: 2 * depthLayer }];
  const front = { cullMode: 'back', bias: 2 * depthLayer + 1 } as const;
  return material.doubleSided ? [front, { cullMode: 'front', bias: 2 * depthLayer }] : [front];
}
