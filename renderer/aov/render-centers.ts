// Records what the ray through each pixel's centre hits.
import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import { combineFeatures, shaderFeature, type ShaderFeature } from '../gpu/feature.js';
import { texelBytes } from '../gpu/formats.js';
import type { Gpu } from '../gpu/gpu.js';
import { readRows, readTexture } from '../gpu/read-texture.js';
import { wgsl } from '../gpu/shader-builder.js';
import { isResampled, perLens, pinholesOf } from '../lens/pinholes.js';
import { mapRays, planDraws, type RayMap, type ShiftedDraw } from '../lens/sample-map.js';
import type { Camera } from '../scene/camera.js';
import { cameraView, pictureTiles, type Size, type View } from '../view/view.js';
import { drawTile, wordsOf } from './draw-tile.js';
import { CENTER_TARGETS, NORMAL_UNIT, PixelCenters, type CenterBuffer } from './pixel-centers.js';

/** What the data passes of one job draw with. */
export interface DrawContext {
  gpu: Gpu;
  surfaces: GpuScene;
  checkStop(): void;
}

interface CenterRequest {
  camera: Camera;
  size: Size;
  buffers: Iterable<CenterBuffer>;
  /** For a resampled picture: see `planDraws`. */
  shifts?: number;
  /** For the buffers `later` and `earlier`. */
  displacements?: ShaderFeature;
}

const CODE = [wgsl(import.meta.url, 'pixel-centers.wgsl'), `const NORMAL_UNIT = ${NORMAL_UNIT}.0;`];
/** What WebGPU lets one draw write to a pixel. */
const BYTES_PER_DRAW = 32;
/** The share by which depth may change on the way from a drawn point to a pixel's ray. */
const EDGE_ON = 0.1;
const FROM_MATERIAL: CenterBuffer[] = ['uv', 'normals', 'albedo'];

const bytesOf = (buffer: CenterBuffer): number => texelBytes(CENTER_TARGETS[buffer].format);

export function centersTechnique(buffers: CenterBuffer[]): ShaderFeature {
  const targets = Object.assign({}, ...buffers.map((buffer) => CENTER_TARGETS[buffer].flags));
  return shaderFeature('pixel centers', { code: CODE, flags: { ...targets, IDS: true } });
}

/** Draws a view as few times as its buffers allow. Every draw finds the same hits. */
async function drawBuffers(
  { gpu, surfaces, checkStop }: DrawContext,
  view: View,
  buffers: CenterBuffer[],
  displacements: ShaderFeature | undefined,
  read: (buffer: CenterBuffer, texture: GPUTexture) => Promise<void>,
): Promise<void> {
  const groups: CenterBuffer[][] = [[]];
  for (const buffer of buffers) {
    const used = groups.at(-1)!.reduce((sum, each) => sum + bytesOf(each), 0);
    if (used + bytesOf(buffer) > BYTES_PER_DRAW) groups.push([]);
    groups.at(-1)!.push(buffer);
  }
  for (const group of groups) {
    checkStop();
    const displaces = group.includes('later') || group.includes('earlier');
    const formats = group.map((buffer) => CENTER_TARGETS[buffer].format);
    const textures = drawTile(gpu, surfaces, view, formats, {
      technique: combineFeatures(centersTechnique(group), displaces ? displacements : undefined),
      needs: group.some((buffer) => FROM_MATERIAL.includes(buffer)) ? undefined : 'normals',
    });
    for (const [index, buffer] of group.entries()) await read(buffer, textures[index]);
  }
}

export async function renderCenters(context: DrawContext, request: CenterRequest): Promise<PixelCenters> {
  const { gpu, surfaces } = context;
  const { camera, size } = request;
  if (isResampled(camera)) return resampleCenters(context, request);
  const centers = new PixelCenters(size.width, size.height, new Set(request.buffers));
  for (const rect of pictureTiles(size.width, size.height)) {
    const view = cameraView(camera, size, surfaces.bounds, { rect });
    await drawBuffers(context, view, centers.buffers, request.displacements, (buffer, texture) => {
      const bytes = new Uint8Array(centers[buffer].buffer);
      return readRows(gpu, texture, rect, (row, y) =>
        bytes.set(row, ((rect.y + y) * size.width + rect.x) * bytesOf(buffer)),
      );
    });
  }
  return centers;
}

const planned = perLens((camera, size) => ({ map: mapRays(camera, size), draws: new Map<number, ShiftedDraw[]>() }));

async function resampleCenters(context: DrawContext, request: CenterRequest): Promise<PixelCenters> {
  const { camera, size, shifts = 1 } = request;
  const wanted = new Set(request.buffers);
  if (wanted.has('depth')) wanted.add('slopes');
  const centers = new PixelCenters(size.width, size.height, wanted);
  const pinholes = pinholesOf(camera, size);
  const { map, draws } = planned(camera, size);
  if (!draws.has(shifts)) draws.set(shifts, planDraws(map, pinholes[0].size, shifts));
  for (const draw of draws.get(shifts)!) {
    const pinhole = pinholes[draw.pinhole];
    const view = cameraView(pinhole.camera, pinhole.size, context.surfaces.bounds, draw);
    await drawBuffers(context, view, centers.buffers, request.displacements, async (buffer, texture) =>
      takePixels(wordsOf(centers[buffer]), new Uint32Array(await readTexture(context.gpu, texture)), draw, map),
    );
    if (wanted.has('depth')) moveDepthsToRays(centers, draw, map);
  }
  return centers;
}

function takePixels(into: Uint32Array, tile: Uint32Array, { rect, pixels }: ShiftedDraw, { places }: RayMap): void {
  const words = tile.length / (rect.width * rect.height);
  for (const pixel of pixels) {
    const from = (Math.floor(places[3 * pixel + 1]) - rect.y) * rect.width + Math.floor(places[3 * pixel]) - rect.x;
    for (let word = 0; word < words; word++) into[pixel * words + word] = tile[from * words + word];
  }
}

/** Follows the plane of the triangle that was hit, from the point that was drawn to the pixel's own ray. */
function moveDepthsToRays({ nodes, depth, slopes }: PixelCenters, { jitter, pixels }: ShiftedDraw, map: RayMap): void {
  const { places } = map;
  for (const pixel of pixels) {
    if (nodes[pixel] === 0) continue;
    const dx = (places[3 * pixel] % 1) - 0.5 - jitter[0];
    const dy = (places[3 * pixel + 1] % 1) - 0.5 - jitter[1];
    const ratio = 1 + depth[pixel] * (slopes[2 * pixel] * dx + slopes[2 * pixel + 1] * dy);
    // The plane of a triangle that is seen edge-on leads far from the triangle itself.
    const isTrusted = Math.abs(ratio - 1) < EDGE_ON;
    depth[pixel] /= (isTrusted ? ratio : 1) * places[3 * pixel + 2];
  }
}
