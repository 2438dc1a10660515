// Blended surfaces and glass, in the right order at every sample, whatever the order of their triangles.
//
// The technique is the A-buffer (Carpenter 1984), as linked lists on the GPU (Yang et al. 2010, "Real-Time Concurrent
// Linked List Construction on the GPU"). Each fragment is shaded once and appended to its pixel's list, which is then
// sorted and composited. Two kinds of fragment stay out of the lists. The solid parts of blended surfaces go to the
// depth buffer first and hide what is behind them. The nearest glass is drawn last, and refracts a picture of the rest.
//
// The cost is one more drawing of these surfaces' depth, 40 bytes for each fragment, and a wait for the device to say
// whether they fitted. A view with no such surface pays nothing.
import { mipCount } from '../codecs/decode/texels.js';
import { resolve } from '../film/accumulation.js';
import { coveredRect } from '../gpu-scene/covered-rect.js';
import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import type { Batch } from '../gpu-scene/instance-table.js';
import type { DrawOptions } from '../gpu-scene/mesh-pass.js';
import type { VisibleParts } from '../gpu-scene/occlusion-culling.js';
import { samplers, storableIn } from '../gpu/common-features.js';
import { combineFeatures, shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import { BLEND_OVER, type Rect } from '../gpu/fullscreen.js';
import type { Gpu } from '../gpu/gpu.js';
import { generateMipmaps } from '../gpu/mipmaps.js';
import { screenPass } from '../gpu/screen-pass.js';
import { wgsl } from '../gpu/shader-builder.js';
import type { Vec3 } from '../math/vector.js';
import { glassFeature, multisampling } from '../shading/lit.js';
import { bendsLight, cutOutLevel } from '../shading/material-features.js';
import { beginScenePass, DEPTH_FORMAT, type SceneTarget } from '../view/scene-pass.js';
import { viewFeature, viewPlanes, type View } from '../view/view.js';
import type { Band } from './bands.js';
import type { FragmentLists } from './fragment-lists.js';

const code = (name: string): string => wgsl(import.meta.url, `${name}.wgsl`);
/** Filtering an opaque texture may leave a little less than 1. */
const SOLID_ALPHA = 'const SOLID_ALPHA = 0.9995;';
const SOLID_PARTS = shaderFeature('solid parts', {
  code: [SOLID_ALPHA, code('solid-parts')],
  flags: { PARTIAL_COVERAGE: true },
});
const COMPOSITE = shaderFeature('composite fragments', { code: [code('composite')] });
const [COLLECT, BACKDROP] = ['collect', 'backdrop'].map(code);

export interface TransparencyParts {
  surfaces: GpuScene;
  /** Masked instances that are drawn here and not with the opaque ones: see `splitCutOuts`. */
  cutOuts: Uint32Array;
  /** Draw within its `fit`. */
  lists: FragmentLists;
  /** The fragment stage of surfaces, with all that lights them. */
  technique: ShaderFeature;
  /** What glass is tinted against where nothing is behind it. */
  behindGlass: Vec3;
  /** What glass shows, for a view that is one tile of a picture. */
  backdrop?: GPUTexture;
  visible?: VisibleParts;
}

/** Where a cut-out is minified, it covers any share of a pixel. Only the lists can blend that without noise. */
export function splitCutOuts({ table }: GpuScene, instances: Uint32Array): Record<'whole' | 'cutOuts', Uint32Array> {
  const isCut = table.batches.map(({ material }) => cutOutLevel(material) !== undefined);
  if (!isCut.includes(true)) return { whole: instances, cutOuts: new Uint32Array() };
  const those = (cut: boolean): Uint32Array => instances.filter((instance) => isCut[table.batchOf[instance]] === cut);
  return { whole: those(false), cutOuts: those(true) };
}

/** Draws one view's see-through surfaces over a target that holds its opaque ones. */
export class Transparency {
  private readonly blended: Uint32Array;
  private readonly glass: Uint32Array;
  private readonly sampleCount: number;

  constructor(
    private readonly gpu: Gpu,
    private readonly view: View,
    private readonly target: SceneTarget,
    private readonly parts: TransparencyParts,
  ) {
    const { surfaces, visible } = parts;
    const shown = (instances: Uint32Array): Uint32Array =>
      visible?.among(instances) ?? surfaces.table.cull(viewPlanes(view), instances);
    this.blended = shown(Uint32Array.from([...surfaces.instancesOf('blended'), ...parts.cutOuts]).sort());
    this.glass = shown(surfaces.instancesOf('transmissive'));
    this.sampleCount = target.color.sampleCount;
  }

  draw(): void {
    const { blended, glass } = this;
    const { backdrop } = this.parts;
    if (glass.length > 0 && !backdrop) {
      this.drawNearestGlass(this.makeBackdrop());
      if (blended.length > 0) this.compositeAgain();
      return;
    }
    // With the glass in the depth buffer, only what is in front of it is collected.
    if (glass.length > 0) this.drawNearestGlass(backdrop!);
    if (blended.length === 0) return;
    this.drawSolidParts();
    this.collectBands((band) => {
      this.collect(band, blended);
      this.composite(band);
    });
  }

  /** A picture, with mipmaps, of all that is behind the nearest glass. */
  makeBackdrop(): GPUTexture {
    const { gpu, view, target, sampleCount } = this;
    const { surfaces, lists, behindGlass } = this.parts;
    const batchOf = (instance: number): Batch => surfaces.table.batches[surfaces.table.batchOf[instance]];
    const inner = this.glass.filter((each) => batchOf(each).geometry.topology === 'triangles');
    if (inner.length + this.blended.length === 0) return this.opaqueBackdrop('backdrop');

    this.drawSolidParts();
    const glassDepth = this.drawGlassDepth();
    const bends = inner.some((each) => bendsLight(batchOf(each).material));
    const backdrop = this.backdropTexture('backdrop');
    const resources = { sceneColor: target.color, sceneDepth: target.depth, glassDepth };
    this.collectBands((band) => {
      this.collect(band, this.blended, { inner, glassDepth });
      const feature = combineFeatures(
        shaderFeature('glass backdrop', { code: [BACKDROP], flags: { BENDS: bends }, resources }),
        glassFeature(gpu, bends ? this.opaqueBackdrop('opaque backdrop') : undefined, behindGlass),
        lists.feature(sampleCount),
        samplers(gpu),
        storableIn(backdrop.format),
        viewFeature(gpu, view),
      );
      screenPass(gpu, feature, { target: backdrop, viewport: { ...band, x: 0, width: view.width } });
    });
    generateMipmaps(gpu, backdrop);
    return backdrop;
  }

  private collectBands(use: (band: Band) => void): void {
    const { lists } = this.parts;
    lists.begin(this.view).forEach(use);
    lists.count(this.view);
  }

  /** The lists that made the backdrop still hold what is in front of the glass, unless they were made band by band. */
  private compositeAgain(): void {
    const bands = this.parts.lists.begin(this.view);
    for (const band of bands) {
      if (bands.length > 1) this.collect(band, this.blended);
      this.composite(band);
    }
  }

  private drawSolidParts(): void {
    if (this.blended.length === 0) return;
    this.drawDepth(beginScenePass(this.gpu, { ...this.target, color: undefined }), { select: this.blended });
  }

  private drawGlassDepth(): GPUTexture {
    const { gpu, view, sampleCount } = this;
    const depth = gpu.scratch.get('glass depth', {
      size: [view.width, view.height],
      sampleCount,
      format: DEPTH_FORMAT,
    });
    this.drawDepth(beginScenePass(gpu, { depth }, { depth: true }), {
      select: this.glass,
      isWhole: ({ alphaMode }) => alphaMode !== 'mask',
    });
    return depth;
  }

  private drawDepth(pass: GPURenderPassEncoder, how: { select: Uint32Array } & Pick<DrawOptions, 'isWhole'>): void {
    const { view, sampleCount } = this;
    const { surfaces, visible } = this.parts;
    surfaces.draw(pass, view, { technique: SOLID_PARTS, needs: 'depth', targets: [], sampleCount, visible, ...how });
    pass.end();
  }

  private drawNearestGlass(backdrop: GPUTexture): void {
    const { gpu, view, target, sampleCount } = this;
    const technique = combineFeatures(
      this.parts.technique,
      glassFeature(gpu, backdrop, this.parts.behindGlass),
      sampleCount > 1 ? multisampling(gpu) : undefined,
    );
    const pass = beginScenePass(gpu, target);
    const targets = [{ format: target.color.format }];
    this.parts.surfaces.draw(pass, view, {
      technique,
      select: this.glass,
      visible: this.parts.visible,
      targets,
      sampleCount,
    });
    pass.end();
  }

  /** Fills and sorts the lists of one band. */
  private collect(band: Band, blended: Uint32Array, glass?: { inner: Uint32Array; glassDepth: GPUTexture }): void {
    const { gpu, view, target, sampleCount } = this;
    const { surfaces, lists } = this.parts;
    const common = {
      FRAGMENT_LISTS: true,
      PARTIAL_COVERAGE: true,
      SKIP_UNWANTED_BLOCKS: gpu.adapter.software && gpu.device.features.has('subgroups'),
    };
    const draw = (select: Uint32Array, limitDepth: GPUTexture): void => {
      // Cut-outs are fogged and shadowed as blended surfaces are.
      const flags = { ...common, ALPHA_BLEND: select === blended };
      const own = shaderFeature('collect fragments', {
        code: [SOLID_ALPHA, COLLECT],
        flags,
        resources: { limitDepth },
      });
      const technique = combineFeatures(this.parts.technique, own, lists.feature(sampleCount));
      const targets = [{ format: target.color.format, blend: BLEND_OVER }];
      surfaces.draw(pass, view, {
        technique,
        select,
        visible: this.parts.visible,
        targets,
        sampleCount,
        blended: true,
      });
    };
    const rows = { ...band, x: 0, width: view.width };
    lists.clear(view, band);
    const pass = beginScenePass(gpu, target, { depth: 'read-only' });
    pass.setScissorRect(rows.x, rows.y, rows.width, rows.height);
    draw(blended, target.depth);
    if (glass) draw(glass.inner, glass.glassDepth);
    pass.end();
    const area = this.areaOf(Uint32Array.from([...blended, ...(glass?.inner ?? [])]), band);
    if (area) lists.sort(view, area, sampleCount);
  }

  private composite(band: Band): void {
    const { gpu, view, target } = this;
    const viewport = this.areaOf(this.blended, band);
    if (!viewport) return;
    const feature = combineFeatures(
      { ...COMPOSITE, resources: { sceneDepth: target.depth } },
      this.parts.lists.feature(this.sampleCount),
      storableIn(target.color.format),
      viewFeature(gpu, view),
    );
    screenPass(gpu, feature, { target: target.color, viewport, blend: BLEND_OVER });
  }

  /** The part of a band where these instances may show. */
  private areaOf(instances: Uint32Array, band: Band): Rect | undefined {
    const rect = coveredRect(this.view, this.parts.surfaces.table, instances);
    const y = Math.max(rect.y, band.y);
    const height = Math.min(rect.y + rect.height, band.y + band.height) - y;
    return height > 0 ? { ...rect, y, height } : undefined;
  }

  private backdropTexture(label: string): GPUTexture {
    const { width, height } = this.target.color;
    const shape = { size: [width, height], format: 'rgba16float', mipLevelCount: mipCount(width, height) } as const;
    return this.gpu.scratch.get(label, shape);
  }

  private opaqueBackdrop(label: string): GPUTexture {
    const backdrop = this.backdropTexture(label);
    resolve(this.gpu, { texture: this.target.color, samples: 1 }, { target: backdrop });
    generateMipmaps(this.gpu, backdrop);
    return backdrop;
  }
}
