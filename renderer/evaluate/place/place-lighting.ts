import { mat4d } from 'wgpu-matrix';
import type { Job } from '../../document/schema/job.js';
import { boxRadius, isEmptyBox, type Box } from '../../math/box.js';
import type { Mat4 } from '../../math/matrix.js';
import { isSame } from '../../math/same.js';
import { compose, relativeTo } from '../../math/transform.js';
import { scale, subtract, type Vec3 } from '../../math/vector.js';
import type { ImageSource } from '../../scene/material.js';
import type { LightNode, ProbeNode, VolumeNode } from '../../scene/nodes.js';
import type { Scene } from '../../scene/scene.js';
import type { LayerFilter } from '../pose/layer-filter.js';
import { jobLightNode, lightFrame } from '../pose/light-nodes.js';
import type { State } from '../pose/state.js';
import { isSameLight } from './place-objects.js';
import { Slots } from './slots.js';

const JOB = { name: 'the job' };

export const volumeFrame = ({ position, rotation, size }: Job['volumes'][number]): Mat4 =>
  compose(position, rotation, size);

/** The half size of the smallest box about `center` that holds `bounds`, and has some thickness. */
function reachOver(bounds: Box, center: Vec3): Vec3 {
  if (isEmptyBox(bounds)) return [1, 1, 1];
  const least = boxRadius(bounds) / 100 || 1;
  return center.map((at, axis) => Math.max(at - bounds.min[axis], bounds.max[axis] - at, least)) as Vec3;
}

/** Keeps the scene's probes and volumes, and the job's own lights, in step with the job. */
export class LightingPlacer {
  private readonly lights: Slots<LightNode>;
  private readonly probes: Slots<ProbeNode>;
  private readonly volumes: Slots<VolumeNode>;
  private last?: { state: State; layer: LayerFilter; carry?: Mat4 };

  /**
   * @param textures By index of light.
   * @param bounds Of the whole scene in the job's world, for probes that have no size.
   */
  constructor(
    private readonly scene: Scene,
    private readonly textures: Map<number, ImageSource>,
    private readonly bounds: () => Box,
  ) {
    this.lights = new Slots(scene.lights, JOB, 0, isSameLight);
    this.probes = new Slots(scene.probes, JOB, 0, (a, b) => isSame(a, b, 2));
    this.volumes = new Slots(scene.volumes, JOB, 0, (a, b) => isSame(a, b, 4));
  }

  /** @param carry Moves every light: a turntable takes them round with the camera. */
  place(state: State, layer: LayerFilter, carry: Mat4 | undefined): void {
    this.placeLights(state, layer, carry);
    this.last = { state, layer, carry };
    const { origin } = this.scene;
    for (const [i, { name = `probe${i}`, position, size, radius, falloff, resolution }] of state.job.probes.entries()) {
      const shape = radius === undefined ? 'box' : 'sphere';
      const boxed = (): Vec3 => (size ? scale(size, 0.5) : reachOver(this.bounds(), position));
      const halfSize: Vec3 = radius === undefined ? boxed() : [radius, radius, radius];
      const node = { name, position: subtract(position, origin), shape, halfSize, falloff, resolution } as const;
      this.probes.put(i, layer.hides(name) ? undefined : node);
    }
    for (const [i, settings] of state.job.volumes.entries()) {
      const { name = `volume${i}`, visible } = settings;
      const node = {
        name,
        worldFromVolume: relativeTo(origin, volumeFrame(settings)),
        settings,
        pointer: `/volumes/${i}`,
      };
      this.volumes.put(i, visible && !layer.hides(name) ? node : undefined);
    }
  }

  private placeLights({ job, placed }: State, layer: LayerFilter, carry: Mat4 | undefined): void {
    const before = this.last?.layer === layer && this.last.carry === carry ? this.last.state : undefined;
    for (const [i, light] of job.lights.entries()) {
      const moved = placed.lights[i];
      if (before?.job.lights[i] === light && before.placed.lights[i] === moved) continue;
      const name = light.name ?? `light${i}`;
      const own = moved ? compose(moved.position, moved.rotation) : lightFrame(light);
      const frame = relativeTo(this.scene.origin, carry ? mat4d.multiply(carry, own) : own);
      this.lights.put(i, layer.hides(name) ? undefined : jobLightNode(light, name, frame, this.textures.get(i)));
    }
  }
}
