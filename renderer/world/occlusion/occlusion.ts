// The world's shadow: how much of the world's light reaches what a view sees.
//
// Small depth maps from a few dozen directions are drawn once for a scene (sky-maps.ts). Each view then tests a small
// copy of itself against them, blurs the result, and looks it up by depth. Where there are many directions, neighbouring
// texels test different subsets of them, which the blur puts together (Keller and Heidrich 2001, "Interleaved Sampling").
// A view costs one more draw of its meshes and one to four fetches for each texel and direction, or nothing at all if no
// surface can hide the sky from another.
import type { GpuScene } from '../../gpu-scene/gpu-scene.js';
import { combineFeatures, shaderFeature, type ShaderFeature } from '../../gpu/feature.js';
import type { Gpu } from '../../gpu/gpu.js';
import { screenPass } from '../../gpu/screen-pass.js';
import { wgsl } from '../../gpu/shader-builder.js';
import { struct } from '../../gpu/struct.js';
import { fillTexture } from '../../gpu/texture-uploads.js';
import { halfFromFloat } from '../../math/half.js';
import { clamp } from '../../math/vector.js';
import { beginScenePass, DEPTH_FORMAT } from '../../view/scene-pass.js';
import { depthRange, viewFeature, type View } from '../../view/view.js';
import type { SkyMaps } from './sky-maps.js';

const code = (name: string): string => wgsl(import.meta.url, `${name}.wgsl`);
const NORMALS = shaderFeature('normals', { code: [code('normals')], flags: { MOSTLY_SOLID_PARTS: true } });
const [MEASURE, BLUR, DEPTH_MATCH, LOOKUP] = ['measure', 'blur', 'depth-match', 'lookup'].map(code);

/** The directions from `first` to `end`, for every texel at `phase` in a cell of `stride`. Its block starts at `corner`. */
const SUBSET = struct('Subset', { corner: 'vec2f', stride: 'vec2f', phase: 'vec2f', first: 'u32', end: 'u32' });
const BLUR_STEP = struct('Blur', { axis: 'vec2f', size: 'vec2f', stride: 'vec2f', block: 'vec2f', radius: 'f32' });
/** A texel that the blur cannot help, as on a wire, must do with its own subset. */
const FEWEST_DIRECTIONS = 12;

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

function openSky(gpu: Gpu): GPUTexture {
  const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
  const texture = gpu.device.createTexture({ size: [1, 1], format: 'rgba16float', usage });
  fillTexture(gpu, texture, new Uint8Array(Uint16Array.from([1, 1, 0, 0], halfFromFloat).buffer));
  return texture;
}

/** Hides nothing, and has the code of one that does. */
export const placeholderOcclusion = (gpu: Gpu): Occlusion =>
  lookup(
    gpu,
    gpu.keep('open sky', () => openSky(gpu)),
    [0, 1, 0],
  );

interface Measurement {
  feature: ShaderFeature;
  directions: number;
  /** The cell of texels that share the directions among them. */
  stride: [number, number];
  match: number[];
  /** Of the blur, in texels. */
  radius: number;
}

/** Measures into a texture with this label, and blurs it. */
function measure(gpu: Gpu, label: string, view: View, how: Measurement): GPUTexture {
  const { directions, stride, match, radius } = how;
  const size = [view.width, view.height];
  const block = size.map((side, axis) => Math.ceil(side / stride[axis]));
  const texture = (name: string, size: number[]): GPUTexture => gpu.scratch.get(name, { size, format: 'rgba16float' });
  const blocks = texture(`${label} subsets`, [block[0] * stride[0], block[1] * stride[1]]);
  const subsets = stride[0] * stride[1];
  // One draw for each subset keeps the loop over directions the same for all its texels, which is several times as fast.
  for (let index = 0; index < subsets; index++) {
    const phase = [index % stride[0], Math.floor(index / stride[0])];
    const corner = [phase[0] * block[0], phase[1] * block[1]];
    const [first, end] = [index, index + 1].map((i) => Math.round((i * directions) / subsets));
    const resources = { subset: gpu.uniforms(SUBSET.pack({ corner, stride, phase, first, end })) };
    const subset = shaderFeature('subset', { code: [SUBSET], resources });
    screenPass(gpu, combineFeatures(how.feature, subset, viewFeature(gpu, view), depthMatch(gpu, match)), {
      target: blocks,
      viewport: { x: corner[0], y: corner[1], width: block[0], height: block[1] },
    });
  }

  const blur = (measured: GPUTexture, axis: number[], stride: number[], target: GPUTexture): GPUTexture => {
    const resources = { measured, blur: gpu.uniforms(BLUR_STEP.pack({ axis, size, stride, block, radius })) };
    const feature = shaderFeature('blur', { code: [BLUR_STEP, BLUR], resources });
    screenPass(gpu, combineFeatures(feature, depthMatch(gpu, match)), { target });
    return target;
  };
  return blur(blur(blocks, [1, 0], stride, texture(`${label} blur`, size)), [0, 1], [1, 1], texture(label, size));
}

/** @param view The whole picture, at the size to measure at. */
export function measureOcclusion(gpu: Gpu, surfaces: GpuScene, maps: SkyMaps, view: View, label: string): Occlusion {
  if (maps.empty) return placeholderOcclusion(gpu);
  const size = [view.width, view.height];
  const normals = gpu.scratch.get(`${label} normals`, { size, format: 'rgb10a2unorm' });
  const depths = gpu.scratch.get(`${label} depths`, { size, format: DEPTH_FORMAT });
  const shapes = { select: surfaces.occluders, needs: 'normals', coarse: { pixels: 0.25, views: 1 } } as const;
  const visible = surfaces.visibleParts(view, shapes);
  const pass = beginScenePass(gpu, { color: normals, depth: depths }, { color: true, depth: true });
  surfaces.draw(pass, view, { ...shapes, visible, technique: NORMALS, targets: [{ format: normals.format }] });
  pass.end();

  // Puts the furthest surface well inside half floats, and leaves room for very near ones.
  const depthScale = 1024 / Math.max(depthRange(view, surfaces.bounds)[1], 1e-9);
  const match = view.perspective ? [depthScale, 0, 1 / view.fx] : [depthScale, depthScale / view.fx, 0];
  const feature = shaderFeature('measure', { code: [MEASURE], resources: { normals, depths } });
  const radius = maps.soft ? clamp(Math.round(view.height / 96), 1, 4) : 2;
  // Jittered lookups are noisy, and each halving of them needs a wider blur. Indoors, few directions reach a texel at all.
  const blurred = maps.soft ? 2 ** (radius - 2) : 2;
  const subsets = maps.seenFromInside ? 1 : Math.min(maps.count / FEWEST_DIRECTIONS, blurred);
  const occlusion = measure(gpu, label, view, {
    feature: combineFeatures(feature, maps.feature),
    directions: maps.count,
    stride: [subsets >= 2 ? 2 : 1, subsets >= 4 ? 2 : 1],
    match,
    radius,
  });
  return lookup(gpu, occlusion, match);
}
