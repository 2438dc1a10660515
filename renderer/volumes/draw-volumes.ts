import type { Quality } from '../document/quality.js';
import { combineFeatures, shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import { BLEND_OVER, type Rect } from '../gpu/fullscreen.js';
import type { Gpu } from '../gpu/gpu.js';
import type { Resources } from '../gpu/program.js';
import { screenPass } from '../gpu/screen-pass.js';
import { struct, type StructValue } from '../gpu/struct.js';
import { boxCorners, boxOfPoints } from '../math/box.js';
import { LARGEST_HALF } from '../math/half.js';
import { transformPoint } from '../math/matrix.js';
import { clamp } from '../math/vector.js';
import { toViewSpace, viewFeature, VIEW_CODE, type View } from '../view/view.js';
import { GATHER_CODE, MARCH_CODE, volumeWgsl } from './volume-code.js';
import type { VolumeRecord } from './volume-table.js';

const FIELDS = {
  /** Texels to a pixel of the view. */
  scale: 'vec2f',
  filterAxis: 'vec2f',
  /** The depth of the furthest volume. */
  furthest: 'f32',
  /** The most that the colour target can hold. */
  brightest: 'f32',
  interleaved: 'u32',
  nearerSamples: 'u32',
} as const;
const LIGHT_BUFFER = struct('LightBuffer', FIELDS);

const LIGHT_TEXELS = [LIGHT_BUFFER, volumeWgsl('light-texels')];
const SCENE_DEPTH = volumeWgsl('scene-depth');
const LIGHT_PASS = [...MARCH_CODE, ...GATHER_CODE, ...LIGHT_TEXELS, SCENE_DEPTH, volumeWgsl('light-pass')];
const LIGHT_FILTER = [...VIEW_CODE, ...LIGHT_TEXELS, volumeWgsl('light-filter')];
const COMPOSITE = [...MARCH_CODE, ...LIGHT_TEXELS, SCENE_DEPTH, volumeWgsl('composite')];

/** From this many samples on, each texel has enough of its own and borrows none from its neighbours. */
const ENOUGH_SAMPLES = 32;
/** The filter's window must fit. */
const SMALLEST_SIDE = 8;

export interface VolumeTarget {
  view: View;
  color: GPUTexture;
  depth: GPUTexture;
}

export interface VolumeDraw {
  records: VolumeRecord[];
  resources: Resources;
  /** The expressions of the volumes that have a `graph`. */
  exact?: ShaderFeature;
  lighting: ShaderFeature;
  quality: Quality['volumes'];
}

/** The pixels that volumes may cover and the depth at which they end, or undefined if none is in view. */
function coverage(view: View, records: VolumeRecord[]): { viewport: Rect; furthest: number } | undefined {
  const corners = records.flatMap(({ node, low, high }) =>
    boxCorners({ min: low, max: high }).map((corner) =>
      toViewSpace(view, transformPoint(node.worldFromVolume, corner)),
    ),
  );
  const { min, max } = boxOfPoints(
    corners.map(([x, y, z]) => {
      const spread = view.perspective ? z : 1;
      return [view.cx + (view.fx * x) / spread, view.cy + (view.fy * y) / spread, z];
    }),
  );
  if (!(max[2] > view.near)) return undefined;
  const surrounds = view.perspective && min[2] <= 0;
  const [[x, right], [y, bottom]] = [view.width, view.height].map((side, axis) =>
    surrounds ? [0, side] : [clamp(Math.floor(min[axis]), 0, side), clamp(Math.ceil(max[axis]), 0, side)],
  );
  if (right <= x || bottom <= y) return undefined;
  return { viewport: { x, y, width: right - x, height: bottom - y }, furthest: max[2] };
}

/** The buffer follows the picture's size only loosely: a small picture's is finer than its pixels. */
function lightBufferSize(view: View, { lightSide, leastLightScale, mostLightScale }: Quality['volumes']): number[] {
  const { picture = view } = view;
  const scale = clamp(lightSide / Math.sqrt(picture.width * picture.height), leastLightScale, mostLightScale);
  return [view.width, view.height].map((side) => clamp(Math.ceil(side * scale), SMALLEST_SIDE, 8192));
}

/** Records the passes that gather light in the volumes, filter it, and lay the volumes over `color`. */
export function drawVolumes(gpu: Gpu, { view, color, depth }: VolumeTarget, draw: VolumeDraw): void {
  const { records, lighting, exact } = draw;
  const covered = coverage(view, records);
  if (!covered) return;
  const size = lightBufferSize(view, draw.quality);
  const interleaved = (view.sampleCount ?? 1) < ENOUGH_SAMPLES;
  const MULTISAMPLED = depth.sampleCount > 1;
  const ONE_VOLUME = records.length === 1;
  const shared = {
    scale: [size[0] / view.width, size[1] / view.height],
    furthest: covered.furthest,
    brightest: color.format === 'rgba16float' ? LARGEST_HALF : 1e30,
    interleaved: Number(interleaved),
  };
  const viewing = viewFeature(gpu, view);
  const bind = (feature: ShaderFeature, incident?: GPUTexture, own?: StructValue<typeof FIELDS>): ShaderFeature => {
    const lightBuffer = gpu.uniforms(LIGHT_BUFFER.pack({ ...shared, ...own }));
    const resources = { ...draw.resources, ...feature.resources, sceneDepth: depth, incident, lightBuffer };
    return combineFeatures({ ...feature, resources }, viewing);
  };
  const buffer = (label: string, texels = size): GPUTexture =>
    gpu.scratch.get(label, { size: texels, format: 'rgba32float' });

  const scatters = records.some((record) => record.scatters);
  // Volumes that only absorb and emit multiply whatever this holds by zero, so it is never drawn to.
  const incident = scatters ? buffer('volume light') : buffer('no volume light', [1, 1]);
  const VARYING_MEDIA = records.some(({ varies }) => varies);
  if (scatters) {
    const flags = { MULTISAMPLED, ONE_VOLUME, GATHER_LIGHT: true, BAKED_MEDIA: VARYING_MEDIA };
    const gather = shaderFeature('volume light', { code: LIGHT_PASS, flags });
    screenPass(gpu, bind(combineFeatures(lighting, gather)), { target: incident });
  }
  if (scatters && interleaved) {
    const filter = shaderFeature('volume light filter', { code: LIGHT_FILTER });
    const halfway = buffer('volume light, half filtered');
    screenPass(gpu, bind(filter, incident, { filterAxis: [1, 0] }), { target: halfway });
    screenPass(gpu, bind(filter, halfway, { filterAxis: [0, 1] }), { target: incident });
  }

  const BAKED_MEDIA = records.some(({ varies, graph }) => varies && !graph);
  const flags = { MULTISAMPLED, ONE_VOLUME, VARYING_MEDIA, BAKED_MEDIA, BAKED_EMISSION: BAKED_MEDIA };
  const composite = combineFeatures(exact, shaderFeature('volumes', { code: COMPOSITE, flags }));
  const where = { target: color, blend: BLEND_OVER, viewport: covered.viewport };
  for (const nearerSamples of MULTISAMPLED ? [0, 1] : [0]) {
    screenPass(gpu, bind(composite, incident, { nearerSamples }), where);
  }
}
