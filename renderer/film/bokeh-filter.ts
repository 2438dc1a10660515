// A few dozen lens samples turn a small highlight into as many dots. This Gaussian filter is just wide enough to close
// the gaps between them, and the lens is narrowed so that the two together blur as much as the lens alone should.
// Each pixel is filtered only as much as the sharpest surface that any of its samples saw, so what is in focus stays so.
import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import { combineFeatures, shaderFeature } from '../gpu/feature.js';
import type { Gpu } from '../gpu/gpu.js';
import { screenPass } from '../gpu/screen-pass.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import type { Camera } from '../scene/camera.js';
import { surfaceKind } from '../shading/material-features.js';
import { beginScenePass } from '../view/scene-pass.js';
import { viewFeature, type View } from '../view/view.js';
import type { Accumulation } from './accumulation.js';

/** A filter's standard deviation in pixels is |`spread` × (1/depth − `focus`)|, and `empty` where no surface is. */
const BOKEH = struct('Bokeh', { spread: 'f32', focus: 'f32', empty: 'f32', widest: 'f32', step: 'vec2f' });
const [WIDTHS, FILTER] = ['bokeh-widths', 'bokeh-filter'].map((name) => wgsl(import.meta.url, `${name}.wgsl`));
const LEAST: GPUBlendComponent = { operation: 'min', srcFactor: 'one', dstFactor: 'one' };

/** The filter's standard deviation over a circle's diameter, times the root of the samples: 0.4 of the dots' spacing. */
const WIDTH = 0.38;
/** Pixels. A wider filter would take longer than the samples did. */
const WIDEST = 12;

export interface BokehSettings {
  samples: number;
  /** The largest circle of confusion, in pixels. */
  widestCircle: number;
  /** The circle of confusion of whatever shows where no surface is. */
  emptyCircle: number;
}

export class BokehFilter {
  /** What the aperture is multiplied by. A disc's variance along an axis is a sixteenth of its diameter squared. */
  readonly lensScale: number;
  private readonly values: Record<string, number>;
  private widths?: GPUTexture;

  constructor(
    private readonly gpu: Gpu,
    private readonly surfaces: GpuScene,
    { fy, aperture = 0, focusDistance = 1 }: Camera,
    { samples, widestCircle, emptyCircle }: BokehSettings,
  ) {
    const share = Math.min(WIDTH / Math.sqrt(samples), WIDEST / widestCircle);
    this.lensScale = Math.sqrt(1 - 16 * share * share);
    const [empty, widest] = [emptyCircle * share, widestCircle * share];
    this.values = { spread: fy * aperture * share, focus: 1 / focusDistance, empty: Math.min(empty, widest), widest };
  }

  /** Takes note of the depths that one sample of a tile saw. */
  addSample(depth: GPUTexture, view: View): void {
    const { gpu, surfaces } = this;
    const blend = this.widths && { color: LEAST, alpha: LEAST };
    this.widths ??= gpu.scratch.get('bokeh widths', { size: [view.width, view.height], format: 'r16float' });
    const resources = { sampleDepth: depth, bokeh: gpu.uniforms(BOKEH.pack(this.values)) };
    const own = shaderFeature('bokeh widths', { code: [BOKEH, WIDTHS], resources });
    screenPass(gpu, combineFeatures(own, viewFeature(gpu, view)), { target: this.widths, blend });

    // Glass and blended surfaces leave no depth, so they are drawn again.
    const select = surfaces.table.where(({ material }) => surfaceKind(material) !== 'opaque');
    if (select.length === 0) return;
    const pass = beginScenePass(gpu, { color: this.widths, depth }, { depth: 'read-only' });
    surfaces.draw(pass, view, {
      technique: shaderFeature('bokeh widths', {
        code: [BOKEH, WIDTHS],
        flags: { SEE_THROUGH_WIDTHS: true },
        resources,
      }),
      targets: [{ format: this.widths.format, blend: { color: LEAST, alpha: LEAST } }],
      needs: 'normals',
      blended: true,
      select,
    });
    pass.end();
  }

  /** Filters the sum of a tile's samples. */
  finishTile(sum: Accumulation): Accumulation {
    const filtered = { ...this.filter(sum, 'bokeh'), unlit: sum.unlit && this.filter(sum.unlit, 'unlit bokeh') };
    this.widths = undefined;
    return filtered;
  }

  private filter(sum: Accumulation, label: string): Accumulation {
    const { gpu, widths } = this;
    const pass = (source: GPUTexture, step: number[], name: string): GPUTexture => {
      const target = gpu.scratch.get(name, { size: [source.width, source.height], format: 'rgba32float' });
      const resources = { source, widths, bokeh: gpu.uniforms(BOKEH.pack({ ...this.values, step })) };
      screenPass(gpu, shaderFeature('bokeh filter', { code: [BOKEH, FILTER], resources }), { target });
      return target;
    };
    return { ...sum, texture: pass(pass(sum.texture, [1, 0], 'bokeh across'), [0, 1], label) };
  }
}
