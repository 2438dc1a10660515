import { clamp, luminance, type Vec3 } from '../../math/vector.js';
import { convert, MEAN } from '../convert.js';
import { Fault } from '../fault.js';
import type { Operation } from '../program.js';
import { LINEARSTEP, MIX, SMOOTHSTEP } from './arithmetic.js';
import { called, commonType, simple, type Builtin, type Builtins } from './define.js';

/** `ramp(t, stop, value, stop, value, ...)`: each value takes over from what came before, between its two stops. */
function ramp(transition: Operation): Builtin {
  return (builder, [given, ...pairs], name) => {
    if (pairs.length < 4 || pairs.length % 2 !== 0) {
      throw new Fault(
        `${name}() takes a number and two or more stops with values, as in ${name}(t, 0, #000000, 1, #ff8000).`,
      );
    }
    const stops = pairs.filter((_, index) => index % 2 === 0);
    const values = pairs.filter((_, index) => index % 2 === 1);
    const type = commonType(values.map((value) => value.type));
    if (!type) throw new Fault(`The values of ${name}() must have one width.`);
    const [t, ...at] = [given, ...stops].map((value) => convert(builder, value, 'float'));
    const known = at
      .map(({ step }) => builder.steps[step])
      .flatMap((step) => (step.kind === 'constant' ? step.values : []));
    if (known.some((stop, index) => stop < known[index - 1]))
      throw new Fault(`The stops of ${name}() must be in rising order.`);
    return values
      .map((value) => convert(builder, value, type))
      .reduce((before, value, index) => {
        const share = builder.apply(transition, [at[index - 1], at[index], t], 'float');
        return builder.apply(MIX, [before, value, convert(builder, share, type)], type);
      });
  };
}

function fromHsv([[hue], [saturation], [value]]: number[][]): number[] {
  return [1, 2 / 3, 1 / 3].map((shift) => {
    const turn = hue + shift - Math.floor(hue + shift);
    return value * (1 - saturation + saturation * clamp(Math.abs(6 * turn - 3) - 1, 0, 1));
  });
}

export const colors: Builtins = {
  ramp: ramp(LINEARSTEP),
  smoothRamp: ramp(SMOOTHSTEP),
  hsv: simple({ hue: 'float', saturation: 'float', value: 'float' }, 'vec3', called('xHsv', ['colors'], 6, fromHsv)),
  luminance: simple(
    { color: 'vec3' },
    'float',
    called('xLuminance', ['colors'], 2, ([color]) => [luminance(color as Vec3)]),
  ),
  mean: simple({ color: 'vec3' }, 'float', MEAN),
};
