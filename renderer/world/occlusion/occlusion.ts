// How much of the world's light reaches what a view sees. It varies slowly, so it is measured at a low resolution,
// blurred, and then looked up by depth.
import type { GpuScene } from '../../gpu-scene/gpu-scene.js';
import { combineFeatures, shaderFeature, type ShaderFeature } from '../../gpu/feature.js';
import type { Gpu } from '../../gpu/gpu.js';
import { screenPass } from '../../gpu/screen-pass.js';
import { wgsl } from '../../gpu/shader-builder.js';
import { clamp } from '../../math/vector.js';
import { beginScenePass, DEPTH_FORMAT } from '../../view/scene-pass.js';
import { depthRange, viewFeature, type View } from '../../view/view.js';
import type { SkyMaps } from './sky-maps.js';

const code = (name: string): string => wgsl(import.meta.url, `${name}.wgsl`);
const NORMALS = shaderFeature('normals', { code: [code('normals')], flags: { MOSTLY_SOLID_PARTS: true } });
const [MEASURE, BLUR, DEPTH_MATCH, LOOKUP] = ['measure', 'blur', 'depth-match', 'lookup'].map(code);

/** Gives `worldVisibility(point)`, valid until the next submit. */
export type Occlusion = () => ShaderFeature;

export const NO_OCCLUSION: Occlusion = () => shaderFeature('no occlusion', { code: [LOOKUP] });

const depthMatch = (gpu: Gpu, values: number[]): ShaderFeature =>
  shaderFeature('depth match', {
    code: [DEPTH_MATCH],
    resources: { occlusionDepthScale: gpu.uniforms(Float32Array.of(...values, 0).buffer) },
  });

const lookup =
  (gpu: Gpu, occlusion: GPUTexture, match: number[]): Occlusion =>
  () =>
    combineFeatures(
      shaderFeature('occlusion', { code: [LOOKUP], flags: { OCCLUSION: true }, resources: { occlusion } }),
      depthMatch(gpu, match),
    );

/** Measures nothing, and has the code of one that does. */
export const placeholderOcclusion = (gpu: Gpu): Occlusion =>
  lookup(gpu, gpu.scratch.get('no occlusion', { size: [1, 1], format: 'rgba16float' }), [0, 1, 0]);

/** Measures into a texture with this label, and blurs it by `radius` texels. */
function measure(
  gpu: Gpu,
  label: string,
  view: View,
  feature: ShaderFeature,
  match: number[],
  radius: number,
): GPUTexture {
  const shape = { size: [view.width, view.height], format: 'rgba16float' } as const;
  const [result, between] = [gpu.scratch.get(label, shape), gpu.scratch.get(`${label} blur`, shape)];
  screenPass(gpu, combineFeatures(feature, viewFeature(gpu, view), depthMatch(gpu, match)), { target: result });
  for (const [measured, target, x, y] of [
    [result, between, 1, 0],
    [between, result, 0, 1],
  ] as const) {
    const resources = { measured, blurStep: gpu.uniforms(Float32Array.of(x, y, radius, 0).buffer) };
    screenPass(gpu, combineFeatures(shaderFeature('blur', { code: [BLUR], resources }), depthMatch(gpu, match)), {
      target,
    });
  }
  return result;
}

/** @param view The whole picture, at the size to measure at. */
export function measureOcclusion(gpu: Gpu, surfaces: GpuScene, maps: SkyMaps, view: View, label: string): Occlusion {
  const size = [view.width, view.height];
  const normals = gpu.scratch.get(`${label} normals`, { size, format: 'rgb10a2unorm' });
  const depths = gpu.scratch.get(`${label} depths`, { size, format: DEPTH_FORMAT });
  const pass = beginScenePass(gpu, { color: normals, depth: depths }, { color: true, depth: true });
  const targets = [{ format: normals.format }];
  surfaces.draw(pass, view, {
    technique: NORMALS,
    select: surfaces.occluders,
    needs: 'normals',
    targets,
    coarse: { pixels: 0.25, views: 1 },
  });
  pass.end();

  // Puts the furthest surface well inside half floats, and leaves room for very near ones.
  const depthScale = 1024 / Math.max(depthRange(view, surfaces.bounds)[1], 1e-9);
  const match = view.perspective ? [depthScale, 0, 1 / view.fx] : [depthScale, depthScale / view.fx, 0];
  const feature = shaderFeature('measure', { code: [MEASURE], resources: { normals, depths } });
  const occlusion = measure(
    gpu,
    label,
    view,
    combineFeatures(feature, maps.feature),
    match,
    maps.soft ? clamp(Math.round(view.height / 96), 1, 4) : 2,
  );
  return lookup(gpu, occlusion, match);
}

/** The same for the ground plane, which `plane` declares. The visibility is in the texture's first channel. */
export function measureGroundOcclusion(gpu: Gpu, maps: SkyMaps, view: View, plane: ShaderFeature): GPUTexture {
  const feature = shaderFeature('measure', { code: [MEASURE], flags: { GROUND: true } });
  return measure(gpu, 'ground occlusion', view, combineFeatures(feature, maps.feature, plane), [1, 1, 0], 5);
}
