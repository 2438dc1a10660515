// What the rest of the renderer needs to know about a kind of light. Each kind is a module in kinds/, beside its WGSL.
import { struct, type StructValue } from '../gpu/struct.js';
import type { Vec3 } from '../math/vector.js';
import type { LightNode } from '../scene/nodes.js';

const FIELDS = {
  position: 'vec3f',
  inverseRangeSquared: 'f32',
  forward: 'vec3f',
  /** Below -1 where there is no cone. */
  cosOuter: 'f32',
  /** Candela; lux for a sun, and nits for an area light. */
  intensity: 'vec3f',
  /** One over the width of the cone's soft edge in cosines; negative for glTF's squared falloff. */
  coneScale: 'f32',
  shadowColor: 'vec3f',
  /** Metres; for a sun, the sine of its angular radius. */
  radius: 'f32',
  right: 'vec3f',
  goboScale: 'f32',
  /** The layer plus one, or zero. */
  gobo: 'u32',
  kind: 'u32',
  castsShadow: 'u32',
  isDisc: 'u32',
  halfSize: 'vec4f',
} as const;
export const LIGHT = struct('Light', FIELDS);
export type LightFields = StructValue<typeof FIELDS>;

/** One of the passes that a picture is accumulated from. */
export interface ShadowSample {
  index: number;
  count: number;
}

/** A point of a light from which a shadow map is drawn, and the part of the light that its filter stands for. */
export interface ShadowSource {
  /** For a distant light, the direction in which its light travels. */
  origin: Vec3;
  /** The radius of that part: metres, or a tangent for a distant light. */
  softness: number;
  /** For a flat part, its half axes along the light's width and height, as shares of `softness`. */
  stretch?: [number, number];
  /** Nothing nearer to the source than this casts a shadow. */
  clearance: number;
}

export interface LightKind {
  /** The WGSL constant that `Light.kind` is compared with. */
  constant: string;
  /** Defines the functions that lights.wgsl and sampling.wgsl choose between. */
  code: string;
  /** What a light of this kind turns on in shaders. */
  flags(light: LightNode): Record<string, boolean>;
  /** A distant light has a direction but no position, and its shadows are cascades. */
  distant: boolean;
  /** Its values for the fields of `Light` that not every kind has. */
  fields(light: LightNode): LightFields;
  /**
   * @param sample Given if shadows are drawn again for each sample, from another point.
   * @param most How many sources there is time for.
   */
  shadowSources(light: LightNode, sample: ShadowSample | undefined, most: number): ShadowSource[];
}

/** The share of a light's radius that moving it between samples leaves to the filter. */
export const filteredShare = (sample?: ShadowSample): number =>
  sample ? Math.min(1, 1.25 / Math.sqrt(sample.count)) : 1;
