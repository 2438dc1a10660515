import type { EditedJob } from './job-text.js';

export type CameraFields = NonNullable<EditedJob['camera']>;
export type Point = [number, number, number];

/** Degrees to turn, and a factor to zoom by. */
export interface Orbit {
  azimuth: number;
  elevation: number;
  zoom: number;
}

/** Degrees. Azimuth turns from +Z towards +X. */
export interface Direction {
  azimuth: number;
  elevation: number;
}

export const RADIANS = Math.PI / 180;
/** The service's three-quarter view. */
export const DEFAULT_VIEW = { azimuth: 35, elevation: 20 };

export const rounded = (value: number): number => Number(value.toPrecision(5));
/** A camera that looks straight up or down has no left or right. */
const belowPoles = (elevation: number): number => Math.max(-89, Math.min(89, elevation));

export const turned = (from: Direction, by: Direction): Direction => ({
  azimuth: (from.azimuth + by.azimuth) % 360,
  elevation: belowPoles(from.elevation + by.elevation),
});

export const directionOf = ([x, y, z]: number[]): Direction => ({
  azimuth: Math.atan2(x, z) / RADIANS,
  elevation: Math.atan2(y, Math.hypot(x, z)) / RADIANS,
});

/** The point that lies `distance` from `origin` in a direction. It is rounded to a ten-thousandth of that distance. */
export function pointFrom(origin: number[], { azimuth, elevation }: Direction, distance: number): Point {
  if (distance === 0) return [...origin] as Point;
  const [around, above] = [azimuth * RADIANS, elevation * RADIANS];
  const unit = [Math.sin(around) * Math.cos(above), Math.sin(above), Math.cos(around) * Math.cos(above)];
  const digits = Math.max(0, Math.min(15, 4 - Math.floor(Math.log10(Math.abs(distance)))));
  return unit.map((value, axis) => Number((origin[axis] + distance * value).toFixed(digits))) as Point;
}

/** A job's camera after a move. One with no fixed target becomes a framed one. */
export function orbitCamera(camera: CameraFields = {}, move: Orbit): CameraFields {
  const { position, target } = camera;
  if (Array.isArray(position) && Array.isArray(target)) {
    const offset = position.map((value, axis) => value - target[axis]);
    const distance = Math.hypot(...offset) / move.zoom;
    return { ...camera, position: pointFrom(target, turned(directionOf(offset), move), distance) };
  }
  const kept = Object.entries(camera).filter(([key]) => !['name', 'position', 'rotation', 'intrinsics'].includes(key));
  const from: CameraFields & Direction = { ...DEFAULT_VIEW, ...Object.fromEntries(kept) };
  const { azimuth, elevation } = turned(from, move);
  return {
    ...from,
    azimuth: rounded(azimuth),
    elevation: rounded(elevation),
    ...(move.zoom !== 1 && { zoom: rounded((from.zoom ?? 1) * move.zoom) }),
  };
}
