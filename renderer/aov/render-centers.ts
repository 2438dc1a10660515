import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import { shaderFeature } from '../gpu/feature.js';
import type { Rect } from '../gpu/fullscreen.js';
import type { Gpu } from '../gpu/gpu.js';
import { readRows } from '../gpu/read-texture.js';
import { wgsl } from '../gpu/shader-builder.js';
import type { View } from '../view/view.js';
import { drawTile, wordsOf } from './draw-tile.js';
import { NORMAL_UNIT, type PixelCenters } from './pixel-centers.js';

const CODE = [wgsl(import.meta.url, 'pixel-centers.wgsl'), `const NORMAL_UNIT = ${NORMAL_UNIT}.0;`];

/** Fills one tile of `centers`. All of its passes come from one draw, so they always describe the same hit. */
export async function renderCenters(
  gpu: Gpu,
  surfaces: GpuScene,
  view: View,
  rect: Rect,
  centers: PixelCenters,
): Promise<void> {
  const { normals, albedo, uv } = centers;
  const flags = { NORMAL_PASS: normals.length > 0, ALBEDO_PASS: albedo.length > 0 };
  const extras = [
    { format: 'rgba16uint' as const, values: normals },
    { format: 'rgba16float' as const, values: albedo },
  ].filter(({ values }) => values.length > 0);
  const [hits, ...textures] = drawTile(gpu, surfaces, view, ['rgba32uint', ...extras.map(({ format }) => format)], {
    technique: shaderFeature('pixel centers', { code: CODE, flags: { ...flags, IDS: true } }),
    needs: extras.length > 0 || uv.length > 0 ? undefined : 'normals',
  });

  const firstPixel = (row: number): number => (rect.y + row) * centers.width + rect.x;
  await readRows(gpu, hits, rect, (row, y) => storeHits(wordsOf(row), centers, firstPixel(y)));
  for (const [index, { values }] of extras.entries()) {
    await readRows(gpu, textures[index], rect, (row, y) => new Uint8Array(values.buffer, 8 * firstPixel(y)).set(row));
  }
}

function storeHits(words: Uint32Array, { nodes, depth, uv }: PixelCenters, firstPixel: number): void {
  const floats = new Float32Array(words.buffer, words.byteOffset, words.length);
  for (let at = 0, pixel = firstPixel; at < words.length; at += 4, pixel++) {
    if (words[at] === 0) continue;
    nodes[pixel] = words[at];
    if (depth.length > 0) depth[pixel] = floats[at + 1];
    if (uv.length > 0) {
      uv[2 * pixel] = floats[at + 2];
      uv[2 * pixel + 1] = floats[at + 3];
    }
  }
}
