import Type, { type TSchemaOptions, type TUnsafe } from 'typebox';
import type { Vec3 } from '../../math/vector.js';
import { annotated, shape } from './objects.js';
import {
  attributes,
  colorInput,
  fields,
  file,
  name,
  named,
  nodes,
  oneOf,
  rotation,
  scalarInput,
  size,
  vector,
} from './values.js';

const { Optional } = Type;
const positive = (options: TSchemaOptions): Type.TNumber => Type.Number({ exclusiveMinimum: 0, ...options });

export const imageTexture = fields({
  type: oneOf(['image']),
  file: file(),
  colorSpace: oneOf(['srgb', 'linear'], { default: 'srgb' }),
  wrap: oneOf(['repeat', 'extend', 'mirror'], { default: 'repeat' }),
  interpolation: oneOf(['nearest', 'linear'], { default: 'linear' }),
});

const gridInterpolation = oneOf(['nearest', 'linear', 'quadratic', 'cubic'], { default: 'linear' });

export const voxelTexture = fields({
  type: oneOf(['voxels']),
  file: file({ description: 'A .bvox file, or with "resolution" a raw 8-bit grid.' }),
  resolution: Optional(
    Type.Unsafe<Vec3>({
      type: 'array',
      items: { type: 'integer', minimum: 1 },
      minItems: 3,
      maxItems: 3,
      description: 'Voxels along X, Y and Z of a raw 8-bit grid, which has no header.',
    }),
  ),
  interpolation: gridInterpolation,
  wrap: oneOf(['clip', 'repeat', 'extend'], { default: 'clip', description: 'What lies outside the box.' }),
  position: vector({ default: [0, 0, 0], description: "The centre of the grid's box." }),
  size: size({ default: [1, 1, 1] }),
  fps: Optional(positive({ maximum: 1000, description: "The file's frames a second; the job's by default, or 24." })),
  frame: Optional(Type.Integer({ minimum: 0, description: 'Holds one frame of the file instead of following time.' })),
  loop: Type.Boolean({ default: false, description: 'Start again after the last frame instead of holding it.' }),
});

export const FALLOFFS = ['standard', 'smooth', 'soft', 'constant', 'root', 'age', 'speed'] as const;

export const pointDensityTexture = fields({
  type: oneOf(['pointDensity']),
  particles: name({ description: 'The name of a particle system.' }),
  radius: positive({ default: 0.1, description: 'How far each particle reaches, in metres.' }),
  falloff: oneOf(FALLOFFS, { default: 'standard' }),
  softness: positive({ default: 2, maximum: 64, description: 'The exponent of the "soft" falloff.' }),
  space: oneOf(['world', 'object'], { default: 'world', description: '"object" is the frame of the emitter.' }),
  resolution: Optional(
    Type.Integer({ minimum: 2, maximum: 1024, description: 'Cells along the longest side. Automatic by default.' }),
  ),
  interpolation: gridInterpolation,
});

export const texture = Type.Union([imageTexture, voxelTexture, pointDensityTexture]);

/** One value for every particle, or `[low, high]` for each to draw its own from. */
export type Spread = number | [number, number];

const spread = (range: object, options: TSchemaOptions): TUnsafe<Spread> => {
  const number = { type: 'number', ...range };
  return Type.Unsafe<Spread>({
    anyOf: [number, { type: 'array', items: number, minItems: 2, maxItems: 2 }],
    ...options,
  });
};

const emitter = fields({
  object: Optional(name({ description: 'Emit from the surface of this object or node, even if it is hidden.' })),
  position: Optional(vector({ description: 'Emit from this point; the origin by default.' })),
  radius: Type.Number({ minimum: 0, default: 0, description: 'Scatters each birthplace within this many metres.' }),
  count: Optional(Type.Integer({ minimum: 0, description: 'Particles in all; 1000 if there is no "rate" either.' })),
  rate: Optional(positive({ description: 'Particles a second.' })),
  start: Type.Number({ default: 0, description: 'When the first is born. Below 0, the flow has begun at time 0.' }),
  duration: Optional(
    Type.Number({
      minimum: 0,
      description: 'Seconds of emission; 0 is a burst. By default one lifetime for a "count", endless for a "rate".',
    }),
  ),
  seed: Type.Integer({ minimum: 0, maximum: 2 ** 32 - 1, default: 0 }),
  lifetime: spread({ exclusiveMinimum: 0 }, { default: 2, description: 'Seconds.' }),
  direction: Optional(vector({ description: "In the emitter's frame. By default the surface's normal, or up." })),
  speed: spread({}, { default: 1, description: 'Metres a second at birth.' }),
  spread: Type.Number({ minimum: 0, maximum: 360, default: 30, description: 'Degrees: the whole cone of directions.' }),
  inherit: Type.Number({ default: 0, description: "The share of a moving emitter's velocity that particles take." }),
  gravity: Type.Unsafe<number | Vec3>({
    anyOf: [{ type: 'number' }, vector()],
    default: 0,
    description: 'Metres a second squared: downwards, or a vector.',
  }),
  drag: Type.Number({ minimum: 0, default: 0, description: 'Per second: speed through the air decays at this rate.' }),
  wind: vector({ default: [0, 0, 0], description: "The air's velocity, which drag pulls particles towards." }),
  spin: spread({}, { default: 0, description: 'Degrees a second, about a random axis.' }),
  orientation: oneOf(['fixed', 'random', 'velocity'], {
    default: 'fixed',
    description: '"velocity" keeps +Y along the path, and spins about it.',
  }),
  size: Optional(spread({ minimum: 0 }, { description: 'At birth.' })),
  endSize: Type.Number({ minimum: 0, default: 1, description: 'Size at death, as a multiple of size at birth.' }),
});

const scalars = (description: string, range: object = {}): Type.TOptional<TUnsafe<number[]>> =>
  Optional(Type.Unsafe<number[]>({ type: 'array', items: { type: 'number', ...range }, description }));

const points = fields({
  location: Type.Array(vector()),
  size: scalars('Scales the shape or model.', { minimum: 0 }),
  age: scalars('Seconds. A particle with a negative age is unborn.'),
  lifetime: scalars('Seconds. A particle older than this is dead.', { minimum: 0 }),
  rotation: Optional(Type.Array(rotation())),
  velocity: Optional(Type.Array(vector(), { description: 'Metres a second.' })),
  angularVelocity: Optional(Type.Array(vector(), { description: 'Axis times rate; materials read it as given.' })),
  attributes: Optional(
    named(
      Type.Unsafe<(number | number[])[]>({
        type: 'array',
        items: { anyOf: [{ type: 'number' }, { type: 'array', items: { type: 'number' }, minItems: 2, maxItems: 4 }] },
      }),
      { description: 'Columns that materials read as instancer.*.' },
    ),
  ),
});

export const particleSystem = fields({
  name: Optional(name()),
  ...annotated,
  shape: Optional(shape),
  model: Optional(file({ description: 'Drawn at each particle instead of a shape, which is a sphere by default.' })),
  material: Optional(name()),
  size: Optional(
    Type.Unsafe<number | Vec3>({
      anyOf: [{ type: 'number', minimum: 0 }, size()],
      description: "Scales the shape or model, on top of each particle's own size.",
    }),
  ),
  points: Optional(Type.Union([points, file()], { description: 'Columns with one entry a particle, or a PLY file.' })),
  position: Optional(vector({ description: 'Places "points".' })),
  rotation: Optional(rotation()),
  emitter: Optional(emitter),
  visible: Type.Boolean({ default: true, description: 'An invisible system still feeds point-density textures.' }),
  shadow: Type.Boolean({ default: true, description: 'Whether it casts shadows.' }),
  attributes: Optional(attributes()),
});

export const volume = fields({
  name: Optional(name()),
  position: vector({ default: [0, 0, 0] }),
  rotation: rotation({ default: [0, 0, 0] }),
  size: size({ default: [1, 1, 1] }),
  nodes: Optional(nodes()),
  density: scalarInput({ minimum: 0 }, { default: 1, description: 'Extinction per metre.' }),
  color: colorInput({ default: [1, 1, 1], description: 'Scattering albedo.' }),
  emission: colorInput({ default: [0, 0, 0], description: 'Radiance added per metre.' }),
  anisotropy: Type.Number({
    minimum: -0.99,
    maximum: 0.99,
    default: 0,
    description: "Henyey and Greenstein's g: above 0 light scatters forwards.",
  }),
  cutoff: Type.Number({
    minimum: 0,
    maximum: 1,
    default: 0.001,
    description: 'A march ends once transmittance falls below this.',
  }),
  resolution: Optional(
    Type.Integer({ minimum: 2, maximum: 512, description: 'Steps along the longest side. Automatic by default.' }),
  ),
  visible: Type.Boolean({ default: true }),
  shadow: Type.Boolean({ default: true, description: 'Whether it dims the light that passes through it.' }),
  attributes: Optional(attributes()),
});
