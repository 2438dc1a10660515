import type { Job } from '../../document/schema/job.js';
import { addScaled, clamp, length, luminance, normalize, radians, scale, type Vec3 } from '../../math/vector.js';
import { JobError } from '../../problems.js';
import { airPhase, AtmosphereBand, hazePhase } from './atmosphere.js';
import { emptyPanorama, forEachTexel, forEachTexelNear, gradePanorama, matteRadiance } from './panorama.js';
import type { Panorama, WorldSun } from './panorama.js';
import { resizePanorama } from './resize-panorama.js';

export type Sky = NonNullable<Job['world']['sky']>;

export interface Daylight {
  /** With the sun's disc. */
  panorama: Panorama;
  /** Without it. */
  ambient: Panorama;
  sun?: WorldSun;
}

const WIDTH = 1024;
const SUN_RADIUS = radians(0.27);
const GROUND_ALBEDO: Vec3 = [0.25, 0.245, 0.23];
/** Below the horizon, haze gives way to ground over about this angle. */
const HAZE_ANGLE = radians(2.5);
/** Once the sun has set, the sky dims by a factor of e with each such angle. */
const TWILIGHT_ANGLE = radians(3);
/** Sun and sky together on a clear day, as a share of the light above the air. It is scaled so that a white surface in them reads 1. */
const FULL_DAYLIGHT = 0.8;
/** Makes midday white, as a camera's daylight setting does. */
const WHITE_BALANCE: Vec3 = [0.97, 1, 1.06];
/** The eye sees more in shadows, and a brighter sky, than a linear picture shows. The sun's glow needs no help. */
const SKY_LIFT = 3;
/** Like a camera, the scale makes up for most of the dimming towards evening, but not for all. */
const ADAPTATION = 0.75;

/** A clear sky over plain ground. `color` is the radiance that takes the share which `sky.blend` leaves. */
export function daylight(sky: Sky, color: Vec3): Daylight {
  if (length(sky.sunDirection) === 0) {
    throw new JobError('invalid-job', 'The direction of sunlight cannot be zero.', '/world/sky/sunDirection');
  }
  const direction = normalize(scale(sky.sunDirection, -1));
  const elevation = Math.asin(clamp(direction[1], -1, 1));
  // The model ends at sunset, so twilight is the sunset sky, dimmed.
  const cosSun = clamp(direction[1], 0, 1);
  const bands = GROUND_ALBEDO.map((albedo, band) => new AtmosphereBand(band, cosSun, sky.turbidity, albedo));
  const ambient = paintSky(bands, direction);
  const risen = clamp(0.5 + elevation / (2 * SUN_RADIUS), 0, 1);
  const sunlight = bands.map((band) => band.sunlight * risen) as Vec3;
  const skylight = scale(matteRadiance(resizePanorama(ambient, 64, 32), [0, 1, 0]), Math.PI);
  paintGround(ambient, addScaled(skylight, sunlight, cosSun));

  const adapted = (FULL_DAYLIGHT / (luminance(skylight) + luminance(sunlight))) ** ADAPTATION;
  const twilight = Math.exp(Math.min(0, elevation) / TWILIGHT_ANGLE);
  const gain = (Math.PI / FULL_DAYLIGHT) * adapted * twilight * 2 ** sky.exposure * sky.blend;
  gradePanorama(ambient, scale(WHITE_BALANCE, gain), scale(color, 1 - sky.blend));
  if (gain * risen === 0) return { panorama: ambient, ambient };
  const irradiance = sunlight.map((value, band) => value * gain * WHITE_BALANCE[band]) as Vec3;
  const sun = { direction, irradiance, angularRadius: SUN_RADIUS };
  return { panorama: withSunDisc(ambient, sun), ambient, sun };
}

function paintSky(bands: AtmosphereBand[], [sunX, sunY, sunZ]: Vec3): Panorama {
  const panorama = emptyPanorama(WIDTH, WIDTH / 2);
  const { height, rgb } = panorama;
  const rings = Array.from({ length: height / 2 }, (_, row) =>
    bands.map((band) => band.ring(Math.cos((Math.PI * (row + 0.5)) / height))),
  );
  const paint = (at: number, x: number, y: number, z: number): void => {
    const cosSun = x * sunX + y * sunY + z * sunZ;
    const air = airPhase(cosSun);
    const haze = hazePhase(cosSun);
    const ring = rings[Math.floor(at / (3 * WIDTH))];
    for (let i = 0; i < 3; i++) rgb[at + i] = SKY_LIFT * (ring[i].air * air + ring[i].diffuse) + ring[i].haze * haze;
  };
  forEachTexel(panorama, paint, 0, height / 2);
  return panorama;
}

function paintGround({ width, height, rgb }: Panorama, irradiance: Vec3): void {
  const ground = irradiance.map((value, channel) => (value * GROUND_ALBEDO[channel]) / Math.PI);
  const horizon = rgb.subarray(3 * width * (height / 2 - 1), 3 * width * (height / 2));
  for (let row = height / 2; row < height; row++) {
    const haze = Math.exp(-(Math.PI * (row + 0.5 - height / 2)) / height / HAZE_ANGLE);
    for (let i = 0, at = 3 * width * row; i < horizon.length; i++, at++) {
      rgb[at] = ground[i % 3] + haze * (horizon[i] - ground[i % 3]);
    }
  }
}

/** The true disc is smaller than two texels and would show as a square, so its light is spread into a round glare. */
function withSunDisc(ambient: Panorama, sun: WorldSun): Panorama {
  const panorama = { ...ambient, rgb: ambient.rgb.slice() };
  const reach = radians(6);
  const glare: [at: number, strength: number][] = [];
  let integral = 0;
  forEachTexelNear(panorama, sun.direction, reach, (at, x, y, z, solidAngle) => {
    const angle = Math.acos(Math.min(1, x * sun.direction[0] + y * sun.direction[1] + z * sun.direction[2]));
    const strength = (1 - angle / reach) ** 2 / (1 + (angle / SUN_RADIUS) ** 2) ** 3;
    glare.push([at, strength]);
    integral += strength * solidAngle;
  });
  for (const [at, strength] of glare) {
    sun.irradiance.forEach((value, channel) => (panorama.rgb[at + channel] += (value * strength) / integral));
  }
  return panorama;
}
