import { COMMON } from '../gpu/common.js';
import { combineFeatures, shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import { wgsl } from '../gpu/shader-builder.js';
import { VIEW_CODE } from '../view/view.js';
import { GATHERING } from './gathering.js';
import { BLOCK_CELLS } from './grid-plan.js';
import { MOST_VOLUMES, VOLUME } from './volume-table.js';

export const volumeWgsl = (name: string): string => wgsl(import.meta.url, `${name}.wgsl`);

/** A shadow ray stops at this optical depth, where 5 parts in 100,000 are left. */
const OPAQUE_DEPTH = 10;

const constants = Object.entries({ MOST_VOLUMES, BLOCK_CELLS, OPAQUE_DEPTH });

/** The table of volumes and their grids. */
export const MEDIA_CODE = [
  COMMON,
  VOLUME,
  ...constants.map(([name, value]) => `const ${name} = ${value};`),
  volumeWgsl('media'),
];

/** That, and view rays through them. */
export const MARCH_CODE = [...VIEW_CODE, ...MEDIA_CODE, volumeWgsl('stretches')];

export const SKY_SHADOW_GRID = volumeWgsl('sky-shadow-grid');

export const GATHER_CODE = [GATHERING, volumeWgsl('gather')];

export const graphPrefix = (slot: number): string => `volume${slot}`;

/** Lets `mediumAt` evaluate these volumes' own expressions. The graph at index `i` has the prefix of slot `i + 1`. */
export function exactMedia(graphs: ShaderFeature[]): ShaderFeature | undefined {
  if (graphs.length === 0) return undefined;
  const call = (slot: number): string => `return ${graphPrefix(slot)}Inputs(position, local);`;
  const code = [
    'fn exactInputs(slot: u32, position: vec3f, local: vec3f) -> VolumeInputs {',
    ...graphs.slice(1).map((_, i) => `  if (slot == ${i + 2}u) { ${call(i + 2)} }`),
    `  ${call(1)}`,
    '}',
  ].join('\n');
  return combineFeatures(...graphs, shaderFeature('exact media', { code: [code], flags: { EXACT_MEDIA: true } }));
}
