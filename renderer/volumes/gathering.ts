import type { Quality } from '../document/quality.js';
import { struct } from '../gpu/struct.js';
import { column } from '../math/matrix.js';
import { distance, luminance, scale, type Vec3 } from '../math/vector.js';
import type { LightNode } from '../scene/nodes.js';
import type { VolumeRecord } from './volume-table.js';

/** Every light is gathered. This many, the brightest, also draw the steps closer together around them. */
const KEY_LIGHTS = 16;

export const GATHERING = struct('Gathering', {
  steps: 'f32',
  shadowSteps: 'f32',
  lightCount: 'u32',
  /** Three for each: its position and longest step as a share of the distance; its axis; its cone's cosine and sine. */
  lights: ['vec4f', 3 * KEY_LIGHTS],
});

const POINT_STEP_SHARE = 0.4;
/** Steps across a spot's beam: more if it has a texture to resolve, and fewer when many beams share the time. */
const beamSteps = ({ texture }: LightNode, lights: number): number =>
  Math.max((texture ? 14 : 6) / Math.sqrt(lights), 2);

function keyLight(light: LightNode, lights: number): number[] {
  const position = column(light.worldFromLight, 3);
  const half = light.cone ? Math.acos(light.cone.cosOuter) : Math.PI;
  const share = Math.min((2 * Math.max(half, 0.005)) / beamSteps(light, lights), POINT_STEP_SHARE);
  const cone = half < Math.PI / 2 ? [Math.cos(half), Math.sin(half)] : [0, 0];
  return [...position, share, ...scale(column(light.worldFromLight, 2), -1), 0, ...cone, 0, 0];
}

export function packGathering(
  lights: readonly LightNode[],
  records: VolumeRecord[],
  quality: Quality['volumes'],
): ArrayBuffer {
  const brightness = (light: LightNode): number => {
    const position = column(light.worldFromLight, 3);
    const reach = records.map(({ center, radius }) => Math.max(distance(position, center as Vec3), radius!));
    return luminance(light.intensity) / Math.min(...reach) ** 2;
  };
  const keyLights = lights
    .filter(({ type }) => type !== 'sun')
    .map((light) => ({ light, brightness: brightness(light) }))
    .filter((entry) => entry.brightness > 0)
    .sort((a, b) => b.brightness - a.brightness)
    .slice(0, KEY_LIGHTS);
  return GATHERING.pack({
    steps: quality.lightSteps,
    shadowSteps: quality.shadowSteps,
    lightCount: keyLights.length,
    lights: keyLights.flatMap(({ light }) => keyLight(light, keyLights.length)),
  });
}
