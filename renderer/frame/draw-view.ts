// The passes of one view, in order. The picture, each of its samples and each face of a probe go through here.
import { resolve } from '../film/accumulation.js';
import { sortDepth } from '../gpu-scene/draw-list.js';
import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import { storableIn } from '../gpu/common-features.js';
import { combineFeatures, type ShaderFeature } from '../gpu/feature.js';
import { mipCount } from '../gpu/formats.js';
import { BLEND_OVER } from '../gpu/fullscreen.js';
import type { Gpu } from '../gpu/gpu.js';
import { generateMipmaps } from '../gpu/mipmaps.js';
import { screenPass } from '../gpu/screen-pass.js';
import type { Vec3 } from '../math/vector.js';
import { glassFeature, multisampling } from '../shading/lit.js';
import { beginScenePass, DEPTH_FORMAT, type SceneTarget } from '../view/scene-pass.js';
import { viewFeature, viewPlanes, type Size, type View } from '../view/view.js';

/** What lights and surrounds the surfaces of a view. */
export interface ViewParts {
  surfaces: GpuScene;
  /** Lights, shadows and probes. */
  lighting: ShaderFeature;
  /** The fragment stage of surfaces, with the world's occlusion. */
  shading: ShaderFeature;
  /** All of them, unless this says otherwise. */
  opaque?: Uint32Array;
  /** The target holds the depth of the solid ones already. */
  hasDepth?: boolean;
  background?: ShaderFeature;
  ground?: ShaderFeature;
  drawVolumes?(target: SceneTarget): void;
  /** What glass is tinted against where nothing is behind it. */
  behindGlass: Vec3;
  /** What glass shows, for a view that is one tile of a picture. */
  backdrop?: GPUTexture;
}

export function sceneTarget(
  gpu: Gpu,
  label: string,
  { width, height }: Size,
  format: GPUTextureFormat,
  sampleCount = 1,
): SceneTarget {
  const shape = { size: [width, height], sampleCount };
  return {
    color: gpu.scratch.get(`${label} color`, { ...shape, format }),
    depth: gpu.scratch.get(`${label} depth`, { ...shape, format: DEPTH_FORMAT }),
  };
}

/** For a view that shows nothing but meshes. Its size follows their outline, so it is seldom the same twice. */
export function meshTarget(
  gpu: Gpu,
  label: string,
  size: Size,
  format: GPUTextureFormat,
  sampleCount: number,
): SceneTarget {
  const color = gpu.scratch.atLeast(`${label} color`, size.width, size.height, { sampleCount, format });
  return { ...sceneTarget(gpu, label, color, format, sampleCount), size };
}

/** @param until `opaque` stops after those surfaces. `backdrop` stops before the glass and returns what it would show. */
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
  const drawSurfaces = (select: Uint32Array, how: { blended?: boolean; glass?: ShaderFeature }, clear = {}): void => {
    const pass = beginScenePass(gpu, target, clear);
    const technique = combineFeatures(
      parts.shading,
      everywhere,
      how.glass,
      sampleCount > 1 ? multisampling(gpu) : undefined,
    );
    const targets = [{ format, ...(how.blended && { blend: BLEND_OVER }) }];
    surfaces.draw(pass, view, { technique, select, targets, sampleCount, blended: how.blended });
    pass.end();
  };
  const { glass, behindGlass, beforeGlass } = sortSeeThrough(surfaces, view);

  // Nothing is below the ground, so it goes down first, like the world, and surfaces simply cover it.
  if (background) screenPass(gpu, onScreen(background), { target: target.color });
  if (ground) screenPass(gpu, onScreen(ground), { target: target.color, blend: background && BLEND_OVER });
  drawSurfaces(
    parts.opaque ?? surfaces.instancesOf('opaque'),
    {},
    { depth: !parts.hasDepth, color: !background && !ground },
  );
  if (until === 'opaque') return target.color;
  // Volumes end at opaque surfaces. Blended ones apply the fog in front of them themselves.
  parts.drawVolumes?.(target);
  if (behindGlass.length > 0) drawSurfaces(behindGlass, { blended: true });
  if (until === 'backdrop') return makeBackdrop(gpu, target.color);
  if (glass.length > 0) {
    drawSurfaces(glass, {
      glass: glassFeature(gpu, parts.backdrop ?? makeBackdrop(gpu, target.color), parts.behindGlass),
    });
  }
  if (beforeGlass.length > 0) drawSurfaces(beforeGlass, { blended: true });
  return target.color;
}

/** Glass shows only what was drawn before it, so blended surfaces go before or after by their distance. */
function sortSeeThrough(surfaces: GpuScene, view: View): Record<'glass' | 'behindGlass' | 'beforeGlass', Uint32Array> {
  const depthOf = (instance: number): number => sortDepth(surfaces.table, view, instance);
  const allGlass = surfaces.instancesOf('transmissive');
  const nearestGlass = allGlass.reduce((nearest, instance) => Math.min(nearest, depthOf(instance)), Infinity);
  const blended = surfaces.instancesOf('blended');
  return {
    glass: surfaces.table.cull(viewPlanes(view), allGlass),
    behindGlass: blended.filter((instance) => depthOf(instance) >= nearestGlass),
    beforeGlass: blended.filter((instance) => depthOf(instance) < nearestGlass),
  };
}

function makeBackdrop(gpu: Gpu, color: GPUTexture): GPUTexture {
  const { width, height } = color;
  const shape = { size: [width, height], format: 'rgba16float', mipLevelCount: mipCount(width, height) } as const;
  const target = gpu.scratch.get('backdrop', shape);
  resolve(gpu, { texture: color, samples: 1 }, { target });
  generateMipmaps(gpu, target);
  return target;
}
