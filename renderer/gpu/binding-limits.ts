import { JobError } from '../problems.js';
import type { ShaderBinding } from './shader-builder.js';

const KINDS: [string, keyof GPUSupportedLimits, (layout: GPUBindGroupLayoutEntry) => unknown][] = [
  ['textures', 'maxSampledTexturesPerShaderStage', ({ texture }) => texture],
  ['samplers', 'maxSamplersPerShaderStage', ({ sampler }) => sampler],
  ['uniform buffers', 'maxUniformBuffersPerShaderStage', ({ buffer }) => buffer?.type === 'uniform'],
  ['storage buffers', 'maxStorageBuffersPerShaderStage', ({ buffer }) => buffer && buffer.type !== 'uniform'],
];

/** A job can ask for more than one shader may bind. That is its fault, and not the device's. */
export class TooManyBindings extends JobError {
  constructor(message: string) {
    super('limit-exceeded', message, '/materials');
  }
}

export function checkBindingLimits(bindings: ShaderBinding[], limits: GPUSupportedLimits): void {
  for (const [what, limit, counts] of KINDS) {
    const count = bindings.filter(({ layout }) => counts(layout)).length;
    if (count <= Number(limits[limit])) continue;
    const message = `A material needs ${count} ${what} in this scene, and the device allows ${limits[limit]}.`;
    throw new TooManyBindings(`${message} Let it read fewer textures or grids.`);
  }
}
