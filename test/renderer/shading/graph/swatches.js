// Scenes of unit squares in a row, seen squarely from +Z, whose colour is the value of an expression.
import { render } from '../../../support/render.js';

export const SIDE = 8;

export const showing = (expression) => ({ unlit: true, baseColor: expression });

/** The square centred at x = `place`. */
export const square = (place, fields) => ({ shape: 'plane', position: [place, 0, 0], rotation: [90, 0, 0], ...fields });

export const rowOf = (count, fields, side = SIDE) => ({
  width: count * side,
  height: side,
  format: 'exr',
  quality: 'draft',
  world: { color: [0, 0, 0] },
  camera: { projection: 'orthographic', height: 1, position: [(count - 1) / 2, 0, 5], target: [(count - 1) / 2, 0, 0] },
  ...fields,
});

/** The colour in the middle of a square. */
export const swatch = ({ channels, width, height }, place, prefix = '') =>
  ['R', 'G', 'B'].map((name) => channels[prefix + name][(height / 2) * width + (place + 0.5) * height]);

/** One square for each expression. Returns their colours by expression. */
export async function valuesOf(expressions, { object, ...fields } = {}, files) {
  const objects = expressions.map((_, place) => square(place, { material: `m${place}`, ...object }));
  const materials = Object.fromEntries(expressions.map((expression, place) => [`m${place}`, showing(expression)]));
  const result = await render(rowOf(expressions.length, { objects, materials, ...fields }), files);
  return { ...result, values: expressions.map((_, place) => swatch(result.image, place)) };
}

/** To the precision of a half float, by default. A number stands for a grey. */
export function near(t, actual, expected, message, tolerance = 2e-3) {
  const wanted = typeof expected === 'number' ? actual.map(() => expected) : expected;
  const close = wanted.every(
    (value, index) => Math.abs(actual[index] - value) <= tolerance * Math.max(Math.abs(value), 0.1),
  );
  t.ok(close, message, { actual, wanted });
}

/** `cases` maps expressions to the colours that they must give. */
export async function gives(t, cases, fields, files) {
  const result = await valuesOf(Object.keys(cases), fields, files);
  Object.entries(cases).forEach(([text, expected], place) =>
    near(t, result.values[place], expected, text.slice(0, 60)),
  );
  return result;
}
