import { struct } from '../gpu/struct.js';
import { column } from '../math/matrix.js';
import { clamp, distance, luminance, type Vec3 } from '../math/vector.js';
import type { LightNode } from '../scene/nodes.js';
import type { VolumeQuality } from './volume-quality.js';
import type { VolumeRecord } from './volume-table.js';

/** Every light is gathered. This many, the brightest, also draw the steps closer together around them. */
const KEY_LIGHTS = 16;

export const GATHERING = struct('Gathering', {
  steps: 'f32',
  shadowSteps: 'f32',
  lightCount: 'u32',
  /** A position, and the longest step as a share of the distance from it. */
  lights: ['vec4f', KEY_LIGHTS],
});

/** A narrow beam needs shorter steps for as many to fall inside it. */
const stepShare = ({ cone }: LightNode): number => (cone ? clamp(Math.acos(cone.cosOuter), 0.15, 0.4) : 0.4);

export function packGathering(
  lights: readonly LightNode[],
  records: VolumeRecord[],
  quality: VolumeQuality,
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
    lights: keyLights.flatMap(({ light }) => [...column(light.worldFromLight, 3), stepShare(light)]),
  });
}
