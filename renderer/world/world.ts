import type { Job } from '../document/schema/job.js';
import type { Keyed, Region } from '../gpu-scene/cache-keys.js';
import type { Gpu } from '../gpu/gpu.js';
import type { LoadContext } from '../load-context.js';
import { identityOf } from '../math/identity.js';
import { lookAlong } from '../math/matrix.js';
import { radians, scale, type Vec3 } from '../math/vector.js';
import type { LightNode } from '../scene/nodes.js';
import { loadWorldLight, type WorldLight } from './sources/load-world-light.js';
import { loadWorldMap, type WorldMap } from './world-map.js';

/** The job's world at one moment: its light, turned and scaled. */
export class World implements Keyed {
  settings!: Job['world'];
  light!: WorldLight;
  map!: WorldMap;
  /** The panorama's or the sky's sun, as a light like any other. */
  sun?: LightNode;
  /** Changes when the world's light does. */
  cacheKey = '';

  constructor(
    private readonly gpu: Gpu,
    private readonly context: LoadContext,
  ) {}

  get strength(): number {
    return this.settings.strength;
  }

  /** Whether it gives any light besides its sun. */
  get glows(): boolean {
    return this.light.peak > 0;
  }

  /** The cosine and sine of its rotation. */
  get turn(): [number, number] {
    const angle = radians(this.settings.rotation);
    return [Math.cos(angle), Math.sin(angle)];
  }

  /** From the panorama's directions to the scene's. */
  turned([x, y, z]: Vec3): Vec3 {
    const [cos, sin] = this.turn;
    return [cos * x + sin * z, y, cos * z - sin * x];
  }

  cacheKeyIn({ skyLit }: Region): unknown {
    return skyLit && this.cacheKey;
  }

  async update(settings: Job['world']): Promise<void> {
    this.settings = settings;
    this.light = await loadWorldLight(settings, this.context);
    this.map = await loadWorldMap(this.gpu, this.context, this.light);
    const cacheKey = `${this.light.key} ${settings.strength} ${settings.rotation} ${settings.shadow} ${identityOf(this.map.texture)}`;
    if (cacheKey === this.cacheKey) return;
    this.cacheKey = cacheKey;
    const { sun } = this.light;
    this.sun = sun && {
      name: 'world',
      type: 'sun',
      worldFromLight: lookAlong([0, 0, 0], scale(this.turned(sun.direction), -1)),
      intensity: scale(sun.irradiance, settings.strength),
      radius: sun.angularRadius,
      range: Infinity,
      castsShadow: settings.shadow,
      shadowColor: [0, 0, 0],
    };
  }
}
