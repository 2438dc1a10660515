import { shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import type { Vec3 } from '../math/vector.js';
import { ALBEDO_TABLE_SIDE, albedoTable } from './albedo-table.js';
import { ltcTable } from './ltc-table.js';

const GLASS = struct('Glass', { background: 'vec3f' });
const BACKDROP = wgsl(import.meta.url, 'backdrop.wgsl');
const CODE = [
  `const ALBEDO_TABLE_SIDE = ${ALBEDO_TABLE_SIDE}.0;`,
  ...['brdf', 'layers', 'ltc', 'ambient', 'transmission', 'lit'].map((name) => wgsl(import.meta.url, `${name}.wgsl`)),
];

/**
 * The light that does not come straight from lamps: traced, or the world's behind its shadow. Each function gives a
 * feature that is valid until the next submit.
 */
export interface Ambient {
  onSurfaces(): ShaderFeature;
  inFog?(): ShaderFeature;
}

/** The fragment stage that lights a surface. Combine it with the lighting and the world's visibility. */
export const litTechnique = (gpu: Gpu, sheen: boolean): ShaderFeature =>
  shaderFeature('lit', {
    code: CODE,
    resources: {
      ggxAlbedoTable: albedoTable(gpu, 'ggx'),
      ltcTable: ltcTable(gpu),
      sheenAlbedoTable: sheen ? albedoTable(gpu, 'sheen') : undefined,
    },
  });

/** For a multisampled target, where a masked material's edge covers some of a pixel's samples. */
export const multisampling = (gpu: Gpu): ShaderFeature =>
  shaderFeature('multisampling', {
    code: [],
    flags: {
      SAMPLE_MASK: true,
      SKIP_HIDDEN_BLOCKS: gpu.adapter.software && gpu.device.features.has('subgroups'),
      // Finding that out takes a tenth of a plain surface's time, so the driver that is known not to need it is spared.
      FETCHES_UNCOVERED_BLOCKS: !/Mesa 25\.0\./.test(gpu.adapter.name),
    },
  });

/**
 * What the nearest glass needs too: the picture behind it, if any is read.
 * @param background The pre-exposed colour that is expected where alpha is left.
 */
export const glassFeature = (gpu: Gpu, backdrop: GPUTexture | undefined, background: Vec3): ShaderFeature =>
  shaderFeature('glass', {
    code: [GLASS, BACKDROP],
    flags: { BACKDROP: Boolean(backdrop) },
    resources: { backdrop, glass: gpu.uniforms(GLASS.pack({ background })) },
  });
