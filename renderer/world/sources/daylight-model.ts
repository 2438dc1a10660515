// Preetham, Shirley and Smits, "A Practical Analytic Model for Daylight" (1999), appendix A.
import type { Vec3 } from '../../math/vector.js';

/** For luminance Y and chromaticities x and y: slope by turbidity, and offset, of the Perez coefficients A to E. */
// prettier-ignore
const PEREZ = [
  [[0.1787, -1.463], [-0.3554, 0.4275], [-0.0227, 5.3251], [0.1206, -2.5771], [-0.067, 0.3703]],
  [[-0.0193, -0.2592], [-0.0665, 0.0008], [-0.0004, 0.2125], [-0.0641, -0.8989], [-0.0033, 0.0452]],
  [[-0.0167, -0.2608], [-0.095, 0.0092], [-0.0079, 0.2102], [-0.0441, -1.6537], [-0.0109, 0.0529]],
];

/** For x and y at the zenith: a polynomial in turbidity whose coefficients are cubics in the sun's zenith angle. */
// prettier-ignore
const ZENITH_CHROMATICITY = [
  [[0.00166, -0.00375, 0.00209, 0], [-0.02903, 0.06377, -0.03202, 0.00394], [0.11693, -0.21196, 0.06052, 0.25886]],
  [[0.00275, -0.0061, 0.00317, 0], [-0.04214, 0.0897, -0.04153, 0.00516], [0.15346, -0.26756, 0.0667, 0.26688]],
];

/** The fit is for turbidities from 2. Below that its luminance divides by nearly zero. */
const LEAST_SKY_TURBIDITY = 2;
const KILOLUX_ABOVE_THE_AIR = 128;
/** Micrometres that stand for red, green and blue. */
const WAVELENGTHS = [0.61, 0.55, 0.465];

const polynomial = (coefficients: number[], x: number): number => coefficients.reduce((sum, c) => sum * x + c, 0);

/** Writes linear Rec. 709 in kcd/m², given the cosines of a direction's angles to the zenith and to the sun. */
export type SkyRadiance = (cosZenith: number, cosSun: number, rgb: Float32Array, at: number) => void;

/** @param sunZenith Radians, at most π/2. */
export function skyRadiance(sunZenith: number, airTurbidity: number): SkyRadiance {
  const turbidity = Math.max(airTurbidity, LEAST_SKY_TURBIDITY);
  const chi = (4 / 9 - turbidity / 120) * (Math.PI - 2 * sunZenith);
  const atZenith = [
    (4.0453 * turbidity - 4.971) * Math.tan(chi) - 0.2155 * turbidity + 2.4192,
    ...ZENITH_CHROMATICITY.map((rows) => {
      const coefficients = rows.map((row) => polynomial(row, sunZenith));
      return polynomial(coefficients, turbidity);
    }),
  ];
  const [luminanceOf, xOf, yOf] = PEREZ.map((lines, quantity) => {
    const [a, b, c, d, e] = lines.map((line) => polynomial(line, turbidity));
    const perez = (cosZenith: number, toSun: number, cosSun: number): number =>
      (1 + a * Math.exp(b / cosZenith)) * (1 + c * Math.exp(d * toSun) + e * cosSun * cosSun);
    const factor = atZenith[quantity] / perez(1, sunZenith, Math.cos(sunZenith));
    return (cosZenith: number, toSun: number, cosSun: number) => factor * perez(cosZenith, toSun, cosSun);
  });

  return (cosZenith, cosSun, rgb, at) => {
    const toSun = Math.acos(Math.max(-1, Math.min(1, cosSun)));
    const Y = luminanceOf(cosZenith, toSun, cosSun);
    const x = xOf(cosZenith, toSun, cosSun);
    const y = yOf(cosZenith, toSun, cosSun);
    const X = (Y * x) / y;
    const Z = (Y * (1 - x - y)) / y;
    rgb[at] = Math.max(0, 3.2406 * X - 1.5372 * Y - 0.4986 * Z);
    rgb[at + 1] = Math.max(0, -0.9689 * X + 1.8758 * Y + 0.0415 * Z);
    rgb[at + 2] = Math.max(0, 0.0557 * X - 0.204 * Y + 1.057 * Z);
  };
}

/** Kilolux on a surface that faces the sun, after scattering by air (Rayleigh) and by haze (Ångström). */
export function sunIrradiance(sunZenith: number, turbidity: number): Vec3 {
  const airMass = 1 / (Math.cos(sunZenith) + 0.15 * (93.885 - (180 * sunZenith) / Math.PI) ** -1.253);
  const haze = 0.04608 * turbidity - 0.04586;
  const through = (wavelength: number): number =>
    Math.exp(-airMass * (0.008735 * wavelength ** -4.08 + haze * wavelength ** -1.3));
  return WAVELENGTHS.map((wavelength) => KILOLUX_ABOVE_THE_AIR * through(wavelength)) as Vec3;
}
