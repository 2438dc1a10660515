// What the expressions of materials and of volumes can read.
import { MATERIAL_INPUTS } from '../document/material-inputs.js';
import type { Job } from '../document/schema/job.js';
import type { Scope } from './check.js';
import { textureFunctions } from './library/textures.js';
import type { ValueType } from './types.js';

type Types = Record<string, ValueType>;

const CLOCK = { time: 'float', frame: 'float' } satisfies Types;
const PLACE = { position: 'vec3', localPosition: 'vec3' } satisfies Types;
const SURFACE = {
  ...PLACE,
  normal: 'vec3',
  faceNormal: 'vec3',
  toCamera: 'vec3',
  uv: 'vec2',
  uv1: 'vec2',
  vertexColor: 'flexible',
} satisfies Types;

export type SurfaceName = keyof typeof SURFACE;

export const PARTICLE_INFO = {
  index: 'float',
  random: 'float',
  age: 'float',
  lifetime: 'float',
  location: 'vec3',
  size: 'float',
  rotation: 'vec4',
  velocity: 'vec3',
  angularVelocity: 'vec3',
} satisfies Types;

/** The inputs that an expression can give, and can read as `original.*`. */
export const MATERIAL_TYPES: Types = {
  ...Object.fromEntries(
    Object.entries(MATERIAL_INPUTS).map(([key, input]) => [key, 'range' in input ? 'float' : 'vec3']),
  ),
  normal: 'vec3',
};

export const VOLUME_TYPES = { density: 'float', color: 'vec3', emission: 'vec3' } satisfies Types;

const own = <T>(table: Record<string, T>, key: string): T | undefined =>
  Object.hasOwn(table, key) ? table[key] : undefined;

/** A group of `'attributes'` has every name. */
function scopeOf(values: Types, groups: Record<string, Types | 'attributes'>, textures: Job['textures']): Scope {
  return {
    typeOf([first, second, ...rest]) {
      if (second === undefined) return own(values, first);
      const group = rest.length === 0 ? own(groups, first) : undefined;
      return group === 'attributes' ? 'flexible' : group && own(group, second);
    },
    names([first]) {
      if (first === undefined) return [...Object.keys(values), ...Object.keys(groups)];
      const group = own(groups, first);
      return typeof group === 'object' ? Object.keys(group) : [];
    },
    textures: textureFunctions(textures),
  };
}

export function materialScope(textures: Job['textures']): Scope {
  const groups = {
    particle: PARTICLE_INFO,
    original: MATERIAL_TYPES,
    geometry: 'attributes',
    object: 'attributes',
    instancer: 'attributes',
    layer: 'attributes',
  } as const;
  return {
    ...scopeOf({ ...SURFACE, ...CLOCK }, groups, textures),
    varies: ([first]) => first in SURFACE || first === 'geometry' || first === 'original',
  };
}

export const volumeScope = (textures: Job['textures']): Scope =>
  scopeOf({ ...PLACE, ...CLOCK }, { object: 'attributes', layer: 'attributes' }, textures);
