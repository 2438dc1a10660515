// Checker and brick, averaged over each pixel's footprint. tiles.wgsl has their twins, and the notes on technique.
import { clamp } from '../../math/vector.js';
import type { Operation } from '../program.js';
import { called, overloaded, type Builtins, type Overload } from './define.js';
import { random } from './hash.js';
import { footprint } from './surface.js';

const NARROWEST_FILTER = 1e-5;
const CHECKER_SHIFT = 1e-3;
const BRICK_SIZE = [1, 0.5];
const BRICK_MORTAR = 0.05;

function pulse(x: number, width: number, duty: number): number {
  const area = (t: number): number => Math.floor(t) * duty + Math.min(t - Math.floor(t), duty);
  const inside = x - Math.floor(x);
  if (width < NARROWEST_FILTER) return Number(inside < duty);
  return clamp((area(inside + width / 2) - area(inside - width / 2)) / width, 0, 1);
}

function checker(p: number[], pixel: number[]): number {
  return 0.5 - 0.5 * p.reduce((sign, x, axis) => sign * (2 * pulse(x / 2, pixel[axis] / 2, 0.5) - 1), 1);
}

const positive = (size: number[]): number[] => size.map((side) => Math.max(Math.abs(side), NARROWEST_FILTER));

function brick(p: number[], pixel: number[], size: number[], mortar: number): number {
  const [[x, y], [width, height]] = [p, pixel].map((v) => v.map((value, axis) => value / positive(size)[axis]));
  const [gapX, gapY] = positive(size).map((side) => clamp(mortar / side, 0, 1));
  const rows = (odd: number): number =>
    pulse((y - odd - gapY / 2) / 2, height / 2, (1 - gapY) / 2) * pulse(x - odd / 2 - gapX / 2, width, 1 - gapX);
  return rows(0) + rows(1);
}

function brickCell(p: number[], size: number[]): number[] {
  const [x, y] = p.map((value, axis) => (size[axis] === 0 ? 0 : value / Math.abs(size[axis])));
  const row = Math.floor(y);
  return random([Math.floor(x - Math.abs(row % 2) / 2), row, 0]);
}

const op = (name: string, evaluate: Operation['evaluate']): Operation => called(name, ['tiles', 'hash'], 20, evaluate);

const CHECKER_2D = op('xChecker2', ([p, pixel]) => [checker(p, pixel)]);
const CHECKER_3D = op('xChecker3', ([p, pixel]) => [
  checker(
    p.map((x) => x + CHECKER_SHIFT),
    pixel,
  ),
]);
const BRICK = op('xBrick', ([p, pixel, size, [mortar]]) => [brick(p, pixel, size, mortar)]);
const BRICK_CELL = op('xBrickCell', ([p, size]) => brickCell(p, size));

const filtered =
  (operation: Operation): Overload['build'] =>
  (builder, [p, ...rest]) =>
    builder.apply(operation, [p, footprint(builder, p), ...rest], 'float');

export const tiles: Builtins = {
  checker: overloaded(
    { parameters: { p: 'vec3' }, build: filtered(CHECKER_3D) },
    { parameters: { p: 'vec2' }, build: filtered(CHECKER_2D) },
  ),
  brick: overloaded({
    parameters: { p: 'vec2', size: 'vec2', mortar: 'float' },
    defaults: [BRICK_SIZE, [BRICK_MORTAR]],
    build: filtered(BRICK),
  }),
  brickCell: overloaded({
    parameters: { p: 'vec2', size: 'vec2' },
    defaults: [BRICK_SIZE],
    build: (builder, args) => builder.apply(BRICK_CELL, args, 'vec3'),
  }),
};
