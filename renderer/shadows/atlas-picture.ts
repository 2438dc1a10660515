import { Canvas, type Rgb } from '../atlas/canvas.js';
import type { Gpu } from '../gpu/gpu.js';
import { readTexture } from '../gpu/read-texture.js';
import { clamp } from '../math/vector.js';
import type { PlacedTile } from './plan-shadows.js';
import type { Shadows } from './shadows.js';

const FACES = ['+x', '-x', '+y', '-y', '-z', '+z'];
const COLORS: Rgb[] = [[255, 200, 60], [90, 200, 255], [255, 120, 150], [130, 230, 120], [200, 150, 255]]; // prettier-ignore

/** The atlas of point and spot lights and that of suns, side by side. Nearer casters are brighter. */
export async function shadowAtlasPicture(gpu: Gpu, { plan, atlases }: Shadows): Promise<Canvas> {
  const kinds = (['local', 'sun'] as const).filter((kind) => plan!.layouts[kind].squares.size > 0);
  const side = clamp(Math.max(0, ...kinds.map((kind) => plan!.layouts[kind].side)), 512, 4096);
  const canvas = new Canvas(side * Math.max(kinds.length, 1), side);
  for (const [column, kind] of kinds.entries()) {
    const texture = atlases[kind].texture!;
    const depths = new Float32Array(await readTexture(gpu, texture));
    const zoom = side / texture.width;
    for (const tile of plan!.tiles.filter((each) => each.kind === kind && each.square)) {
      const { x, y, side: tileSide } = tile.square!;
      const square = { x: x * zoom + column * side, y: y * zoom, side: tileSide * zoom };
      const depthAt = (i: number): number =>
        depths[
          (y + Math.floor(Math.floor(i / square.side) / zoom)) * texture.width +
            x +
            Math.floor((i % square.side) / zoom)
        ];
      const shown = Float32Array.from({ length: square.side ** 2 }, (_, i) => depthAt(i));
      const nearest = shown.reduce((most, depth) => Math.max(most, depth), 1e-30);
      shown.forEach((depth, i) => {
        const grey = depth > 0 ? 50 + 190 * (depth / nearest) : 0;
        canvas.set(square.x + (i % square.side), square.y + Math.floor(i / square.side), [grey, grey, grey]);
      });
      canvas.label(
        square,
        labelOf(tile, plan!.shadows[tile.shadowIndex]!.layout),
        COLORS[tile.lightIndex % COLORS.length],
      );
    }
  }
  return canvas;
}

function labelOf({ light, slot }: PlacedTile, layout: string): string {
  return layout === 'single' ? light.name : `${light.name} ${layout === 'cube' ? FACES[slot] : slot}`;
}
