// A one-sided rectangle or disc of even luminance. Its diffuse light is Lambert's closed form for a polygon, its
// highlights are in shading/ltc.wgsl, and its shadow is the mean of several maps, each drawn from a part of it.
import { wgsl } from '../../gpu/shader-builder.js';
import { addScaled, scale } from '../../math/vector.js';
import { areaOf, type AreaShape } from '../../scene/nodes.js';
import { poseOf } from '../../view/view.js';
import { filteredShare, type LightKind, type ShadowSample } from '../light-kind.js';

/** From -1 to 1 along the width and the height. */
type Point = [number, number];

/** Shirley and Chiu 1997, the concentric map, which keeps areas and neighbours. */
function discFromSquare([x, y]: Point): Point {
  const wide = Math.abs(x) > Math.abs(y);
  const angle = wide ? (Math.PI / 4) * (y / x) : Math.PI / 2 - (Math.PI / 4) * (x / (y || 1));
  return [(wide ? x : y) * Math.cos(angle), (wide ? x : y) * Math.sin(angle)];
}

const commonDivisor = (a: number, b: number): number => (b === 0 ? a : commonDivisor(b, a % b));

/** A rank-1 lattice that is stratified along both sides and symmetric about the centre. */
function latticePoint({ index, count }: ShadowSample): Point {
  let step = Math.floor(count * 0.382) | 1;
  while (commonDivisor(step, count) > 1) step += 2;
  const share = (index + 0.5) / count;
  return [2 * share - 1, 2 * ((share * step) % 1) - 1];
}

/** The centres of at most so many cells, as nearly square as they can be. */
function cellCenters({ width, height }: AreaShape, most: number): Point[] {
  const fewer = Math.max(Math.round(Math.sqrt((most * Math.min(width, height)) / Math.max(width, height)) - 0.25), 1);
  const more = Math.floor(most / fewer);
  const [columns, rows] = width >= height ? [more, fewer] : [fewer, more];
  return Array.from({ length: columns * rows }, (_, i) => [
    (2 * (i % columns) + 1) / columns - 1,
    (2 * Math.floor(i / columns) + 1) / rows - 1,
  ]);
}

/** The radius of the filter that brings the points' variance along an axis up to that of the whole shape. */
function filterRadius(points: Point[], axis: number, { shape }: AreaShape): number {
  const variance = points.reduce((sum, point) => sum + point[axis] ** 2, 0) / points.length;
  return 2 * Math.sqrt((shape === 'disc' ? 1 / 4 : 1 / 3) - variance);
}

export const area: LightKind = {
  constant: 'AREA_LIGHT',
  code: wgsl(import.meta.url, 'area.wgsl'),
  flags: () => ({ LOCAL_LIGHTS: true, AREA_LIGHTS: true }),
  distant: false,

  fields: ({ intensity, area }) => ({
    intensity: scale(intensity, 1 / areaOf(area!)),
    halfSize: [area!.width / 2, area!.height / 2],
    isDisc: Number(area!.shape === 'disc'),
  }),

  shadowSources(light, sample, most) {
    const shape = light.area!;
    const { origin, right, down } = poseOf(light.worldFromLight);
    const half = [shape.width / 2, shape.height / 2];
    const inSquare = sample ? [latticePoint(sample)] : cellCenters(shape, most);
    const points = shape.shape === 'disc' ? inSquare.map(discFromSquare) : inSquare;
    const radii = half.map((side, axis) => side * (sample ? filteredShare(sample) : filterRadius(points, axis, shape)));
    const softness = Math.max(...radii);
    return points.map(([x, y]) => ({
      origin: addScaled(addScaled(origin, right, x * half[0]), down, y * half[1]),
      softness,
      stretch: [radii[0] / softness, radii[1] / softness],
      clearance: 0,
    }));
  },
};
