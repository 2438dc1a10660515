// From a material as another format describes it to glTF's.
import { MATERIAL_INPUTS, type MaterialInput } from '../../document/material-inputs.js';
import { clamp, type Vec3 } from '../../math/vector.js';
import {
  defaultMaterial,
  type Material,
  type MaterialValues,
  type TextureUse,
  type Wrap,
} from '../../scene/material.js';
import type { ImageOrigin, Images } from './images.js';
import { colorWithOpacity, inChannel, metallicWithRoughness, normalsOfBump, type OpenedMap } from './texture-maps.js';

export interface MapData {
  image: ImageOrigin;
  /** Of a map with one value: 0 to 3 for red to alpha. */
  channel?: number;
  uvSet?: 0 | 1;
  wrap?: [Wrap, Wrap];
  isNearest?: boolean;
  /** With V up: scaled, turned anticlockwise by radians, and then moved. */
  transform?: NonNullable<TextureUse['transform']>;
  /** Multiplies the map. A map that is found replaces its input's plain value. */
  factor?: number | Vec3;
}

export type MapSlot = 'color' | 'opacity' | 'emission' | 'roughness' | 'metallic' | 'normal' | 'bump' | 'occlusion';

export interface MaterialData {
  name: string;
  /** Colours are linear. What is absent is that of a matte plastic. */
  values?: Partial<MaterialValues>;
  maps?: Partial<Record<MapSlot, MapData>>;
  /** Opacity is cut off at `values.alphaCutoff`, and not blended. */
  isCutOut?: boolean;
  /** Its opacity is in the vertex colours. */
  isBlended?: boolean;
  unlit?: boolean;
}

/** For what has no colour of its own. It keeps its shape against both a white and a dark page. */
export const DEFAULT_COLOR: Vec3 = [0.5, 0.5, 0.5];
export const WHITE: Vec3 = [1, 1, 1];

/** The GGX roughness whose highlight is as wide as a Blinn-Phong exponent's (Walter and others 2007, section 5.2). */
export const roughnessOfShininess = (exponent: number): number => (2 / (Math.max(exponent, 0) + 2)) ** 0.25;

function withVDown({ offset, rotation, scale }: NonNullable<MapData['transform']>): TextureUse['transform'] {
  if (![...offset, rotation, ...scale].every(Number.isFinite)) return undefined;
  if (rotation === 0 && offset.every((value) => value === 0) && scale.every((value) => value === 1)) return undefined;
  const [cos, sin] = [Math.cos(rotation), Math.sin(rotation)];
  return { offset: [offset[0] - sin * scale[1], 1 - offset[1] - cos * scale[1]], rotation, scale };
}

async function openMap(images: Images, map: MapData | undefined): Promise<OpenedMap | undefined> {
  const image = map && (await images.open(map.image));
  if (!image) return undefined;
  const [wrapU, wrapV] = map.wrap ?? ['repeat', 'repeat'];
  const magFilter = map.isNearest ? 'nearest' : 'linear';
  const transform = map.transform && withVDown(map.transform);
  const sampler = { wrapU, wrapV, magFilter, minFilter: 'linear', mipmapFilter: 'linear' } as const;
  return { use: { image, sampler, uvSet: map.uvSet ?? 0, ...(transform && { transform }) }, channel: map.channel };
}

/** Each value within its range. One that is no number keeps its default. */
function validValues(given: Partial<MaterialValues>): MaterialValues {
  const values = { ...defaultMaterial('').values, baseColor: DEFAULT_COLOR, metallic: 0, roughness: 0.5 };
  for (const [input, value] of Object.entries(given) as [MaterialInput, number | Vec3 | undefined][]) {
    const declared = MATERIAL_INPUTS[input];
    const numbers = [value].flat() as number[];
    if (numbers.length !== [declared.value].flat().length || !numbers.every(Number.isFinite)) continue;
    const colorRange = { minimum: 0, maximum: input === 'emission' ? Infinity : 1 };
    const { minimum, maximum } = {
      minimum: -Infinity,
      maximum: Infinity,
      ...('range' in declared ? declared.range : colorRange),
    };
    const held = numbers.map((one) => clamp(one, minimum, maximum));
    Object.assign(values, { [input]: held.length === 1 ? held[0] : held });
  }
  return values;
}

export async function buildMaterial(images: Images, data: MaterialData): Promise<Material> {
  const { name, maps = {}, unlit = false } = data;
  const opened: Partial<Record<MapSlot, OpenedMap>> = {};
  for (const [slot, map] of Object.entries(maps) as [MapSlot, MapData][]) opened[slot] = await openMap(images, map);

  const found = Object.entries({
    baseColor: await colorWithOpacity(images, opened.color, opened.opacity),
    metallicRoughness: await metallicWithRoughness(images, opened.metallic, opened.roughness),
    normal: opened.normal?.use ?? (await normalsOfBump(images, opened.bump)),
    occlusion: await inChannel(images, opened.occlusion),
    emission: opened.emission?.use,
  });
  const textures = Object.fromEntries(found.filter(([slot, use]) => use && (!unlit || slot === 'baseColor')));

  const given = { ...data.values };
  const factorOf = <T>(slot: MapSlot, whole: T): T => (maps[slot]!.factor as T | undefined) ?? whole;
  if (opened.color) given.baseColor = factorOf('color', WHITE);
  if (opened.emission) given.emission = factorOf('emission', WHITE);
  if (opened.opacity) given.alpha = factorOf('opacity', 1);
  if (opened.roughness) given.roughness = factorOf('roughness', 1);
  if (opened.metallic) given.metallic = factorOf('metallic', 1);
  if (textures.normal) given.normalScale = factorOf(opened.normal ? 'normal' : 'bump', 1);
  const values = validValues(given);

  const hasOpacityMap = opened.opacity !== undefined && textures.baseColor?.image.stores === 'alpha';
  const alphaMode =
    values.alpha === 1 && !hasOpacityMap && !data.isBlended ? 'opaque' : data.isCutOut ? 'mask' : 'blend';
  // The programs that write these formats show both sides of a face, so their users never see which way one is wound.
  return { name, values, textures, alphaMode, doubleSided: true, unlit, specularGlossiness: false };
}
