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
  distance: Optional(
    Type.Union([Type.Number({ exclusiveMinimum: 0 }), oneOf(['shared', 'sphere'])], {
      description:
        'Metres from the target. Two words keep one scale: "shared" fits all the views that say so, and "sphere" fits any direction.',
    }),
  ),
  zoom: Optional(positive('Scales a framed picture: 1 fits the scene.')),
  margin: Optional(
    Type.Number({
      minimum: 0,
      maximum: 0.49,
      description: 'The share of a framed picture left clear on each side. 0.06 by default.',
    }),
  ),
  projection: Optional(oneOf(['perspective', 'orthographic', 'equirectangular'])),
  fov: Optional(Type.Number({ exclusiveMinimum: 0, exclusiveMaximum: 180, description: 'Vertical, in degrees.' })),
  height: Optional(positive('Metres that an orthographic picture spans vertically.')),
  intrinsics: Optional(
    fields(
      {
        fx: positive('Pixels.'),
        fy: positive('Pixels.'),
        cx: Type.Number(),
        cy: Type.Number(),
        distortion: Optional(
          Type.Array(Type.Number(), {
            minItems: 1,
            maxItems: 8,
            description: "OpenCV's k1, k2, p1, p2, k3, k4, k5 and k6.",
          }),
        ),
      },
      { description: "A calibrated camera. The top left pixel's centre is (0.5, 0.5)." },
    ),
  ),
  fStop: Optional(
    Type.Number({ minimum: 0.01, description: 'Depth of field, on a sensor 24 mm high. A pinhole by default.' }),
  ),
  focusDistance: Optional(positive("Metres. By default to the target, or to what the picture's centre shows.")),
  near: Optional(positive('Metres; nothing is clipped by default.')),
  far: Optional(positive('Metres; nothing is clipped by default.')),
  traits: Optional(traits),
});

const oneOrRange = (range: object, description: string): Type.TUnsafe<number | [number, number]> => {
  const number = { type: 'number', ...range };
  return Type.Unsafe({ anyOf: [number, { type: 'array', items: number, minItems: 2, maxItems: 2 }], description });
};

export const viewSpread = fields({
  count: Type.Integer({ minimum: 1, description: 'How many views to spread evenly around the target.' }),
  elevation: Optional(
    oneOrRange({ minimum: -90, maximum: 90 }, 'Degrees: a ring, or a band. From -10 to 60 by default.'),
  ),
  distance: Optional(
    oneOrRange({ exclusiveMinimum: 0 }, 'Metres, or a range. By default the scene fits from every side.'),
  ),
  seed: Type.Integer({ minimum: 0, maximum: 2 ** 30 - 1, default: 0, description: 'Another seed gives other views.' }),
});
