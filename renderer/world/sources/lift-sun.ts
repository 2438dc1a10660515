import { addScaled, dot, luminance, normalize, radians, type Vec3 } from '../../math/vector.js';
import { forEachTexel, forEachTexelNear, luminanceAt, meanRadiance, type Panorama, type WorldSun } from './panorama.js';
import { resizePanorama } from './resize-panorama.js';

/** A photographed sun, with the flare of the lens, fits well within this. A window or a soft box does not. */
const SUN_RADIUS = radians(5);
/** The surroundings are the ring between `SUN_RADIUS` and this. */
const RING_RADIUS = radians(8);
/** What is brighter than its surroundings by this factor belongs to the sun. The glow below it stays in the sky. */
const CONTRAST = 4;
/** A source with less of the world's light casts no shadow worth a shadow map. */
const LEAST_SHARE = 0.1;
/** A source is not dominant if another is this bright beside it. */
const RIVAL_SHARE = 0.5;
const SEARCH_WIDTH = 128;

interface SunTexel {
  at: number;
  direction: Vec3;
  solidAngle: number;
  /** The share of the texel's radiance that is the sun's. */
  share: number;
  irradiance: Vec3;
}

/**
 * Takes the sun out of a panorama, in place, if one small source gives a good part of its light. The sun's
 * irradiance is exactly what the panorama's integral loses.
 */
export function liftSun(panorama: Panorama): WorldSun | undefined {
  const coarse = resizePanorama(panorama, SEARCH_WIDTH, SEARCH_WIDTH / 2);
  const brightest = brightestTexel(coarse);
  // With one of two equal lamps drawn as a sun, only that one would cast a sharp shadow.
  if (brightestTexel(coarse, brightest.direction).value > RIVAL_SHARE * brightest.value) return undefined;
  const texels = texelsAboveSurroundings(panorama, brightest.direction);
  const irradiance = texels.reduce<Vec3>((sum, texel) => addScaled(sum, texel.irradiance, 1), [0, 0, 0]);
  if (luminance(irradiance) <= LEAST_SHARE * 4 * Math.PI * luminance(meanRadiance(coarse))) return undefined;

  for (const { at, share } of texels) {
    for (let channel = 0; channel < 3; channel++) panorama.rgb[at + channel] *= 1 - share;
  }
  const direction = normalize(
    texels.reduce<Vec3>((sum, texel) => addScaled(sum, texel.direction, luminance(texel.irradiance)), [0, 0, 0]),
  );
  return { direction, irradiance, angularRadius: discRadius(texels, direction, irradiance) };
}

function brightestTexel(panorama: Panorama, awayFrom: Vec3 = [0, 0, 0]): { value: number; direction: Vec3 } {
  let brightest = { value: 0, direction: [0, 1, 0] as Vec3 };
  forEachTexel(panorama, (at, x, y, z) => {
    const value = luminanceAt(panorama.rgb, at);
    if (value <= brightest.value || dot([x, y, z], awayFrom) > Math.cos(RING_RADIUS)) return;
    brightest = { value, direction: [x, y, z] };
  });
  return brightest;
}

function texelsAboveSurroundings(panorama: Panorama, axis: Vec3): SunTexel[] {
  const { rgb } = panorama;
  const inner: Pick<SunTexel, 'at' | 'direction' | 'solidAngle'>[] = [];
  const ring = { light: 0, solidAngle: 0 };
  forEachTexelNear(panorama, axis, RING_RADIUS, (at, x, y, z, solidAngle) => {
    const direction: Vec3 = [x, y, z];
    if (dot(direction, axis) >= Math.cos(SUN_RADIUS)) {
      inner.push({ at, direction, solidAngle });
    } else {
      ring.light += luminanceAt(rgb, at) * solidAngle;
      ring.solidAngle += solidAngle;
    }
  });
  // Texels this large cannot show a sun.
  if (ring.solidAngle === 0) return [];

  const ceiling = (CONTRAST * ring.light) / ring.solidAngle;
  return inner
    .filter(({ at }) => luminanceAt(rgb, at) > ceiling)
    .map(({ at, direction, solidAngle }) => {
      const share = 1 - ceiling / luminanceAt(rgb, at);
      const weight = share * solidAngle;
      return {
        at,
        direction,
        solidAngle,
        share,
        irradiance: [rgb[at] * weight, rgb[at + 1] * weight, rgb[at + 2] * weight],
      };
    });
}

/** Of the even disc that holds half of its light in as much solid angle. Unlike a variance, this ignores faint flare. */
function discRadius(texels: SunTexel[], centre: Vec3, irradiance: Vec3): number {
  let remaining = luminance(irradiance) / 2;
  let solidAngle = 0;
  for (const texel of texels.toSorted((a, b) => dot(b.direction, centre) - dot(a.direction, centre))) {
    const light = luminance(texel.irradiance);
    solidAngle += texel.solidAngle * Math.min(1, remaining / light);
    if ((remaining -= light) <= 0) break;
  }
  return Math.sqrt((2 * solidAngle) / Math.PI);
}
