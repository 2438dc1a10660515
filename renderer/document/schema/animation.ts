import Type from 'typebox';
import { fields, name, oneOf } from './values.js';

export const traits = Type.Array(Type.Object({ type: name() }, { additionalProperties: true }));

export const frames = fields({
  start: Type.Integer({ minimum: 0, default: 0 }),
  end: Type.Integer({ minimum: 0, description: 'The last frame, included.' }),
  fps: Type.Number({ exclusiveMinimum: 0, maximum: 1000, default: 24 }),
  animated: Type.Boolean({ default: true, description: 'With format "webp": one animation, not numbered stills.' }),
});

export const animation = fields({
  curves: Type.Array(
    fields({
      path: name(),
      keys: Type.Array(Type.Unknown()),
      interpolation: oneOf(['constant', 'linear', 'bezier'], { default: 'linear' }),
    }),
    { default: [] },
  ),
  drivers: Type.Array(fields({ path: name(), expression: Type.String() }), { default: [] }),
});
