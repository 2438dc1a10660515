import { readFileSync } from 'node:fs';
import type { Gpu } from '../gpu/gpu.js';

/** The table that `scripts/fit-ltc.js` makes. It is a uniform buffer, since a shader may have few textures. */
export const ltcTable = (gpu: Gpu): GPUBuffer =>
  gpu.keep('ltc table', () => {
    const rows = JSON.parse(readFileSync(new URL('ltc-table.json', import.meta.url), 'utf8')) as number[][][];
    return gpu.buffer(Float32Array.from(rows.flat(2)), GPUBufferUsage.UNIFORM);
  });
