import { COMMON } from '../gpu/common.js';
import { shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import { wgsl } from '../gpu/shader-builder.js';
import * as layout from './layout.js';

export { RAY_BYTES, RAY_CULL_BACK, RAY_NEAREST, RAY_SHADOW, RAY_THROUGH_GLASS } from './layout.js';

/** The most rays that one call may trace. */
export const MOST_RAYS = 2 ** 19;

const RAY_FLAGS = ['RAY_SHADOW', 'RAY_THROUGH_GLASS', 'RAY_CULL_BACK', 'RAY_NEAREST'];

const constants = (wanted: (name: string) => boolean): string =>
  Object.entries(layout)
    .flatMap(([name, value]) => (wanted(name) ? [`const ${name} = ${value}u;`] : []))
    .join('\n');

/** Declares `Ray`, its flags and `offSurface`. */
export const RAY_CODE: ShaderFeature = shaderFeature('ray', {
  code: [COMMON, constants((name) => RAY_FLAGS.includes(name)), wgsl(import.meta.url, 'ray.wgsl')],
});

/** Declares `Hit` and `hitAt`. */
export const HIT_CODE = [constants((name) => name.startsWith('STATE_')), wgsl(import.meta.url, 'hit.wgsl')];

/** Reads the geometry block. Only the shaders of this folder include it. */
export const GEOMETRY_CODE = [
  constants((name) => !name.startsWith('STATE_') && !RAY_FLAGS.includes(name)),
  wgsl(import.meta.url, 'geometry.wgsl'),
];
