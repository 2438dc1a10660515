import { mat4d } from 'wgpu-matrix';
import type { Job } from '../document/schema/job.js';
import type { Mat4 } from '../math/matrix.js';
import { once } from '../math/once.js';
import { keepSame } from '../math/same.js';
import { relativeTo, turnAbout, turnAround } from '../math/transform.js';
import type { Camera } from '../scene/camera.js';
import type { ImageSource } from '../scene/material.js';
import type { Scene } from '../scene/scene.js';
import { hasTimeline } from './animation/moments.js';
import type { Moment } from './animation/moments.js';
import type { Motion, Timeline } from './animation/timeline.js';
import type { SceneEvaluator } from './evaluator-types.js';
import type { AutoFraming } from './framing/auto-framing.js';
import type { ViewCamera } from './framing/cameras.js';
import { LightingPlacer } from './place/place-lighting.js';
import { ObjectPlacer } from './place/place-objects.js';
import { sceneObjects } from './place/scene-objects.js';
import { NO_ATTRIBUTES, withAttributes } from './pose/attributes.js';
import { LayerFilter } from './pose/layer-filter.js';
import { MaterialLibrary } from './pose/material-library.js';
import type { Poser } from './pose/poser.js';
import { meshNames } from './pose/rig.js';

/** Whether shaders may read the time: through an expression, or through the frames of a voxel file. */
function shadingVaries({ materials, volumes, textures }: Job): boolean {
  const hasFrames = Object.values(textures).some((texture) => texture.type === 'voxels' && texture.frame === undefined);
  return hasFrames || /\b(time|frame)\b/.test(JSON.stringify([materials, volumes]).replace(/\\./g, ' '));
}

export class LoadedEvaluator implements SceneEvaluator {
  readonly animated: boolean;
  readonly changes: boolean;
  readonly hasModelLights: boolean;
  private readonly cameras: ViewCamera[];
  private readonly timeline: Timeline;
  private readonly layers: LayerFilter[];
  private readonly materials: MaterialLibrary;
  private readonly objects: ObjectPlacer;
  private readonly lighting: LightingPlacer;

  /** @param lightTextures By index of light. */
  constructor(
    readonly scene: Scene,
    private readonly motion: Motion,
    private readonly framing: AutoFraming,
    private readonly poser: Poser,
    lightTextures: Map<number, ImageSource>,
  ) {
    const { job, models } = motion.start;
    const flowing = framing.particles.some(({ system }) => system.animated);
    this.changes = motion.varies || flowing || job.turntable !== undefined || shadingVaries(job);
    this.animated = hasTimeline(job) && this.changes;
    this.hasModelLights = poser.rigs.some(({ hierarchy }, object) =>
      hierarchy?.order.some((node) => models[object].nodes[node].light !== undefined),
    );
    this.layers = (job.layers ?? [undefined]).map((layer) => new LayerFilter(layer));
    this.materials = new MaterialLibrary(job.materials);
    const roofs = poser.rigs.map((_, object) => framing.subject.roofsOf(object));
    this.objects = new ObjectPlacer(scene, poser, 1, roofs);
    this.lighting = new LightingPlacer(scene, lightTextures, () => framing.whole().bounds);
    scene.objectNames = once(() => [
      ...job.objects.flatMap(({ shape }, object) => meshNames(poser.rigs[object], models[object], shape !== undefined)),
      ...framing.particles.map(({ name }) => name),
    ]);
    this.cameras = framing.cameras();
    if (job.ground) scene.groundHeight = framing.whole().floor - scene.origin[1];
    this.timeline = framing.play(this.cameras);
  }

  show({ time, frame }: Moment, layerIndex: number): Camera[] {
    const { scene } = this;
    const state = this.timeline.at(time);
    const { job } = state;
    const layer = this.layers[layerIndex];
    // Turning the scene one way looks the same as taking the camera, the lights and the world round it the other way.
    const angle = job.turntable === undefined ? 0 : (-360 * (frame % job.turntable)) / job.turntable;
    const carry =
      angle === 0 ? undefined : turnAround(this.cameras[0].pivot(this.motion.start), turnAbout([0, 1, 0], angle));

    scene.time = time;
    scene.frame = frame;
    scene.subject = once(() => this.framing.outline(state, hasTimeline(job) ? time : undefined));
    scene.objects = once(() => sceneObjects(state, this.poser, this.framing.particles));
    scene.job = carry ? { ...job, world: { ...job.world, rotation: job.world.rotation + angle } } : job;
    const scopes = [job.world.attributes, job.attributes, job.layers?.[layerIndex].attributes];
    scene.attributes = keepSame(scene.attributes, scopes.reduce(withAttributes, NO_ATTRIBUTES), 2);
    this.materials.settings = job.materials;
    this.objects.place(state, this.materials, layer);
    this.lighting.place(state, layer, carry);
    for (const placer of this.framing.particles)
      placer.place(job, hasTimeline(job) ? time : { afterFullFlow: time }, this.materials, layer);

    const inScene = (m: Mat4): Mat4 => relativeTo(scene.origin, carry ? mat4d.multiply(carry, m) : m);
    return this.cameras
      .map((view) => view.at(state))
      .map((camera) => ({ ...camera, worldFromCamera: inScene(camera.worldFromCamera) }));
  }

  close(): void {
    this.framing.close();
  }
}
