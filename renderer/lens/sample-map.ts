// Data is never blended, so each pixel of a resampled picture takes it from one point of a pinhole view. Drawing that
// view several times, shifted by parts of a pixel, puts such a point close to every pixel's own ray.
import type { Rect } from '../gpu/fullscreen.js';
import type { Camera } from '../scene/camera.js';
import { pictureTiles, type Size } from '../view/view.js';
import { facing, locateIn, pinholesOf } from './pinholes.js';
import { projectionOf } from './projection.js';

/** Where the ray through one point of each pixel meets the pinhole that faces it. */
export interface RayMap {
  /** The index of the pinhole, or -1 for a pixel with no ray. */
  pinhole: Int8Array;
  /** For each pixel, the three numbers of `locateIn`. */
  places: Float32Array;
}

/** @param offset From each pixel's centre. */
export function mapRays(camera: Camera, size: Size, offset: readonly number[] = [0, 0]): RayMap {
  const pinholes = pinholesOf(camera, size);
  const { unproject } = projectionOf(camera);
  const count = size.width * size.height;
  const map = { pinhole: new Int8Array(count).fill(-1), places: new Float32Array(3 * count) };
  const [ray, at] = [new Float64Array(3), new Float64Array(3)];
  for (let y = 0, pixel = 0; y < size.height; y++) {
    for (let x = 0; x < size.width; x++, pixel++) {
      if (!unproject(x + 0.5 + offset[0], y + 0.5 + offset[1], 1, ray)) continue;
      const index = facing(pinholes, ray);
      locateIn(pinholes[index], ray[0], ray[1], ray[2], at);
      const { width, height } = pinholes[index].size;
      if (!(at[0] >= 1 && at[1] >= 1 && at[0] < width - 1 && at[1] < height - 1)) continue;
      map.pinhole[pixel] = index;
      for (let axis = 0; axis < 3; axis++) map.places[3 * pixel + axis] = at[axis];
    }
  }
  return map;
}

/** One drawing of one tile of a pinhole, and the pixels of the picture that take their data from it. */
export interface ShiftedDraw {
  pinhole: number;
  rect: Rect;
  jitter: [number, number];
  pixels: Uint32Array;
}

/** @param shifts How many there are along each side of a pinhole's pixel. */
export function planDraws({ pinhole, places }: RayMap, pinholeSize: Size, shifts: number): ShiftedDraw[] {
  const tiles = pictureTiles(pinholeSize.width, pinholeSize.height);
  const columns = tiles.filter(({ y }) => y === 0).length;
  const drawOf = (pixel: number): number => {
    const x = places[3 * pixel];
    const y = places[3 * pixel + 1];
    const tile = Math.floor(y / tiles[0].height) * columns + Math.floor(x / tiles[0].width);
    const shift = (Math.floor(y * shifts) % shifts) * shifts + (Math.floor(x * shifts) % shifts);
    return (pinhole[pixel] * tiles.length + tile) * shifts * shifts + shift;
  };
  const counts = new Uint32Array(
    (pinhole.reduce((most, each) => Math.max(most, each), 0) + 1) * tiles.length * shifts ** 2,
  );
  for (let pixel = 0; pixel < pinhole.length; pixel++) if (pinhole[pixel] >= 0) counts[drawOf(pixel)]++;
  const offset = (shift: number): number => ((Math.floor(shift) % shifts) + 0.5) / shifts - 0.5;
  const draws = Array.from(counts, (count, index): ShiftedDraw => {
    const tile = Math.floor(index / shifts ** 2);
    return {
      pinhole: Math.floor(tile / tiles.length),
      rect: tiles[tile % tiles.length],
      jitter: [offset(index), offset(index / shifts)],
      pixels: new Uint32Array(count),
    };
  });
  for (let pixel = pinhole.length - 1; pixel >= 0; pixel--) {
    if (pinhole[pixel] < 0) continue;
    const index = drawOf(pixel);
    draws[index].pixels[--counts[index]] = pixel;
  }
  return draws.filter(({ pixels }) => pixels.length > 0);
}
