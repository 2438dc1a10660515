// The light that reaches the volumes in view from surfaces, and the share of the world's light that surfaces let
// through. It is gathered on a coarse grid over the view's frustum (Wronski 2014, "Volumetric Fog").
import { combineFeatures, shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import { wgsl } from '../gpu/shader-builder.js';
import { struct } from '../gpu/struct.js';
import type { Box } from '../math/box.js';
import { depthRange, shrinkView, viewFeature, type View } from '../view/view.js';
import { GATHER_POINT, gatherRound, SCATTERED_RAYS, type Gathering } from './gather.js';
import { kernel } from './kernels.js';
import { DIFFUSE_SPREAD, dispatch } from './wavefront.js';

const SLICES = 16;
const COLUMNS = 768;
/** Slices deepen in proportion to their distance. The first starts no nearer than the last over 2 to this power. */
const MOST_OCTAVES = 8;
const FOG = struct('Fog', { near: 'f32', octaves: 'f32', scale: 'f32', rays: 'f32' });
const SHARED = [FOG, `@bind(pass) var<uniform> fog: Fog;\nconst FOG_SLICES = ${SLICES}.0;`];
const POINTS = kernel(['fog-points', 'camera-rays'], [...SHARED, GATHER_POINT]);
const STORE = kernel(['fog-store'], [...SHARED, GATHER_POINT]);
const LOOKUP = [...SHARED, wgsl(import.meta.url, 'in-fog.wgsl')];

/** Gives a maker of `tracedFogLight`, whose result is valid until the next submit. */
export async function traceFog(
  gathering: Gathering,
  whole: View,
  volumes: Box,
  rounds: number,
  seed: number,
): Promise<() => ShaderFeature> {
  const { wavefront } = gathering;
  const { gpu } = wavefront;
  const view = shrinkView(whole, COLUMNS, COLUMNS);
  const [nearest, furthest] = depthRange(view, volumes);
  const far = Math.max(furthest, 1e-9);
  const near = Math.max(nearest, far * 2 ** -MOST_OCTAVES);
  const settings = FOG.pack({
    near,
    octaves: Math.log2(far / near) + 1e-3,
    scale: whole.preExposure ?? 1,
    rays: rounds * SCATTERED_RAYS,
  });
  const size = [view.width, view.height];
  const columns = view.width * view.height;
  const points = wavefront.buffer('fog points', columns * SLICES * GATHER_POINT.bytes);

  const place = (): ShaderFeature =>
    combineFeatures(POINTS({ points, fog: gpu.uniforms(settings) }), viewFeature(gpu, view));
  wavefront.run(place(), { count: columns, size });
  await wavefront.trace(columns, DIFFUSE_SPREAD);
  wavefront.run(place(), { count: columns * SLICES, size, depth: 1 });
  for (let round = 0; round < rounds; round++) {
    await gatherRound(gathering, points, { width: view.width, height: view.height * SLICES }, seed * rounds + round);
  }

  const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.STORAGE_BINDING;
  const fogLight = gpu.scratch.get('fog light', {
    size: [...size, SLICES],
    dimension: '3d',
    format: 'rgba16float',
    usage,
  });
  dispatch(gpu, STORE({ points, fogOut: fogLight, fog: gpu.uniforms(settings) }), { count: columns * SLICES, size });
  return () =>
    shaderFeature('traced fog', {
      code: LOOKUP,
      flags: { TRACED_FOG: true },
      resources: { fogLight, fog: gpu.uniforms(settings) },
    });
}
