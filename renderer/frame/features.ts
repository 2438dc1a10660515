// The renderer's features for one job. `update` brings each to the scene's present moment, in the order in which they
// depend on each other, and each does only what changed.
import { QUALITY } from '../document/quality.js';
import { guessPreExposure } from '../film/exposure.js';
import type { Keyed } from '../gpu-scene/cache-keys.js';
import { GpuScene } from '../gpu-scene/gpu-scene.js';
import { samplers } from '../gpu/common-features.js';
import { combineFeatures, shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import type { Indirect } from '../indirect/indirect.js';
import type { PictureSettings, TracedPicture } from '../indirect/traced-picture.js';
import { mayBeEnclosed, wantsIndirect } from '../indirect/wanted.js';
import { pinholeViews } from '../lens/pinholes.js';
import { Lights } from '../lights/lights.js';
import type { LoadContext } from '../load-context.js';
import { boxOfPositions, emptyBox, isEmptyBox, unionBox, type Box } from '../math/box.js';
import { luminance, scale } from '../math/vector.js';
import { ProbeAtlas, type Surroundings } from '../probes/probe-atlas.js';
import { volumeBox } from '../scene/bounds.js';
import type { Camera } from '../scene/camera.js';
import type { LightNode } from '../scene/nodes.js';
import type { Scene } from '../scene/scene.js';
import { litTechnique, type Ambient } from '../shading/lit.js';
import { materialFlags } from '../shading/material-features.js';
import { Casters } from '../shadows/casters.js';
import type { PlanInput } from '../shadows/shadow-plan.js';
import { Shadows } from '../shadows/shadows.js';
import { FragmentLists } from '../transparency/fragment-lists.js';
import type { View } from '../view/view.js';
import type { Volumes } from '../volumes/volumes.js';
import { visibleBackground, type Background } from '../world/background.js';
import type { GroundOcclusion } from '../world/ground/ground-occlusion.js';
import { Ground } from '../world/ground/ground.js';
import { measureOcclusion, NO_OCCLUSION, placeholderOcclusion, type Occlusion } from '../world/occlusion/occlusion.js';
import { SkyMaps } from '../world/occlusion/sky-maps.js';
import { World } from '../world/world.js';
import type { ViewParts } from './view-parts.js';

const WITH_VOLUMES = shaderFeature('with volumes', { code: [], flags: { VOLUMES: true } });

export class Features {
  readonly surfaces: GpuScene;
  readonly world: World;
  readonly lights: Lights;
  readonly shadows: Shadows;
  readonly probes: ProbeAtlas;
  readonly lists: FragmentLists;
  casters!: Casters;
  /** The whole of each pinhole view of each camera. */
  views: View[] = [];
  volumeBoxes: Box[] = [];
  /** These are absent when the scene has no use for them. */
  skyMaps?: SkyMaps;
  ground?: Ground;
  background?: Background;
  volumes?: Volumes;
  indirect?: Indirect;
  /** For targets that the job's exposure does not apply to. */
  preExposure = 1;
  /** See `View`. */
  unlitGain = 1;
  private modelLightGain = 1;
  /** A light that has not changed must keep its identity. */
  private dimmed = new WeakMap<LightNode, LightNode>();
  private readonly kept: { skyMaps: SkyMaps; volumes?: Volumes; ground?: GroundOcclusion };
  private anySheen = false;
  private skyRound?: number;
  private firstCameras?: string;
  private viewers: PlanInput['viewers'] = 'fixed';

  /** @param pause Waits for the device, and throws if the job is to stop. */
  constructor(
    readonly gpu: Gpu,
    readonly context: LoadContext,
    readonly scene: Scene,
    readonly pause: () => Promise<void>,
  ) {
    this.surfaces = new GpuScene(gpu, context);
    this.world = new World(gpu, context);
    this.lights = new Lights(gpu, context);
    this.shadows = new Shadows(gpu, 'shadows', context.warn);
    this.probes = new ProbeAtlas(gpu, this.world);
    this.lists = new FragmentLists(gpu);
    this.kept = { skyMaps: new SkyMaps(gpu, context) };
  }

  get bounds(): Box {
    return this.casters.receiverBounds;
  }

  get showsOnlyMeshes(): boolean {
    return !this.background && !this.ground && !this.volumes && this.surfaces.instancesOf('transmissive').length === 0;
  }

  /** Every feature that shapes the light in the scene. Probes and bounce light are cached under their keys. */
  get keyed(): Keyed[] {
    return [this.surfaces, this.world, this.lights, this.skyMaps, this.volumes].filter((each) => each !== undefined);
  }

  async update(cameras: Camera[]): Promise<void> {
    const { gpu, scene, surfaces, world } = this;
    const { job } = scene;
    // Textures take longest, so their decoding starts first and goes on behind everything else.
    await Promise.all([surfaces.update(scene, cameras), world.update(job.world)]);
    this.anySheen = surfaces.table.batches.some(({ material }) => materialFlags(material).SHEEN);
    this.background = await visibleBackground(gpu, this.context, world);
    await this.updateVolumes(cameras[0]);
    this.volumeBoxes = scene.volumes.nodes.map(volumeBox);
    const subject = job.ground ? boxOfPositions(scene.subject()) : emptyBox();
    this.ground = isEmptyBox(subject) ? undefined : new Ground(gpu, subject, scene.groundHeight, job);

    this.casters = new Casters(surfaces.table, [...this.volumeBoxes, ...(this.ground ? [this.ground.box] : [])]);
    this.views = pinholeViews(cameras, job, this.bounds);
    await this.updateLights();
    await this.shadeGround();
    this.skyRound = undefined;
    this.skyMaps = world.glows && job.world.shadow && this.casters.all.length > 0 ? this.kept.skyMaps : undefined;

    const pose = JSON.stringify(cameras);
    this.viewers = pose === (this.firstCameras ??= pose) ? 'fixed' : 'moving';
  }

  /** Decides, once for the whole job and from the cameras as they are now, whether light bounces. */
  async chooseIndirect(): Promise<void> {
    const { gpu, context, surfaces, pause } = this;
    const wanted = wantsIndirect(this.scene.job);
    const inside = wanted === 'enclosed' ? this.views.filter((view) => mayBeEnclosed(view, surfaces.table)) : [];
    if (wanted !== 'always' && inside.length === 0) return;
    this.indirect = new (await import('../indirect/indirect.js')).Indirect(gpu, context, surfaces, pause);
    if (wanted === 'always') return;
    for (const view of inside) if (await this.indirect.encloses(view)) return;
    this.indirect.destroy();
    this.indirect = undefined;
  }

  /** Undefined if light does not bounce, or has nothing to bounce off. */
  async tracedPicture(settings: Omit<PictureSettings, 'volumes' | 'worldShadow'>): Promise<TracedPicture | undefined> {
    const { gpu, indirect, surfaces, lights, probes, views, volumeBoxes, scene } = this;
    if (!indirect || surfaces.table.count === 0) return undefined;
    await surfaces.materials.ready;
    const litScene = {
      cacheKey: [surfaces, this.world, lights].map(({ cacheKey }) => cacheKey).join('|'),
      views,
      quality: QUALITY[scene.job.quality].indirect,
      world: () => combineFeatures(samplers(gpu), probes.worldFeature()),
      lamps: () => lights.sampling,
      sky: scale(this.world.light.mean, this.world.strength),
    };
    const volumes = this.volumes && volumeBoxes.reduce(unionBox);
    return indirect.picture(litScene, { ...settings, volumes, worldShadow: scene.job.world.shadow });
  }

  /** Multiplies the lights that came with models, from now on. */
  async dimModelLights(gain: number): Promise<void> {
    if (gain === this.modelLightGain) return;
    this.modelLightGain = gain;
    this.dimmed = new WeakMap();
    await this.updateLights();
  }

  /** `update` prepares for its first camera; this is for each of the others. */
  async lookFrom(camera: Camera): Promise<void> {
    await this.surfaces.materials.lookFrom(this.scene, camera);
    await this.updateVolumes(camera);
  }

  /** Draws what every view of this moment shares, for one round of samples. */
  async drawSkyMaps(round = 0): Promise<void> {
    if (round === this.skyRound) return;
    this.skyRound = round;
    await this.skyMaps?.update(this.world, this.surfaces, this.casters, this.scene.job, this.views, round);
    this.gpu.submit();
  }

  shadowInput(current: View, sample?: PlanInput['sample']): PlanInput {
    const { shadows: limits, quality } = this.scene.job;
    return { casters: this.casters, views: this.views, viewers: this.viewers, current, limits, quality, sample };
  }

  occlusionOf(view: View, label: string): Occlusion {
    return this.skyMaps ? measureOcclusion(this.gpu, this.surfaces, this.skyMaps, view, label) : NO_OCCLUSION;
  }

  /** For a view that the world gives no light, in a shader like the picture's. */
  get unusedOcclusion(): Occlusion {
    return this.skyMaps ? placeholderOcclusion(this.gpu) : NO_OCCLUSION;
  }

  /** What the picture and the probes' faces have in common. Valid until the next submit. */
  partsFor(view: View, ambient: Ambient, shadows: Shadows, surroundings?: Surroundings): ViewParts {
    const { gpu, surfaces, volumes } = this;
    const lighting = combineFeatures(
      samplers(gpu),
      this.lights.feature,
      shadows.feature,
      this.probes.feature(surroundings),
      ambient.inFog?.(),
    );
    return {
      surfaces,
      lists: this.lists,
      lighting,
      shading: combineFeatures(litTechnique(gpu, this.anySheen), ambient.onSurfaces(), this.volumeShadows),
      drawVolumes:
        volumes &&
        ((target) => volumes.draw({ view, ...target }, lighting, this.scene.job.quality, Boolean(surroundings))),
      behindGlass: [0, 0, 0],
    };
  }

  get volumeShadows(): ShaderFeature | undefined {
    return this.volumes && combineFeatures(WITH_VOLUMES, this.volumes.feature);
  }

  destroy(): void {
    const { surfaces, lights, shadows, probes, lists, indirect, kept } = this;
    for (const manager of [surfaces, lights, shadows, probes, lists, indirect, kept.skyMaps, kept.volumes, kept.ground])
      manager?.destroy();
  }

  private async updateLights(): Promise<void> {
    const { scene, world, lights, modelLightGain, dimmed } = this;
    const dim = (light: LightNode): LightNode => {
      if (!light.inModel || modelLightGain === 1) return light;
      if (!dimmed.has(light)) dimmed.set(light, { ...light, intensity: scale(light.intensity, modelLightGain) });
      return dimmed.get(light)!;
    };
    await lights.update([...scene.lights.nodes.map(dim), ...(world.sun ? [world.sun] : [])], this.bounds);
    const worldRadiance = luminance(world.light.mean) * world.strength;
    this.preExposure = guessPreExposure(lights.list, worldRadiance, this.surfaces.bounds);
  }

  private async shadeGround(): Promise<void> {
    const { gpu, context, surfaces, world, ground } = this;
    const { job } = this.scene;
    if (!ground || !world.glows || !job.world.shadow || this.casters.all.length === 0) return;
    const { GroundOcclusion } = await import('../world/ground/ground-occlusion.js');
    this.kept.ground ??= new GroundOcclusion(gpu, context, surfaces, this.pause);
    // While the shutter is open, every sample may trace anew, and their sum has rays enough.
    const effort = QUALITY[job.shutter ? 'draft' : job.quality].ground;
    ground.skyShadow = await this.kept.ground.measure(ground, world, this.views, effort);
  }

  private async updateVolumes(camera: Camera): Promise<void> {
    this.volumes = undefined;
    if (this.scene.volumes.nodes.length === 0) return;
    this.volumes = this.kept.volumes ??= new (await import('../volumes/volumes.js')).Volumes(this.gpu, this.context);
    await this.volumes.update(this.scene, { width: this.scene.job.width, height: this.scene.job.height, camera });
  }
}
