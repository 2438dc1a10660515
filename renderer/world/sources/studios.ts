import type { STUDIOS } from '../../document/schema/lighting.js';
import { clamp, cross, luminance, normalize, radians, scale, type Vec3 } from '../../math/vector.js';
import { emptyPanorama, forEachTexelNear, gradePanorama, matteRadiance } from './panorama.js';
import type { Panorama } from './panorama.js';
import { resizePanorama } from './resize-panorama.js';

export type StudioName = (typeof STUDIOS)[number];

/** A glowing rectangle that faces the subject. All angles are degrees; azimuth runs from +Z towards +X. */
interface SoftBox {
  azimuth: number;
  elevation: number;
  width: number;
  height: number;
  radiance: number;
  /** The share of its half size over which its edge fades. */
  feather: number;
}

/** Every light is white, so that a product's colours stay true. */
interface Studio {
  /** The room's radiance at rising elevations, from -90 to 90. */
  room: [elevation: number, radiance: number][];
  boxes: SoftBox[];
  /** The whole is scaled so that a white card that faces the default camera reads this. */
  card: number;
}

const box = (azimuth: number, elevation: number, width: number, height: number, radiance: number): SoftBox => ({
  azimuth,
  elevation,
  width,
  height,
  radiance,
  feather: 0.22,
});

/** A pool of light on the floor. An upright surface seen from above mirrors the floor: without these, a can looks flat. */
const pool = (azimuth: number, width: number, radiance: number): SoftBox => ({
  ...box(azimuth, -22, width, 70, radiance),
  feather: 0.9,
});

// The default camera stands at azimuth 35, so a key light at -15 is to its left and a fill at 100 to its right.
// prettier-ignore
const SET_UPS: Record<StudioName, Studio> = {
  // No side gets much more light than the one that faces the camera, so the outline of a white model stays off white.
  soft: {
    room: [[-90, 0.3], [-45, 0.28], [-12, 0.2], [4, 0.18], [30, 0.24], [90, 0.24]],
    boxes: [
      box(7, 29, 42, 38, 4.9), // key
      box(100, 22, 30, 46, 2.8), // fill
      box(170, 26, 14, 52, 4.4), // rim, right
      box(-123, 18, 22, 52, 4.9), // rim, left
      box(215, 74, 40, 28, 1.3), // overhead
      pool(-25, 44, 1.2),
      pool(115, 48, 1.2),
      pool(255, 40, 1),
    ],
    card: 0.88,
  },
  bright: {
    room: [[-90, 0.8], [-20, 0.62], [3, 0.5], [35, 0.7], [90, 0.8]],
    boxes: [
      box(-15, 32, 54, 44, 2.8), // key
      box(90, 24, 44, 48, 1.6), // fill
      box(165, 22, 22, 52, 2), // rim, right
      box(-125, 22, 26, 52, 2), // rim, left
      box(215, 76, 56, 40, 1.4), // overhead
      pool(-25, 50, 1.5),
      pool(115, 50, 1.1),
      pool(255, 44, 0.9),
    ],
    card: 1.1,
  },
  dramatic: {
    room: [[-90, 0.06], [-15, 0.07], [5, 0.03], [90, 0.06]],
    boxes: [
      box(-28, 36, 26, 26, 20), // key
      box(100, 8, 30, 40, 0.6), // fill
      box(168, 14, 9, 64, 11), // rim, right
      box(-112, 12, 8, 60, 5), // rim, left
      pool(-35, 22, 1.8),
    ],
    card: 0.65,
  },
  // The standard overcast sky, three times as bright overhead as at the horizon, over pale ground.
  overcast: {
    room: [[-90, 0.3], [-6, 0.3], [2, 0.36], [20, 0.56], [45, 0.8], [70, 0.96], [90, 1]],
    boxes: [],
    card: 0.78,
  },
};

const WIDTH = 512;
/** How much dimmer a box is at its edges than at its centre, as real ones are. It shades their reflections. */
const FALLOFF = 0.25;

export function studioPanorama(name: StudioName): Panorama {
  const { room, boxes, card } = SET_UPS[name];
  const panorama = emptyPanorama(WIDTH, WIDTH / 2);
  for (let row = 0; row < panorama.height; row++) {
    const elevation = 90 - (180 * (row + 0.5)) / panorama.height;
    panorama.rgb.fill(roomRadiance(room, elevation), 3 * row * WIDTH, 3 * (row + 1) * WIDTH);
  }
  for (const softBox of boxes) paintBox(panorama, softBox);
  const reading = luminance(matteRadiance(resizePanorama(panorama, 64, 32), directionAt(35, 20)));
  gradePanorama(panorama, scale([1, 1, 1], card / reading));
  return panorama;
}

function roomRadiance(room: Studio['room'], elevation: number): number {
  const next = room.findIndex(([at]) => at >= elevation);
  const [[from, below], [to, above]] = [room[next - 1], room[next]];
  return below + (above - below) * smooth((elevation - from) / (to - from));
}

function paintBox(panorama: Panorama, { azimuth, elevation, width, height, radiance, feather }: SoftBox): void {
  const axis = directionAt(azimuth, elevation);
  const side = normalize(cross([0, 1, 0], axis));
  const [halfWidth, halfHeight] = [width, height].map((angle) => Math.tan(radians(angle / 2)));
  const right = scale(side, 1 / halfWidth);
  const up = scale(cross(axis, side), 1 / halfHeight);
  const { rgb } = panorama;
  forEachTexelNear(panorama, axis, Math.atan(Math.hypot(halfWidth, halfHeight)), (at, x, y, z) => {
    const depth = x * axis[0] + y * axis[1] + z * axis[2];
    const u = Math.abs(x * right[0] + y * right[1] + z * right[2]) / depth;
    const v = Math.abs(x * up[0] + y * up[1] + z * up[2]) / depth;
    const value = radiance * smooth((1 - u) / feather) * smooth((1 - v) / feather) * (1 - FALLOFF * (u * u + v * v));
    rgb[at] = rgb[at + 1] = rgb[at + 2] = rgb[at] + value;
  });
}

function directionAt(azimuth: number, elevation: number): Vec3 {
  const ring = Math.cos(radians(elevation));
  return [ring * Math.sin(radians(azimuth)), Math.sin(radians(elevation)), ring * Math.cos(radians(azimuth))];
}

function smooth(value: number): number {
  const t = clamp(value, 0, 1);
  return t * t * (3 - 2 * t);
}
