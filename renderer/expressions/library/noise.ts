// Random numbers, gradient noise and Voronoi cells. noise.wgsl has their twins, and the notes on technique.
import { clamp } from '../../math/vector.js';
import { JOIN, pick } from '../convert.js';
import type { Operation, ProgramBuilder, Value } from '../program.js';
import { WIDTHS } from '../types.js';
import { called, overloaded, type Builtin, type Builtins, type Overload } from './define.js';
import { hash, random } from './hash.js';
import { footprint } from './surface.js';
import { blend, dot, scaled, unit } from './vectors.js';

const MOST_OCTAVES = 12;
const OCTAVE_SHIFT = [17.31, 5.77, 11.13];
const CORNERS = Array.from({ length: 8 }, (_, i) => [i & 1, (i >> 1) & 1, i >> 2]);
const NEIGHBOURS = Array.from({ length: 27 }, (_, i) => [
  (i % 3) - 1,
  (Math.floor(i / 3) % 3) - 1,
  ((Math.floor(i / 9) + 1) % 3) - 1,
]);

const plus = (a: number[], b: number[]): number[] => blend(a, 1, b, 1);
const minus = (a: number[], b: number[]): number[] => blend(a, 1, b, -1);

function gradientNoise(p: number[]): number {
  const cell = p.map(Math.floor);
  const inside = minus(p, cell);
  const fade = inside.map((t) => t * t * t * (t * (t * 6 - 15) + 10));
  return CORNERS.reduce((sum, corner) => {
    const gradient = hash(plus(cell, corner)).map((x) => 2 * x - 1);
    const weight = corner.reduce((product, far, axis) => product * (far ? fade[axis] : 1 - fade[axis]), 1);
    return sum + weight * dot(gradient, minus(inside, corner));
  }, 0);
}

function noise(p: number[], pixel: number[], octaves: number, roughness: number): number {
  const count = clamp(octaves, 1, MOST_OCTAVES);
  let [sum, total, amplitude] = [0, 0, 1];
  for (let octave = 0; octave < count; octave++) {
    const weight = amplitude * Math.min(count - octave, 1);
    const resolved = octave === 0 ? 1 : clamp(2 - 2 * Math.max(...pixel) * 2 ** octave, 0, 1);
    sum += weight * resolved * gradientNoise(blend(p, 2 ** octave, OCTAVE_SHIFT, octave + 1));
    total += weight;
    amplitude *= clamp(roughness, 0, 1);
  }
  return clamp(0.5 + (0.8 * sum) / total, 0, 1);
}

/** The sites of the cells round `centre`, as offsets from `p`. */
function sitesAround(
  p: number[],
  centre: number[],
  jitter: number,
  depth: number,
): { cell: number[]; offset: number[] }[] {
  return NEIGHBOURS.filter(([, , z]) => depth > 0 || z === 0).map((step) => {
    const cell = plus(centre, step);
    const inside = hash(cell).map((x) => 0.5 + (x - 0.5) * clamp(jitter, 0, 1));
    const [x, y, z] = plus(minus(cell, p), inside);
    return { cell, offset: [x, y, z * depth] };
  });
}

function nearestSite(p: number[], jitter: number, depth: number): { cell: number[]; offset: number[] } {
  return sitesAround(p, p.map(Math.floor), jitter, depth).reduce((nearest, site) =>
    dot(site.offset, site.offset) < dot(nearest.offset, nearest.offset) ? site : nearest,
  );
}

function edgeDistance(p: number[], jitter: number, depth: number): number {
  const nearest = nearestSite(p, jitter, depth);
  const others = sitesAround(p, nearest.cell, jitter, depth).filter(({ cell }) =>
    minus(cell, nearest.cell).some(Boolean),
  );
  return Math.min(
    ...others.map(({ offset }) => dot(scaled(plus(offset, nearest.offset), 0.5), unit(minus(offset, nearest.offset)))),
  );
}

const op = (name: string, cost: number, evaluate: Operation['evaluate']): Operation =>
  called(name, ['noise', 'hash'], cost, evaluate);

const RANDOM = called('xRandom', ['hash'], 8, ([seed]) => random(seed));
const NOISE = op('xNoise', 100, ([p, pixel, [octaves], [roughness]]) => [noise(p, pixel, octaves, roughness)]);
const NOISE_3 = op('xNoise3', 300, ([p, pixel, [octaves], [roughness]]) =>
  [0, 1, 2].map((axis) =>
    noise(
      p.map((x) => x + 37 * axis),
      pixel,
      octaves,
      roughness,
    ),
  ),
);
const VORONOI = op('xVoronoi', 100, ([p, [jitter], [depth]]) => [Math.hypot(...nearestSite(p, jitter, depth).offset)]);
const VORONOI_EDGE = op('xVoronoiEdge', 200, ([p, [jitter], [depth]]) => [edgeDistance(p, jitter, depth)]);
const VORONOI_CELL = op('xVoronoiCell', 100, ([p, [jitter], [depth]]) => random(nearestSite(p, jitter, depth).cell));

/** A function of a point in three dimensions or fewer. `build` gets it padded with zeros, and its own width. */
function spatial(
  { parameters, defaults }: Omit<Overload, 'build'>,
  build: (builder: ProgramBuilder, args: Value[], width: number) => Value,
): Builtin {
  return overloaded(
    ...(['vec3', 'vec2', 'float'] as const).map((type): Overload => ({
      parameters: { p: type, ...parameters },
      defaults,
      build(builder, [p, ...rest]) {
        const zeros = Array.from({ length: 3 - WIDTHS[type] }, () => builder.constant([0], 'float'));
        return build(
          builder,
          [zeros.length > 0 ? builder.apply(JOIN, [p, ...zeros], 'vec3') : p, ...rest],
          WIDTHS[type],
        );
      },
    })),
  );
}

const fractal = (operation: Operation, result: 'float' | 'vec3'): Builtin =>
  spatial({ parameters: { octaves: 'float', roughness: 'float' }, defaults: [[1], [0.5]] }, (builder, [p, ...rest]) =>
    builder.apply(operation, [p, footprint(builder, p), ...rest], result),
  );

const cellular = (operation: Operation, result: 'float' | 'vec3'): Builtin =>
  spatial({ parameters: { jitter: 'float' }, defaults: [[1]] }, (builder, args, width) =>
    builder.apply(operation, [...args, builder.constant([Number(width === 3)], 'float')], result),
  );

export const noises: Builtins = {
  random: spatial({ parameters: {} }, (builder, args) => pick(builder, builder.apply(RANDOM, args, 'vec3'), [0])),
  random3: spatial({ parameters: {} }, (builder, args) => builder.apply(RANDOM, args, 'vec3')),
  noise: fractal(NOISE, 'float'),
  noise3: fractal(NOISE_3, 'vec3'),
  voronoi: cellular(VORONOI, 'float'),
  voronoiEdge: cellular(VORONOI_EDGE, 'float'),
  voronoiCell: cellular(VORONOI_CELL, 'vec3'),
};
