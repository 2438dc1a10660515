// Writes the WGSL that reads a material's textures. Slots that share an image and its coordinates share one fetch.
import type { Gpu } from '../gpu/gpu.js';
import type { Resources } from '../gpu/program.js';
import { TEXTURE_SLOTS, type TextureSlot, type TextureUse } from '../scene/material.js';

export interface BoundTexture {
  use: TextureUse;
  texture: GPUTexture;
}

export interface TextureCode {
  /** Defines `fetchTexels(point)`, and `tangentUv(point)` for the coordinates that tangents follow. */
  wgsl: string;
  resources: Resources;
  /** Two rows of four floats for each transform, in the order in which the code reads them. */
  uvTransforms: number[];
}

const SLOTS = Object.keys(TEXTURE_SLOTS) as TextureSlot[];
export const UV_TRANSFORM_ROWS = SLOTS.length * 2;

/** What a slot without a texture reads: the value that leaves its factor as it is. */
const NEUTRAL: Partial<Record<TextureSlot, string>> = {
  normal: '0.5, 0.5, 1.0, 1.0',
  clearcoatNormal: '0.5, 0.5, 1.0, 1.0',
  anisotropy: '1.0, 0.5, 1.0, 1.0',
};

function samplerFor(gpu: Gpu, { wrapU, wrapV, magFilter, minFilter, mipmapFilter }: TextureUse['sampler']): GPUSampler {
  const trilinear = [magFilter, minFilter, mipmapFilter].every((filter) => filter === 'linear');
  return gpu.sampler({
    addressModeU: wrapU,
    addressModeV: wrapV,
    magFilter,
    minFilter,
    // Mipmaps are always used: a picture is never better for aliasing.
    mipmapFilter: mipmapFilter === 'nearest' && minFilter === 'nearest' ? 'nearest' : 'linear',
    maxAnisotropy: trilinear && !gpu.adapter.software ? 16 : 1,
  });
}

export function transformRows({ offset, rotation, scale }: NonNullable<TextureUse['transform']>): number[] {
  const [cos, sin] = [Math.cos(rotation), Math.sin(rotation)];
  return [cos * scale[0], sin * scale[1], offset[0], 0, -sin * scale[0], cos * scale[1], offset[1], 0];
}

export function textureCode(gpu: Gpu, bound: Partial<Record<TextureSlot, BoundTexture>>): TextureCode {
  const declarations: string[] = [];
  const resources: Resources = {};
  const names = new Map<GPUTexture | GPUSampler, string>();
  const nameOf = (resource: GPUTexture | GPUSampler, type: string): string => {
    if (!names.has(resource)) {
      const name = `materialResource${names.size}`;
      names.set(resource, name);
      resources[name] = resource;
      declarations.push(`@bind(draw) var ${name}: ${type};`);
    }
    return names.get(resource)!;
  };

  const transforms: string[] = [];
  const uvOf = (use: TextureUse | undefined): string => {
    const uv = `point.uv${use?.uvSet ?? 0}`;
    if (!use?.transform) return uv;
    const rows = JSON.stringify(transformRows(use.transform));
    if (!transforms.includes(rows)) transforms.push(rows);
    return `transformUv(${uv}, ${transforms.indexOf(rows) * 2})`;
  };

  const fetches: string[] = [];
  const values = SLOTS.map((slot) => {
    if (!bound[slot]) return `vec4f(${NEUTRAL[slot] ?? '1.0'})`;
    const { use, texture } = bound[slot];
    const sources = `${nameOf(texture, 'texture_2d<f32>')}, ${nameOf(samplerFor(gpu, use.sampler), 'sampler')}`;
    const fetch = `textureSampleBias(${sources}, ${uvOf(use)}, view.textureBias)`;
    if (!fetches.includes(fetch)) fetches.push(fetch);
    return `texel${fetches.indexOf(fetch)}`;
  });

  const tangentUse = (bound.normal ?? bound.clearcoatNormal ?? bound.anisotropy)?.use;
  const lines = [
    ...declarations,
    `struct Texels { ${SLOTS.map((slot) => `${slot}: vec4f`).join(', ')} }`,
    'fn fetchTexels(point: SurfacePoint) -> Texels {',
    ...fetches.map((fetch, index) => `  let texel${index} = ${fetch};`),
    `  return Texels(${values.join(', ')});`,
    '}',
    `fn tangentUv(point: SurfacePoint) -> vec2f { return ${uvOf(tangentUse)}; }`,
  ];
  return { wgsl: lines.join('\n'), resources, uvTransforms: transforms.flatMap((rows) => JSON.parse(rows)) };
}
