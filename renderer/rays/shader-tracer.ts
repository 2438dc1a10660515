// Traces in a compute shader, as a GPU does.
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import { GEOMETRY_CODE, HIT_CODE, RAY_CODE } from './ray.js';
import type { Tracer } from './tracer.js';
import type { Trees } from './trees.js';

const TRACING = struct('Tracing', {
  roots: 'vec2u',
  count: 'u32',
  values: 'u32',
  varies: 'u32',
  resuming: 'u32',
  spread: 'f32',
});
const CODE = ['alpha.wgsl', 'traverse.wgsl', 'trace.wgsl'].map((file) => wgsl(import.meta.url, file));

export function shaderTracer(gpu: Gpu, trees: Trees, uploaded: (block: 'geometry' | 'trees') => GPUBuffer): Tracer {
  return async (call) => {
    const program = gpu.programs.get('trace rays', (shader) => {
      RAY_CODE.addTo(shader.define('WRITES_HITS').include(TRACING, ...HIT_CODE, ...GEOMETRY_CODE, ...CODE));
    });
    const resources = {
      tracing: gpu.uniforms(TRACING.pack({ ...call, roots: trees.roots, resuming: Number(call.resuming) })),
      rays: call.rays,
      rayHits: call.hits,
      rayGeometry: uploaded('geometry'),
      rayTrees: uploaded('trees'),
    };
    const pass = gpu.encoder.beginComputePass();
    pass.setPipeline(program.computePipeline());
    program.bind(pass, resources);
    pass.dispatchWorkgroups(Math.ceil(call.count / 64));
    pass.end();
    return undefined;
  };
}
