// The air as two even layers, clear air above and haze below, in which light that is scattered once has a closed form
// (Chandrasekhar, "Radiative Transfer"). Light that is scattered again is taken to be the same from every direction.
// The sun and the sky come from the same optical depths, so what the one loses the other gains.

/** At the zenith, for the wavelength that stands for each of red, green and blue. */
const BANDS = [
  { micrometres: 0.62, ozoneDepth: 0.036 },
  { micrometres: 0.535, ozoneDepth: 0.034 },
  { micrometres: 0.45, ozoneDepth: 0.002 },
];
/** Of the haze: the share of the light that it scatters and does not absorb, and how strongly forwards. */
const HAZE_ALBEDO = 0.95;
const HAZE_ASYMMETRY = 0.7;
/** The ozone layer's height over the Earth's radius. */
const OZONE_HEIGHT = 25 / 6371;
const QUADRATURE_STEPS = 16;

/** The sky at one height: radiance = air × airPhase + haze × hazePhase + diffuse. */
export interface SkyRing {
  air: number;
  haze: number;
  diffuse: number;
}

export const airPhase = (cosSun: number): number => (3 / (16 * Math.PI)) * (1 + cosSun * cosSun);

/** Henyey and Greenstein's. */
export function hazePhase(cosSun: number): number {
  const base = 1 + HAZE_ASYMMETRY ** 2 - 2 * HAZE_ASYMMETRY * cosSun;
  return (1 - HAZE_ASYMMETRY ** 2) / (4 * Math.PI * base * Math.sqrt(base));
}

/** The length of a path through the air, over that of the path to the zenith (Kasten's fit). About 38 at the horizon. */
const airMass = (cosZenith: number): number =>
  1 / (cosZenith + 0.15 * (3.885 + (180 * Math.asin(cosZenith)) / Math.PI) ** -1.253);

/** The light that a layer scatters down along the view, for unit sunlight on top of it and a phase function of 1. */
function scatteredOnce(depth: number, viewMass: number, sunMass: number): number {
  const difference = depth * (viewMass - sunMass);
  const mean = Math.abs(difference) < 1e-6 ? 1 : -Math.expm1(-difference) / difference;
  return depth * viewMass * Math.exp(-depth * sunMass) * mean;
}

/** One colour band of daylight, for an irradiance of 1 above the air. */
export class AtmosphereBand {
  /** On a surface that faces the sun. */
  readonly sunlight: number;
  private readonly airDepth: number;
  private readonly hazeDepth: number;
  private readonly sunMass: number;
  private readonly belowOzone: number;
  private readonly diffuseRadiance: number;

  /** @param cosSun Of the sun's angle from the zenith; not negative. */
  constructor(band: number, cosSun: number, turbidity: number, groundAlbedo: number) {
    const { micrometres, ozoneDepth } = BANDS[band];
    // Rayleigh's law and Ångström's. Turbidity 3 gives the haze of a fine day, 0.05 in green, and 10 gives 0.7.
    this.airDepth = 0.008735 * micrometres ** -4.08;
    this.hazeDepth = 0.007 * (turbidity - 1) ** 1.75 * micrometres ** -1.3;
    this.sunMass = airMass(cosSun);
    this.belowOzone = Math.exp(-ozoneDepth / Math.sqrt(cosSun * cosSun + 2 * OZONE_HEIGHT));
    this.sunlight = this.belowOzone * Math.exp(-(this.airDepth + this.hazeDepth) * this.sunMass);

    // Each further bounce keeps the same share of the light, so their sum is a geometric series.
    let [once, kept] = [0, 0];
    for (let step = 0; step < QUADRATURE_STEPS; step++) {
      const { air, haze, diffuse } = this.scatter((step + 0.5) / QUADRATURE_STEPS, 1);
      once += (air + haze) / (4 * Math.PI) / QUADRATURE_STEPS;
      kept += diffuse / QUADRATURE_STEPS;
    }
    const fromSky = (1 + groundAlbedo) / 2;
    const fromGround = (groundAlbedo * this.sunlight * cosSun) / (2 * Math.PI);
    this.diffuseRadiance = (fromSky * once + fromGround) / (1 - fromSky * kept);
  }

  ring(cosZenith: number): SkyRing {
    return this.scatter(cosZenith, this.diffuseRadiance);
  }

  private scatter(cosZenith: number, diffuseRadiance: number): SkyRing {
    const { airDepth, hazeDepth, sunMass, belowOzone } = this;
    const viewMass = airMass(cosZenith);
    const aboveHaze = belowOzone * Math.exp(-airDepth * sunMass);
    return {
      air: belowOzone * scatteredOnce(airDepth, viewMass, sunMass) * Math.exp(-hazeDepth * viewMass),
      haze: aboveHaze * HAZE_ALBEDO * scatteredOnce(hazeDepth, viewMass, sunMass),
      diffuse: diffuseRadiance * -Math.expm1(-(airDepth + hazeDepth) * viewMass),
    };
  }
}
