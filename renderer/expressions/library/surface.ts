// What needs a pixel's neighbours, and so exists only in materials.
import { Fault } from '../fault.js';
import { stepsNeededBy, type Operation, type ProgramBuilder, type Value } from '../program.js';
import { WIDTHS } from '../types.js';
import { overloaded, simple, type Builtin, type Builtins } from './define.js';

function gpuOnly(name: string, wgsl: Operation['wgsl'], more: Partial<Operation> = {}): Operation {
  const evaluate = (): never => {
    throw new Error(`${name} has no value away from a surface.`);
  };
  return { name, wgsl, evaluate, ...more };
}

const derivative = (name: string): Operation => gpuOnly(name, ([x]) => `${name}(${x})`);
const helper = (name: string): Operation =>
  gpuOnly(name, (args) => `${name}(${args.join(', ')})`, { libraries: ['surface'], cost: 20 });

/** A box of this width has the variance of the pixel's own; `fwidth` would blur diagonals by up to 41% more. */
const FOOTPRINT = gpuOnly('footprint', ([x]) => `sqrt(dpdx(${x}) * dpdx(${x}) + dpdy(${x}) * dpdy(${x}))`, { cost: 4 });
const NUDGES = ['dpdx', 'dpdy'].map((name) => gpuOnly(`nudge ${name}`, ([x]) => `${x} + 0.5 * ${name}(${x})`));
const BUMP = helper('xBump');
const NORMAL_MAP = helper('xNormalMap');

/** How much of each component one pixel spans. Zero away from a surface, where patterns are sampled at a point. */
export function footprint(builder: ProgramBuilder, value: Value): Value {
  if (builder.onSurface) return builder.apply(FOOTPRINT, [value], value.type);
  return builder.constant(Array<number>(WIDTHS[value.type]).fill(0), value.type);
}

/** For each axis, so that many bumps of one height take no longer to check than one. */
const movedSteps = new WeakMap<ProgramBuilder, Map<number, number>[]>();

/**
 * The same computation half a pixel away. The adapter's own derivative of a height is shared by a block of four
 * pixels, which shows; that of a coordinate is all but constant, so the height is computed again from those.
 */
function nudged(builder: ProgramBuilder, value: Value, axis: number): Value {
  if (!movedSteps.has(builder)) movedSteps.set(builder, [new Map(), new Map()]);
  const moved = movedSteps.get(builder)![axis];
  for (const index of stepsNeededBy(builder.steps, [value.step], moved)) {
    const step = builder.steps[index];
    if (step.kind === 'read' && step.varying) {
      moved.set(index, builder.add({ kind: 'apply', operation: NUDGES[axis], args: [index], width: step.width }));
    } else if (step.kind === 'constant' || (step.kind === 'apply' && step.operation === FOOTPRINT))
      moved.set(index, index);
    else moved.set(index, builder.add({ ...step, args: step.args.map((arg) => moved.get(arg)!) }));
  }
  return { ...value, step: moved.get(value.step)! };
}

const vector = (builder: ProgramBuilder, name: string): Value => builder.read([name], 'vec3', true);

function bump(builder: ProgramBuilder, [height, scale, normal = vector(builder, 'normal')]: Value[]): Value {
  const beside = NUDGES.map((_, axis) => nudged(builder, height, axis));
  return builder.apply(BUMP, [height, ...beside, scale, normal, vector(builder, 'scenePosition')], 'vec3');
}

function normalMap(builder: ProgramBuilder, [texel, scale, uv = builder.read(['uv'], 'vec2', true)]: Value[]): Value {
  const frame = [vector(builder, 'normal'), vector(builder, 'scenePosition')];
  return builder.apply(NORMAL_MAP, [texel, scale, uv, ...frame], 'vec3');
}

const builtins: Builtins = {
  dpdx: simple({ x: 'T' }, 'T', derivative('dpdx')),
  dpdy: simple({ x: 'T' }, 'T', derivative('dpdy')),
  fwidth: simple({ x: 'T' }, 'T', derivative('fwidth')),
  bump: overloaded(
    { parameters: { height: 'float', scale: 'float' }, defaults: [[1]], build: bump },
    { parameters: { height: 'float', scale: 'float', normal: 'vec3' }, build: bump },
  ),
  normalMap: overloaded(
    { parameters: { texel: 'vec3', scale: 'float' }, defaults: [[1]], build: normalMap },
    { parameters: { texel: 'vec3', scale: 'float', uv: 'vec2' }, build: normalMap },
  ),
};

const onlyOnSurfaces =
  (builtin: Builtin): Builtin =>
  (builder, args, name) => {
    if (!builder.onSurface) throw new Fault(`${name}() can be used only in a material.`);
    return builtin(builder, args, name);
  };

export const surface: Builtins = Object.fromEntries(
  Object.entries(builtins).map(([name, builtin]) => [name, onlyOnSurfaces(builtin)]),
);
