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
});

// The default camera stands at azimuth 35, so a key light at -15 is to its left and a fill at 100 to its right.
// prettier-ignore
const SET_UPS: Record<StudioName, Studio> = {
  soft: {
    room: [[-90, 0.5], [-30, 0.55], [-8, 0.42], [4, 0.2], [30, 0.28], [90, 0.4]],
    boxes: [
      box(-12, 32, 44, 40, 4.6), // key
      box(96, 16, 30, 52, 2.7), // fill
      box(165, 24, 16, 56, 4.2), // rim, right
      box(-122, 20, 20, 56, 3.2), // rim, left
      box(215, 76, 46, 34, 1.9), // overhead
    ],
    card: 0.88,
  },
  bright: {
    room: [[-90, 0.85], [-20, 0.85], [3, 0.55], [35, 0.7], [90, 0.8]],
    boxes: [box(-15, 28, 54, 48, 2.4), box(90, 22, 44, 52, 1.8), box(215, 70, 60, 44, 1.4), box(-125, 18, 30, 56, 2), box(165, 18, 24, 56, 2)],
    card: 1.1,
  },
  dramatic: {
    room: [[-90, 0.05], [-15, 0.06], [5, 0.02], [90, 0.03]],
    boxes: [box(-28, 36, 26, 26, 20), box(168, 20, 10, 56, 14), box(-112, 16, 8, 50, 7), box(100, 8, 30, 40, 0.5)],
    card: 0.6,
  },
  // The standard overcast sky, three times as bright overhead as at the horizon, over pale ground.
  overcast: {
    room: [[-90, 0.3], [-6, 0.3], [2, 0.36], [20, 0.56], [45, 0.8], [70, 0.96], [90, 1]],
    boxes: [],
    card: 0.78,
  },
};

const WIDTH = 512;
/** The share of a box's half size over which its edge fades. */
const FEATHER = 0.22;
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

function paintBox(panorama: Panorama, { azimuth, elevation, width, height, radiance }: SoftBox): void {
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
    const value = radiance * smooth((1 - u) / FEATHER) * smooth((1 - v) / FEATHER) * (1 - FALLOFF * (u * u + v * v));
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
