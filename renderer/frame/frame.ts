// A frame: the passes of one sample of a picture, in order. `drawSample` prepares the light, and `drawView` draws with it.
import { QUALITY } from '../document/quality.js';
import type { Job } from '../document/schema/job.js';
import { pixelSamples } from '../film/pixel-samples.js';
import { drawUnlitShare } from '../film/unlit-share.js';
import { drawDepthPrepass } from '../gpu-scene/depth-prepass.js';
import type { VisibleParts } from '../gpu-scene/occlusion-culling.js';
import { storableIn } from '../gpu/common-features.js';
import { combineFeatures, type ShaderFeature } from '../gpu/feature.js';
import { BLEND_OVER, type Rect } from '../gpu/fullscreen.js';
import type { Gpu } from '../gpu/gpu.js';
import { screenPass } from '../gpu/screen-pass.js';
import type { TracedPicture } from '../indirect/traced-picture.js';
import { scale, type Vec3 } from '../math/vector.js';
import type { Camera } from '../scene/camera.js';
import { multisampling, type Ambient } from '../shading/lit.js';
import { isSolid } from '../shading/material-features.js';
import { splitCutOuts, Transparency } from '../transparency/transparency.js';
import { beginScenePass, sceneTarget, type SceneTarget } from '../view/scene-pass.js';
import { cameraView, shrinkView, viewFeature, type Size, type View } from '../view/view.js';
import type { Occlusion } from '../world/occlusion/occlusion.js';
import { skyRounds } from '../world/occlusion/sky-maps.js';
import type { Features } from './features.js';
import type { Sample } from './samples.js';
import type { ViewParts } from './view-parts.js';

export interface FrameSettings {
  size: Size;
  quality: Job['quality'];
  preExposure: number;
  /** The radiance that is expected behind whatever the picture leaves clear. */
  behindGlass: Vec3;
  /** Leaves the world out of the picture. It still gives its light. */
  hideWorld?: boolean;
  /** Whether the picture is drawn in several tiles. */
  tiled: boolean;
  /** Whether each sample has a camera or a time of its own. */
  varies: boolean;
}

/** The figures of the quality table are for this many samples. */
const USUAL_SAMPLES = 64;
const LEAST_LIGHT_POINTS = 8;
const SMALLEST_OCCLUSION = 2 ** 16;
const BACKDROP_PIXELS = 2 ** 22;

/** Draws the samples of one picture, and keeps what they share. */
export class Frame {
  private camera!: Camera;
  /** The sample that the shadow atlases hold. */
  private shadowSample?: number;
  private occlusion?: { round: number; surfaces: Occlusion };
  private traced?: TracedPicture;
  private tracedLight?: { rect: Rect; rough: boolean; light: Ambient };
  private backdrop?: GPUTexture;
  private visible?: VisibleParts;
  private started = false;

  constructor(
    private readonly features: Features,
    private readonly settings: FrameSettings,
  ) {}

  /** Call it before the first sample, and again whenever the camera or the scene has changed. */
  async begin(camera: Camera, sample: Sample): Promise<void> {
    const { gpu, surfaces } = this.features;
    this.camera = camera;
    this.shadowSample = this.occlusion = this.tracedLight = this.backdrop = undefined;
    await surfaces.materials.readyFor((material) => !isSolid(material));
    await this.drawShadows(sample);
    gpu.submit();
    this.traced = await this.beginTracing(sample);
    if (this.settings.tiled && surfaces.instancesOf('transmissive').length > 0) await this.drawBackdrop(sample);
  }

  /** @param rough Makes do with the first rays of bounce light, for a preview. */
  async drawSample(sample: Sample, rect: Rect, target: SceneTarget, rough = false): Promise<GPUTexture> {
    const { gpu, surfaces, lights } = this.features;
    const view = this.sampleView(sample, rect);
    await this.drawShadows(sample);
    await this.traceLight(rect, rough);
    // The device works on each step while the next is prepared, and textures are decoded meanwhile.
    if (!this.started) gpu.submit();
    await this.measureOcclusion(sample);
    if (!this.started) gpu.submit();
    const visible = (this.visible = surfaces.visibleParts(view, { sampleCount: target.depth.sampleCount }));
    const hasDepth = !visible && drawDepthPrepass(gpu, surfaces, view, target, lights.list.length);
    if (!this.started) gpu.submit();
    this.started = true;
    await surfaces.materials.ready;
    return this.features.lists.fit((attempt) =>
      drawView(gpu, view, target, { ...this.partsFor(view), visible, hasDepth: hasDepth && attempt === 0 }),
    );
  }

  /** Call it after `drawSample`, whose depth it reads. */
  drawUnlitShare(sample: Sample, rect: Rect, target: SceneTarget): GPUTexture {
    return drawUnlitShare(
      this.features.gpu,
      this.features.surfaces,
      this.sampleView(sample, rect),
      target,
      this.visible,
    );
  }

  sampleView({ jitter, index, count }: Sample, rect: Rect): View {
    return { ...this.view({ rect, jitter }), sampleIndex: index, sampleCount: count };
  }

  private view(part?: Parameters<typeof cameraView>[3]): View {
    const { size, preExposure } = this.settings;
    return {
      ...cameraView(this.camera, size, this.features.bounds, part),
      preExposure,
      unlitGain: this.features.unlitGain,
    };
  }

  /** Where samples accumulate, each sees a wide light from another point of it, so its shadows are drawn again. */
  private async drawShadows(sample: Sample): Promise<void> {
    const { surfaces, shadows, lights, casters, pause } = this.features;
    const accumulates = QUALITY[this.settings.quality].picture.antialiasing === 'accumulate';
    const sampled = accumulates && (casters.translucent || lights.list.some(({ radius }) => radius > 0));
    // Rays take their share of the time, so with them several samples see a light from the same point.
    const count = this.features.indirect
      ? Math.min(sample.count, Math.max(LEAST_LIGHT_POINTS, sample.count >> 3))
      : sample.count;
    const wanted = sampled ? Math.floor((sample.index * count) / sample.count) : 0;
    if (wanted === this.shadowSample) return;
    this.shadowSample = wanted;
    const input = this.features.shadowInput(this.view(), sampled ? { index: wanted, count } : undefined);
    await shadows.draw(surfaces, shadows.planFor(lights.list, input), input, pause);
  }

  private beginTracing({ index, count }: Sample): Promise<TracedPicture | undefined> {
    const { world, samples } = this.features.scene.job;
    const { picture, indirect } = QUALITY[this.settings.quality];
    return this.features.tracedPicture({
      view: this.view(),
      quality: indirect,
      effort: picture.antialiasing === 'accumulate' ? samples / USUAL_SAMPLES : 1,
      seed: index,
      copies: this.settings.varies ? count : 1,
      behindGlass: world.visible ? { blur: world.blur } : { color: this.settings.behindGlass },
    });
  }

  /** The samples of a tile share its bounce light, mirror images and refraction. */
  private async traceLight(rect: Rect, rough: boolean): Promise<void> {
    if (!this.traced || (rect === this.tracedLight?.rect && rough === this.tracedLight.rough)) return;
    this.tracedLight = { rect, rough, light: await this.traced.trace(rect, rough) };
  }

  /** Each round of samples sees the world's shadow from directions of its own, and at its own place in the pixel. */
  private async measureOcclusion(sample: Sample): Promise<void> {
    const { skyMaps, scene } = this.features;
    if (this.traced) return;
    const { picture, occlusion } = QUALITY[this.settings.quality];
    const rounds = picture.antialiasing === 'accumulate' && skyMaps ? skyRounds(scene.job) : 1;
    const round = Math.floor((sample.index * rounds) / sample.count);
    if (round === this.occlusion?.round) return;
    await this.features.drawSkyMaps(round);
    const whole = {
      ...this.view({ jitter: rounds > 1 ? pixelSamples(rounds)[round] : undefined }),
      sampleIndex: round,
    };
    const pixels = Math.min(
      Math.max(whole.width * whole.height * occlusion.share, SMALLEST_OCCLUSION),
      occlusion.pixels,
    );
    this.occlusion = { round, surfaces: this.features.occlusionOf(shrinkView(whole, pixels), 'occlusion') };
  }

  /** Glass in one tile may show what lies in another, so all tiles share a small picture of what is behind it. */
  private async drawBackdrop(sample: Sample): Promise<void> {
    const { gpu, surfaces } = this.features;
    const view = shrinkView(this.view(), BACKDROP_PIXELS);
    await this.traceLight({ x: 0, y: 0, width: 1, height: 1 }, false);
    await this.measureOcclusion(sample);
    await surfaces.materials.ready;
    const target = sceneTarget(gpu, 'picture', view, 'rgba16float');
    this.backdrop = await this.features.lists.fit(() => drawView(gpu, view, target, this.partsFor(view), 'backdrop'));
  }

  private partsFor(view: View): ViewParts {
    const { background, ground, lights, shadows, volumeShadows } = this.features;
    const parts = this.features.partsFor(
      view,
      this.tracedLight?.light ?? { onSurfaces: this.occlusion!.surfaces },
      shadows,
    );
    const groundShadows = ground?.shadows(view, combineFeatures(parts.lighting, volumeShadows), lights.list.length > 0);
    return {
      ...parts,
      background: this.settings.hideWorld ? undefined : background?.(),
      ground: groundShadows && combineFeatures(groundShadows, volumeShadows),
      behindGlass: scale(this.settings.behindGlass, this.settings.preExposure),
      backdrop: this.backdrop,
    };
  }
}

/**
 * Draws the scene as one view sees it. The faces of probes go through here too.
 * @param until `opaque` stops after those surfaces. `backdrop` stops before the glass and returns what it would show.
 */
export function drawView(
  gpu: Gpu,
  view: View,
  target: SceneTarget,
  parts: ViewParts,
  until?: 'opaque' | 'backdrop',
): GPUTexture {
  const { surfaces, lighting, background, ground } = parts;
  const { format, sampleCount } = target.color;
  const everywhere = combineFeatures(lighting, storableIn(format));
  const onScreen = (feature: ShaderFeature): ShaderFeature =>
    combineFeatures(feature, everywhere, viewFeature(gpu, view));
  const technique = combineFeatures(parts.shading, everywhere);

  // Nothing is below the ground, so it goes down first, like the world, and surfaces simply cover it.
  if (background) screenPass(gpu, onScreen(background), { target: target.color });
  if (ground) screenPass(gpu, onScreen(ground), { target: target.color, blend: background && BLEND_OVER });
  const opaque = parts.opaque ?? surfaces.instancesOf('opaque');
  const { whole, cutOuts } = splitCutOuts(surfaces, opaque);
  const pass = beginScenePass(gpu, target, { depth: !parts.hasDepth, color: !background && !ground });
  surfaces.draw(pass, view, {
    technique: combineFeatures(technique, sampleCount > 1 ? multisampling(gpu) : undefined),
    select: until === 'opaque' ? opaque : whole,
    visible: parts.visible,
    targets: [{ format }],
    sampleCount,
  });
  pass.end();
  if (until === 'opaque') return target.color;
  // Volumes end at opaque surfaces. Blended ones apply the fog in front of them themselves.
  parts.drawVolumes?.(target);
  const transparency = new Transparency(gpu, view, target, { ...parts, technique, cutOuts });
  if (until === 'backdrop') return transparency.makeBackdrop();
  transparency.draw();
  return target.color;
}
