import { arithmetic } from './arithmetic.js';
import { colors } from './colors.js';
import type { Builtin } from './define.js';
import { noises } from './noise.js';
import { quaternions } from './quaternions.js';
import { surface } from './surface.js';
import { tiles } from './tiles.js';
import { vectors } from './vectors.js';

/** Every function by its name, and every operator by its symbol. */
export const BUILTINS: ReadonlyMap<string, Builtin> = new Map(
  [arithmetic, vectors, quaternions, noises, tiles, colors, surface].flatMap((group) => Object.entries(group)),
);

export const FUNCTION_NAMES = [...BUILTINS.keys()].filter((name) => /^\w+$/.test(name));

export const CONSTANTS: ReadonlyMap<string, number> = new Map([
  ['pi', Math.PI],
  ['PI', Math.PI],
  ['tau', 2 * Math.PI],
]);
