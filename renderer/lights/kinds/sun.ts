// A disc that is infinitely far away.
import { wgsl } from '../../gpu/shader-builder.js';
import { addScaled, GOLDEN_ANGLE } from '../../math/vector.js';
import { poseOf } from '../../view/view.js';
import { filteredShare, type LightKind } from '../light-kind.js';

export const sun: LightKind = {
  constant: 'SUN_LIGHT',
  code: wgsl(import.meta.url, 'sun.wgsl'),
  flags: () => ({ SUNS: true }),
  distant: true,
  fields: ({ radius }) => ({ radius: Math.sin(radius) }),

  shadowSources({ worldFromLight, radius }, sample) {
    const { forward, right, down } = poseOf(worldFromLight);
    const softness = Math.tan(Math.min(radius, 1.3)) * filteredShare(sample);
    if (!sample) return [{ origin: forward, softness, clearance: 0 }];
    // Vogel's spiral covers the disc evenly.
    const lean = Math.tan(Math.min(radius, 1.5) * Math.sqrt((sample.index + 0.5) / sample.count));
    const turn = sample.index * GOLDEN_ANGLE;
    const origin = addScaled(addScaled(forward, right, lean * Math.cos(turn)), down, lean * Math.sin(turn));
    return [{ origin, softness, clearance: 0 }];
  },
};
