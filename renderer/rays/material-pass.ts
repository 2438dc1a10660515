// Evaluates materials that vary over their surface, with one dispatch for each over its hits
// (Laine, Karras and Aila 2013, "Megakernels Considered Harmful"). It runs the raster pass's own material function on
// the raster pass's own textures.
import type { Materials } from '../gpu-scene/materials.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import type { Material } from '../scene/material.js';
import { VIEW, VIEW_CODE } from '../view/view.js';
import * as L from './layout.js';
import type { RayMaterial } from './ray-materials.js';
import { GEOMETRY_CODE, HIT_CODE, RAY_CODE } from './ray.js';
import type { HitQueue, TraceCall } from './tracer.js';
import { withoutDerivatives } from './without-derivatives.js';

const EVALUATION = struct('Evaluation', {
  first: 'u32',
  count: 'u32',
  /** Places in the hit buffer: of this material's factors, and of the first hit's own values. */
  constantValues: 'u32',
  hitValues: 'u32',
  /** How much the textures' transform enlarges a footprint. */
  uvScale: 'f32',
  /** 0 if the cones are too wide to show bumps. */
  narrow: 'u32',
});
const CODE = [wgsl(import.meta.url, '../shading/surface-point.wgsl'), wgsl(import.meta.url, 'material-pass.wgsl')];

export interface MaterialPassSource {
  gpu: Gpu;
  bindings: Materials;
  materials: RayMaterial[];
  /** The materials of meshes that have vertex colours. */
  colored: Set<Material>;
  geometry(): GPUBuffer;
  /** Set to 1 if an expression cuts a hit away. */
  anyCut: GPUBuffer;
}

function uvScaleOf({ textures }: Material): number {
  const [across, down] = (textures.baseColor ?? Object.values(textures)[0])?.transform?.scale ?? [1, 1];
  return Math.sqrt(Math.abs(across * down));
}

export function evaluateMaterials(source: MaterialPassSource, call: TraceCall, queue: HitQueue | undefined): void {
  const { gpu, materials } = source;
  const narrow = call.varies === L.VARIES_NARROW;
  const placeOf = (material: number): number => call.values + (material * L.VALUES_BYTES) / 16;
  const dispatches = materials.flatMap((entry, index) => {
    const colored = source.colored.has(entry.material);
    const first = queue?.ends[index] ?? 0;
    const count = (queue?.ends[index + 1] ?? call.count) - first;
    if (count === 0 || !(colored || entry.flags & call.varies)) return [];

    const material = narrow ? entry.narrow : entry.wide;
    const binding = source.bindings.bindingOf(material);
    const customSlots = binding.graph?.geometryAttributes.length ?? 0;
    const secondUvs = Object.values(material.textures).some(({ uvSet }) => uvSet === 1);
    const flags = {
      QUEUED: Boolean(queue),
      CUTS: Boolean(entry.flags & L.COMPUTED_ALPHA),
      CUSTOM: customSlots > 0,
      READS_VERTICES: colored || secondUvs || Boolean(binding.graph ?? material.textures.normal),
    };
    const program = gpu.programs.get(`hit material ${Object.values(flags)} ${binding.key}`, (shader) => {
      for (const [flag, on] of Object.entries(flags)) shader.define(flag, on);
      shader.define('WRITES_HITS').define('TANGENTS').constant('CUSTOM_SLOTS', Math.max(customSlots, 1));
      shader.include(EVALUATION, ...VIEW_CODE, ...HIT_CODE, ...(flags.READS_VERTICES ? GEOMETRY_CODE : []), ...CODE);
      for (const feature of [RAY_CODE, binding]) feature.addTo(shader);
      shader.rewrite(withoutDerivatives);
    });
    const places = { constantValues: placeOf(index + 1), hitValues: placeOf(call.materialCount) };
    const resources = {
      ...binding.resources,
      view: gpu.uniforms(VIEW.pack({})),
      evaluation: gpu.uniforms(
        EVALUATION.pack({ first, count, ...places, narrow: Number(narrow), uvScale: uvScaleOf(material) }),
      ),
      rays: call.rays,
      rayHits: call.hits,
      hitQueue: queue?.buffer,
      anyCut: source.anyCut,
      rayGeometry: flags.READS_VERTICES ? source.geometry() : undefined,
    };
    return [{ program, resources, count }];
  });
  if (dispatches.length === 0) return;

  const pass = gpu.encoder.beginComputePass();
  for (const { program, resources, count } of dispatches) {
    pass.setPipeline(program.computePipeline());
    program.bind(pass, resources);
    pass.dispatchWorkgroups(Math.ceil(count / 64));
  }
  pass.end();
}
