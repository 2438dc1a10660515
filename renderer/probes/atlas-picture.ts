import { Canvas } from '../atlas/canvas.js';
import type { Gpu } from '../gpu/gpu.js';
import { readTexture } from '../gpu/read-texture.js';
import { srgbFromLinear } from '../math/color.js';
import { floatFromHalf } from '../math/half.js';
import type { World } from '../world/world.js';
import type { ProbeAtlas } from './probe-atlas.js';

const LARGEST_SIDE = 4096;

/** The atlas's layers in a grid, each area tone mapped and outlined, and each probe's sharpest one named. */
export async function probeAtlasPicture(
  gpu: Gpu,
  atlas: ProbeAtlas,
  world: World,
  preExposure: number,
): Promise<Canvas> {
  const texture = atlas.texture!;
  const { width, depthOrArrayLayers: layers } = texture;
  const across = Math.ceil(Math.sqrt(layers));
  const zoom = Math.min(Math.max(512 / width, 1), 2 ** Math.floor(Math.log2(LARGEST_SIDE / (width * across))));
  const canvas = new Canvas(width * across * zoom, width * Math.ceil(layers / across) * zoom);
  const entries = [
    { name: 'world', areas: world.map.areas, gain: (world.strength * preExposure) / world.map.preExposure },
    ...atlas.placed.flatMap(({ node, areas, contentAreas, preExposure: stored }) => [
      { name: node.name, areas, gain: preExposure / stored },
      { name: `${node.name} contents`, areas: contentAreas, gain: preExposure / stored },
    ]),
  ];
  for (let layer = 0; layer < layers; layer++) {
    const texels = new Uint16Array(await readTexture(gpu, texture, { width, height: width, layer }));
    const [left, top] = [layer % across, Math.floor(layer / across)].map((cell) => cell * width * zoom);
    for (const { name, areas, gain } of entries) {
      for (const area of areas.filter((each) => each.layer === layer)) {
        const square = { x: left + area.x * zoom, y: top + area.y * zoom, side: Math.max(area.side * zoom, 1) };
        for (let i = 0; i < square.side ** 2; i++) {
          const [x, y] = [i % square.side, Math.floor(i / square.side)];
          const at = ((area.y + Math.floor(y / zoom)) * width + area.x + Math.floor(x / zoom)) * 4;
          const shown = (channel: number): number =>
            255 * srgbFromLinear(1 - 1 / (1 + floatFromHalf(texels[at + channel]) * gain));
          canvas.set(square.x + x, square.y + y, [shown(0), shown(1), shown(2)]);
        }
        canvas.label(square, area === areas[0] ? name : '', [255, 200, 60]);
      }
    }
  }
  return canvas;
}
