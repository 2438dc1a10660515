import Type from 'typebox';
import { shape } from './objects.js';
import { colorInput, fields, file, name, named, oneOf, scalarInput, size, vector } from './values.js';

const { Optional } = Type;

export const imageTexture = fields({
  type: oneOf(['image']),
  file: file(),
  colorSpace: oneOf(['srgb', 'linear'], { default: 'srgb' }),
  wrap: oneOf(['repeat', 'extend', 'mirror'], { default: 'repeat' }),
  interpolation: oneOf(['nearest', 'linear'], { default: 'linear' }),
});

export const texture = Type.Union([imageTexture]);

export const particleSystem = fields({
  name: Optional(name()),
  shape: Optional(shape),
  model: Optional(file()),
  material: Optional(name()),
});

export const volume = fields({
  name: Optional(name()),
  position: vector({ default: [0, 0, 0] }),
  size: size({ default: [1, 1, 1] }),
  nodes: Optional(named(Type.String())),
  density: scalarInput({ minimum: 0 }, { default: 1, description: 'Extinction per metre.' }),
  color: colorInput({ default: [1, 1, 1], description: 'Scattering albedo.' }),
  emission: colorInput({ default: [0, 0, 0], description: 'Radiance added per metre.' }),
});
