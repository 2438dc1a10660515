// The volumes as shaders see them.
import { mat4d } from 'wgpu-matrix';
import { struct, type StructValue } from '../gpu/struct.js';
import { boxCenter, boxSize, isEmptyBox, type Box } from '../math/box.js';
import { linearColor } from '../math/color.js';
import { transformPoint } from '../math/matrix.js';
import { clamp, scale, type Vec3 } from '../math/vector.js';
import type { VolumeNode } from '../scene/nodes.js';
import type { BakeSummary } from './bake.js';
import { occupiedBox } from './blocks.js';
import type { GridPlace, GridRequest } from './grid-plan.js';

/** They must fit one uniform buffer, which is much faster than storage on a software adapter. */
export const MOST_VOLUMES = 256;

const FIELDS = {
  /** The top three rows. */
  volumeFromWorld: ['vec4f', 3],
  /** The part of the unit box that holds anything. */
  low: 'vec3f',
  cutoff: 'f32',
  high: 'vec3f',
  anisotropy: 'f32',
  /** A sphere about that part, in scene space. */
  center: 'vec3f',
  radius: 'f32',
  /** Per metre, of a uniform volume. */
  scattering: 'vec3f',
  density: 'f32',
  emission: 'vec3f',
  castsShadow: 'u32',
  /** Of a varying volume's baked grid. */
  cells: 'vec3f',
  firstSlice: 'f32',
  /** Samples of its inputs along each axis. */
  steps: 'vec3f',
  varies: 'u32',
  /** Turns a baked value into one per metre. */
  perMetre: 'f32',
  /** Whether a grid of emission follows the first. */
  glows: 'u32',
  /** Which of the shader's own expression functions is this volume's, from 1; zero if none. */
  graph: 'u32',
} as const;

export const VOLUME = struct('Volume', FIELDS);
export type VolumeRecord = StructValue<typeof FIELDS> & { node: VolumeNode; low: Vec3; high: Vec3; scatters: boolean };

const UNIT_BOX: Box = { min: [-0.5, -0.5, -0.5], max: [0.5, 0.5, 0.5] };

/** The most optical depth across a box. Any denser, light would stop closer to its face than float32 can place a point. */
const DEEPEST = 2000;

function placement(node: VolumeNode, box: Box): VolumeRecord {
  const { cutoff, anisotropy, shadow, size } = node.settings;
  return {
    node,
    volumeFromWorld: mat4d.transpose(mat4d.inverse(node.worldFromVolume)).subarray(0, 12),
    low: box.min,
    high: box.max,
    center: transformPoint(node.worldFromVolume, boxCenter(box)),
    radius: Math.hypot(...boxSize(box).map((share, axis) => share * size[axis])) / 2,
    cutoff,
    // A curve may overshoot the schema's range, and the phase function has a pole at 1.
    anisotropy: clamp(anisotropy, -0.99, 0.99),
    castsShadow: Number(shadow),
    scatters: true,
  };
}

/** Of a volume that is the same everywhere; undefined if it is nothing. With no summary, its inputs are constants. */
export function uniformRecord(node: VolumeNode, summary?: BakeSummary): VolumeRecord | undefined {
  const { settings } = node;
  const given = Math.max(summary?.density ?? Number(settings.density), 0);
  const density = Math.min(given, DEEPEST / Math.min(...settings.size));
  // An opaque volume's radiance is its emission over its density, which this keeps.
  const thinning = density < given ? density / given : 1;
  const albedo = (summary?.color ?? linearColor(settings.color)).map((value) => clamp(value, 0, 1)) as Vec3;
  const emission = (summary?.emission ?? linearColor(settings.emission)).map((value) =>
    clamp(value * thinning, 0, 1e30),
  );
  if (Math.max(density, ...emission) === 0) return undefined;
  const scattering = scale(albedo, density);
  return { ...placement(node, UNIT_BOX), density, scattering, emission, scatters: Math.max(...scattering) > 0 };
}

/** Undefined if the bake found nothing in it. */
export function varyingRecord(
  node: VolumeNode,
  { cells, firstSlice, steps, glows }: GridPlace & GridRequest,
  summary: BakeSummary,
): VolumeRecord | undefined {
  const blocks = occupiedBox(summary.occupied, summary.blocks);
  if (isEmptyBox(blocks)) return undefined;
  const local = (corner: Vec3): Vec3 => corner.map((block, axis) => block / summary.blocks[axis] - 0.5) as Vec3;
  const { size, color } = node.settings;
  return {
    ...placement(node, { min: local(blocks.min), max: local(blocks.max) }),
    ...{ cells, firstSlice, steps, varies: 1, glows: Number(glows) },
    perMetre: 1 / Math.max(...size),
    scatters: typeof color === 'string' || Math.max(...color) > 0,
  };
}

/** As `VolumeTable` in WGSL: a count, padded to 16 bytes, then the records. */
export function packTable(records: VolumeRecord[]): Uint8Array {
  const table = new Uint8Array(16 + MOST_VOLUMES * VOLUME.bytes);
  new Uint32Array(table.buffer)[0] = records.length;
  table.set(new Uint8Array(VOLUME.pack(records)), 16);
  return table;
}
