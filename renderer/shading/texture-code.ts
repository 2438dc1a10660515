// Writes the WGSL that reads a material's textures.
//
// A shader takes far longer to compile than most models take to draw, so the code says as little as it can about one
// material. Coordinates and transforms are always data. In a `general` shader, so is whether a slot has a texture at
// all: it declares whole groups of slots, and skips the empty ones with a branch that a whole draw takes alike.
import type { Gpu } from '../gpu/gpu.js';
import type { Resources } from '../gpu/program.js';
import { TEXTURE_SLOTS, type TextureSlot, type TextureUse } from '../scene/material.js';

export interface BoundTexture {
  use: TextureUse;
  texture: GPUTexture;
}

type Bound = Partial<Record<TextureSlot, BoundTexture>>;

export interface TextureCode {
  /** Defines `fetchTexels(point)`, which normal maps there are, and the `tangentUv(point)` that tangents follow. */
  wgsl: string;
  resources: Resources;
  /** The slots that the code can read. */
  slots: TextureSlot[];
  /** Two rows for each slot: a `transformRows`, with the set of coordinates and the `Source` in their last column. */
  uvTransforms: number[];
}

const SLOTS = Object.keys(TEXTURE_SLOTS) as TextureSlot[];
export const UV_TRANSFORM_ROWS = SLOTS.length * 2;
const rowOf = (slot: TextureSlot): number => SLOTS.indexOf(slot) * 2;

/** Where a slot's texel comes from. */
const Source = { none: 0, own: 1, partner: 2 };

const CORE: TextureSlot[] = ['baseColor', 'metallicRoughness', 'normal', 'occlusion', 'emission'];
/** By the flag of the layer that they belong to, if it has one. */
const GROUPS: Record<string, TextureSlot[]> = {
  specular: ['specular', 'specularColor'],
  SPECULAR_GLOSSINESS: ['specularGlossiness'],
  CLEARCOAT: ['clearcoat', 'clearcoatRoughness', 'clearcoatNormal'],
  SHEEN: ['sheenColor', 'sheenRoughness'],
  TRANSMISSION: ['transmission', 'thickness'],
  IRIDESCENCE: ['iridescence', 'iridescenceThickness'],
  ANISOTROPY: ['anisotropy'],
};
/** Slots that are often packed into the image of an earlier one, and then share its fetch. */
const PARTNERS: Partial<Record<TextureSlot, TextureSlot>> = {
  occlusion: 'metallicRoughness',
  clearcoatRoughness: 'clearcoat',
  thickness: 'transmission',
  iridescenceThickness: 'iridescence',
};

/** What a slot without a texture reads: the value that leaves its factor as it is. */
const NEUTRAL: Partial<Record<TextureSlot, string>> = {
  normal: '0.5, 0.5, 1.0, 1.0',
  clearcoatNormal: '0.5, 0.5, 1.0, 1.0',
  anisotropy: '1.0, 0.5, 1.0, 1.0',
};
const neutral = (slot: TextureSlot): string => `vec4f(${NEUTRAL[slot] ?? '1.0'})`;
const NO_TRANSFORM: TextureUse['transform'] = { offset: [0, 0], rotation: 0, scale: [1, 1] };

function samplerFor(
  gpu: Gpu,
  { wrapU, wrapV, magFilter, minFilter, mipmapFilter }: TextureUse['sampler'],
  grazed: boolean,
): GPUSampler {
  const trilinear = [magFilter, minFilter, mipmapFilter].every((filter) => filter === 'linear');
  return gpu.sampler({
    addressModeU: wrapU,
    addressModeV: wrapV,
    magFilter,
    minFilter,
    // Mipmaps are always used: a picture is never better for aliasing.
    mipmapFilter: mipmapFilter === 'nearest' && minFilter === 'nearest' ? 'nearest' : 'linear',
    // A software adapter pays for anisotropy on every fetch, so there it is kept to where it shows most.
    maxAnisotropy: !trilinear ? 1 : !gpu.adapter.software ? 16 : grazed ? 8 : 1,
  });
}

export function transformRows({ offset, rotation, scale }: NonNullable<TextureUse['transform']>): number[] {
  const [cos, sin] = [Math.cos(rotation), Math.sin(rotation)];
  return [cos * scale[0], sin * scale[1], offset[0], 0, -sin * scale[0], cos * scale[1], offset[1], 0];
}

const fetchAlike = (a?: BoundTexture, b?: BoundTexture): boolean =>
  Boolean(a && b) && a!.texture === b!.texture && placementOf(a!.use) === placementOf(b!.use);
const placementOf = ({ sampler, uvSet, transform }: TextureUse): string => JSON.stringify([sampler, uvSet, transform]);

function packTransforms(bound: Bound): number[] {
  return SLOTS.flatMap((slot) => {
    const rows = transformRows(bound[slot]?.use.transform ?? NO_TRANSFORM!);
    const shared = PARTNERS[slot] && fetchAlike(bound[slot], bound[PARTNERS[slot]]);
    rows[3] = bound[slot]?.use.uvSet ?? 0;
    rows[7] = shared ? Source.partner : bound[slot] ? Source.own : Source.none;
    return rows;
  });
}

/** The slots of the general shader for a material with these textures and `materialFlags`. */
export function generalSlots(bound: Bound, flags: Record<string, boolean>): TextureSlot[] {
  const groups = Object.entries(GROUPS).filter(([flag, slots]) => flags[flag] || slots.some((slot) => bound[slot]));
  const wanted = [...CORE, ...groups.flatMap(([, slots]) => slots)];
  return SLOTS.filter((slot) => wanted.includes(slot));
}

const emptyTexture = (gpu: Gpu): GPUTexture =>
  gpu.keep('empty texture', () =>
    gpu.device.createTexture({ size: [1, 1], format: 'rgba8unorm', usage: GPUTextureUsage.TEXTURE_BINDING }),
  );

/** @param grazing Whether the view is likely to show floors and walls at a shallow angle. */
/** @param optional The slots of a general shader. Without them, the code reads just the textures that are bound. */
export function textureCode(gpu: Gpu, bound: Bound, optional?: TextureSlot[], grazing = false): TextureCode {
  const slots = optional ?? SLOTS.filter((slot) => bound[slot]);
  const declarations: string[] = [];
  const resources: Resources = {};
  const bind = (resource: GPUTexture | GPUSampler, type: string): string => {
    const known = optional ? undefined : Object.keys(resources).find((name) => resources[name] === resource);
    if (known) return known;
    const name = `materialResource${declarations.length}`;
    resources[name] = resource;
    declarations.push(`@bind(draw) var ${name}: ${type};`);
    return name;
  };

  const sources: Partial<Record<TextureSlot, string>> = {};
  const fetches = slots.map((slot) => {
    const texture = bind(bound[slot]?.texture ?? emptyTexture(gpu), 'texture_2d<f32>');
    const sampler = bind(
      bound[slot] ? samplerFor(gpu, bound[slot].use.sampler, grazing && slot === 'baseColor') : gpu.sampler(),
      'sampler',
    );
    sources[slot] = `${texture}, ${sampler}, slotUv(point, ${rowOf(slot)})`;
    const fetch = `textureSampleBias(${sources[slot]}, view.textureBias)`;
    if (!optional) {
      const first = slots.find((other) => fetchAlike(bound[other], bound[slot]));
      return `  texels.${slot} = ${first === slot ? fetch : `texels.${first}`};`;
    }
    const from = (source: number, value: string): string =>
      `  if (material.uvTransforms[${rowOf(slot) + 1}].w == ${source}) { texels.${slot} = ${value}; }`;
    return from(Source.own, fetch) + (PARTNERS[slot] ? `\n${from(Source.partner, `texels.${PARTNERS[slot]}`)}` : '');
  });

  const hasMap = (slot: TextureSlot): string =>
    optional?.includes(slot) ? `material.uvTransforms[${rowOf(slot) + 1}].w > 0` : String(Boolean(bound[slot]));
  const tangentUv = (['anisotropy', 'clearcoatNormal', 'normal'] as const)
    .filter((slot) => slots.includes(slot))
    .reduce((other, slot) => `select(${other}, slotUv(point, ${rowOf(slot)}), ${hasMap(slot)})`, 'point.uv0');
  const lines = [
    ...declarations,
    `struct Texels { ${SLOTS.map((slot) => `${slot}: vec4f`).join(', ')} }`,
    'fn fetchTexels(point: SurfacePoint) -> Texels {',
    `  var texels = Texels(${SLOTS.map(neutral).join(', ')});`,
    ...fetches,
    '#if TIGHT_ATLAS',
    `  texels.baseColor = sampleAtlas(${sources.baseColor}, point);`,
    '#endif',
    '  return texels;',
    '}',
    '#if CUT_OUT',
    `fn cutOut(point: SurfacePoint) -> vec2f { return cutOutCoverage(${sources.baseColor}, point.color.a); }`,
    '#endif',
    `fn hasNormalMap() -> bool { return ${hasMap('normal')}; }`,
    `fn hasClearcoatNormalMap() -> bool { return ${hasMap('clearcoatNormal')}; }`,
    `fn tangentUv(point: SurfacePoint) -> vec2f { return ${tangentUv}; }`,
  ];
  return { wgsl: lines.join('\n'), resources, slots, uvTransforms: packTransforms(bound) };
}
