import { readFileSync } from 'node:fs';
import { shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';

/** The table that `scripts/fit-ltc.js` makes. It is a uniform buffer, since a shader may have few textures. */
export const ltcTable = (gpu: Gpu): GPUBuffer =>
  gpu.keep('ltc table', () => {
    const rows = JSON.parse(readFileSync(new URL('ltc-table.json', import.meta.url), 'utf8')) as number[][][];
    return gpu.buffer(Float32Array.from(rows.flat(2)), GPUBufferUsage.UNIFORM);
  });

const CODE = [wgsl(import.meta.url, 'ltc.wgsl')];

/** `lobeShare`, for a shader that has the lights but not the rest of the material. */
export const ltcFeature = (gpu: Gpu): ShaderFeature =>
  shaderFeature('ltc', { code: CODE, flags: { LTC: true }, resources: { ltcTable: ltcTable(gpu) } });
