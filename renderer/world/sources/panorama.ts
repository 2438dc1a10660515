import type { Vec3 } from '../../math/vector.js';

/**
 * Linear Rec. 709 radiance by direction, three values a texel. The top row is +Y, and the centre column faces +X:
 * u = 0.5 + atan2(z, x) / 2π.
 */
export interface Panorama {
  width: number;
  height: number;
  rgb: Float32Array;
}

/** A source so small and bright that it is better drawn as a light with a shadow. */
export interface WorldSun {
  /** Towards the sun. */
  direction: Vec3;
  /** On a surface that faces it. */
  irradiance: Vec3;
  /** Radians. */
  angularRadius: number;
}

type Size = Pick<Panorama, 'width' | 'height'>;

export const emptyPanorama = (width: number, height: number): Panorama => ({
  width,
  height,
  rgb: new Float32Array(3 * width * height),
});

export const luminanceAt = (rgb: Float32Array, at: number): number =>
  0.2126 * rgb[at] + 0.7152 * rgb[at + 1] + 0.0722 * rgb[at + 2];

/** Of each texel in a row. */
export const texelSolidAngle = ({ width, height }: Size, row: number): number =>
  ((2 * Math.PI) / width) * (Math.cos((Math.PI * row) / height) - Math.cos((Math.PI * (row + 1)) / height));

/** `at` indexes `rgb`, and x, y, z is the direction of the texel's centre. */
export type TexelVisitor = (at: number, x: number, y: number, z: number, solidAngle: number) => void;

export function forEachTexel(size: Size, visit: TexelVisitor, firstRow = 0, endRow = size.height): void {
  const { width, height } = size;
  const longitudes = Float64Array.from({ length: width }, (_, column) => 2 * Math.PI * ((column + 0.5) / width - 0.5));
  const cosines = longitudes.map(Math.cos);
  const sines = longitudes.map(Math.sin);
  for (let row = firstRow; row < endRow; row++) {
    const polar = (Math.PI * (row + 0.5)) / height;
    const y = Math.cos(polar);
    const ring = Math.sin(polar);
    const solidAngle = texelSolidAngle(size, row);
    for (let column = 0; column < width; column++) {
      visit(3 * (row * width + column), ring * cosines[column], y, ring * sines[column], solidAngle);
    }
  }
}

/** Visits the texels whose centres are within `radius` radians of `axis`. */
export function forEachTexelNear(size: Size, axis: Vec3, radius: number, visit: TexelVisitor): void {
  const polar = Math.acos(Math.max(-1, Math.min(1, axis[1])));
  const firstRow = Math.max(0, Math.floor(((polar - radius) / Math.PI) * size.height));
  const endRow = Math.min(size.height, Math.ceil(((polar + radius) / Math.PI) * size.height));
  const least = Math.cos(radius);
  const [axisX, axisY, axisZ] = axis;
  const filter: TexelVisitor = (at, x, y, z, solidAngle) => {
    if (x * axisX + y * axisY + z * axisZ >= least) visit(at, x, y, z, solidAngle);
  };
  forEachTexel(size, filter, firstRow, endRow);
}

/** Over the whole sphere. Times 4π it is the panorama's integral. */
export function meanRadiance(panorama: Panorama): Vec3 {
  const { width, height, rgb } = panorama;
  const mean: Vec3 = [0, 0, 0];
  for (let row = 0; row < height; row++) {
    const share = texelSolidAngle(panorama, row) / (4 * Math.PI);
    for (let channel = 0; channel < 3; channel++) {
      let sum = 0;
      for (let at = 3 * row * width + channel, end = 3 * (row + 1) * width; at < end; at += 3) sum += rgb[at];
      mean[channel] += sum * share;
    }
  }
  return mean;
}

/** What a white matte surface with this normal reads: its irradiance over π. */
export function matteRadiance(panorama: Panorama, normal: Vec3): Vec3 {
  const sum: Vec3 = [0, 0, 0];
  forEachTexel(panorama, (at, x, y, z, solidAngle) => {
    const weight = (Math.max(0, x * normal[0] + y * normal[1] + z * normal[2]) * solidAngle) / Math.PI;
    for (let channel = 0; channel < 3; channel++) sum[channel] += weight * panorama.rgb[at + channel];
  });
  return sum;
}

/** The largest value of any channel. */
export function peakRadiance({ rgb }: Panorama): number {
  let peak = 0;
  for (let at = 0; at < rgb.length; at++) if (rgb[at] > peak) peak = rgb[at];
  return peak;
}

/** Changes the panorama in place: radiance × factor + offset. */
export function gradePanorama({ rgb }: Panorama, factor: Vec3, offset: Vec3 = [0, 0, 0]): void {
  for (let at = 0; at < rgb.length; at += 3) {
    rgb[at] = rgb[at] * factor[0] + offset[0];
    rgb[at + 1] = rgb[at + 1] * factor[1] + offset[1];
    rgb[at + 2] = rgb[at + 2] * factor[2] + offset[2];
  }
}
