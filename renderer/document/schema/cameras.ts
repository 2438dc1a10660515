import Type from 'typebox';
import { traits } from './animation.js';
import { fields, name, nameOrIndex, oneOf, rotation, vector } from './values.js';

const { Optional } = Type;
const positive = (description: string): Type.TNumber => Type.Number({ exclusiveMinimum: 0, description });

export const camera = fields({
  name: Optional(nameOrIndex({ description: "One of the model's own cameras." })),
  label: Optional(name({ description: "Names this view's outputs." })),
  position: Optional(vector()),
  target: Optional(vector({ description: "The scene's centre by default." })),
  up: Optional(vector()),
  rotation: Optional(rotation({ description: 'Instead of "target": degrees about X, Y and Z, or a quaternion.' })),
  azimuth: Optional(Type.Number({ description: 'Degrees from +Z towards +X, framed to fit.' })),
  elevation: Optional(Type.Number({ minimum: -90, maximum: 90, description: 'Degrees above the horizon.' })),
  zoom: Optional(positive('Scales a framed picture: 1 fits the scene.')),
  projection: Optional(oneOf(['perspective', 'orthographic'])),
  fov: Optional(Type.Number({ exclusiveMinimum: 0, exclusiveMaximum: 180, description: 'Vertical, in degrees.' })),
  height: Optional(positive('Metres that an orthographic picture spans vertically.')),
  intrinsics: Optional(
    fields(
      { fx: positive('Pixels.'), fy: positive('Pixels.'), cx: Type.Number(), cy: Type.Number() },
      { description: "A pinhole camera. The top left pixel's centre is (0.5, 0.5)." },
    ),
  ),
  near: Optional(positive('Metres; nothing is clipped by default.')),
  far: Optional(positive('Metres; nothing is clipped by default.')),
  traits: Optional(traits),
});
