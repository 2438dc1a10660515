// The ground is a shadow catcher: a white matte floor of which only the loss of light is drawn.
//
// Lights cast their shadows on it from the shadow atlas, as on any surface. The world's shadow is traced
// (ground-occlusion.ts). It costs one pass over the picture for each sample.
import type { Job } from '../../document/schema/job.js';
import { combineFeatures, shaderFeature, type ShaderFeature } from '../../gpu/feature.js';
import type { Gpu } from '../../gpu/gpu.js';
import { screenPass } from '../../gpu/screen-pass.js';
import { wgsl } from '../../gpu/shader-builder.js';
import { struct } from '../../gpu/struct.js';
import { boxAround, boxCenter, boxRadius, type Box } from '../../math/box.js';
import { clamp } from '../../math/vector.js';
import { shrinkView, viewFeature, type View } from '../../view/view.js';
import { GROWTH } from './grid.js';
import type { SkyShadow } from './ground-occlusion.js';

const GROUND = struct('Ground', {
  center: 'vec2f',
  height: 'f32',
  radius: 'f32',
  gridCenter: 'vec2f',
  gridEven: 'vec2f',
  gridStep: 'f32',
  gridGrowth: 'f32',
  strength: 'f32',
  softening: 'f32',
  fadesAtEdges: 'f32',
});
const CODE = [GROUND, wgsl(import.meta.url, 'ground.wgsl')];
/** In radii of the subject. Shadows fade out towards it. */
const REACH = 5;
/** The standard deviation of the blur at a softness of 1, in radii of the subject. */
const SOFTEST = 0.25;
/** The least and the most pixels that the softened shadows of lights are drawn with. */
const SOFTENED_PIXELS = [2 ** 13, 2 ** 17] as const;

export class Ground {
  readonly box: Box;
  /** The standard deviation of the blur that `softness` adds, in metres. */
  readonly softening: number;
  /** Absent if the world casts no shadow. */
  skyShadow?: SkyShadow;
  private readonly strength: number;
  private readonly softness: number;
  private readonly fadesAtEdges: boolean;

  constructor(
    private readonly gpu: Gpu,
    readonly subject: Box,
    height: number,
    { ground, world, format }: Job,
  ) {
    const [x, y, z] = boxCenter(subject);
    const radius = (boxRadius(subject) + Math.abs(y - height) / 2) * REACH;
    this.box = boxAround([x, height, z], [radius, 0, radius]);
    ({ strength: this.strength = 1, softness: this.softness = 0 } = typeof ground === 'object' ? ground : {});
    this.softening = this.softness * SOFTEST * boxRadius(subject);
    // An EXR is for compositing, and keeps the whole shadow.
    this.fadesAtEdges = !world.visible && format !== 'exr';
  }

  /**
   * The fragment stage, to be combined with the view and the lighting. It may record a pass, and is valid until the
   * next submit.
   */
  shadows(view: View, lighting: ShaderFeature, anyLight: boolean): ShaderFeature {
    if (!anyLight || this.softness === 0) return this.feature({});
    // A blur takes many looks at each light, and needs few pixels.
    const small = shrinkView(view, clamp(2 ** 10 / this.softness ** 2, ...SOFTENED_PIXELS));
    const target = this.gpu.scratch.get('softened ground', { size: [small.width, small.height], format: 'r16float' });
    screenPass(this.gpu, combineFeatures(this.feature({ SOFTENS: true }), lighting, viewFeature(this.gpu, small)), {
      target,
    });
    return this.feature({ SOFTENED: true }, target);
  }

  private feature(flags: Record<string, boolean>, softenedGround?: GPUTexture): ShaderFeature {
    const [x, height, z] = boxCenter(this.box);
    const { grid, texture } = this.skyShadow ?? {};
    const values = GROUND.pack({
      center: [x, z],
      height,
      radius: this.box.max[0] - x,
      gridCenter: grid?.axes.map(({ center }) => center),
      gridEven: grid?.axes.map(({ even }) => even),
      gridStep: grid?.step,
      gridGrowth: GROWTH,
      strength: this.strength,
      softening: this.softening,
      fadesAtEdges: Number(this.fadesAtEdges),
    });
    return shaderFeature('ground', {
      code: CODE,
      flags: { ...flags, SKY_SHADOW: Boolean(texture) },
      resources: { ground: this.gpu.uniforms(values), skyShadow: texture, softenedGround },
    });
  }
}
