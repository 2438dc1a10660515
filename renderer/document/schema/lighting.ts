import Type from 'typebox';
import { traits } from './animation.js';
import { attributes, color, fields, file, name, oneOf, size, vector } from './values.js';

const { Optional } = Type;

export const light = fields({
  type: oneOf(['sun', 'point', 'spot', 'area']),
  name: Optional(name()),
  position: vector({ default: [0, 0, 0], description: 'Of any light but a sun.' }),
  direction: Optional(vector({ description: 'The way light travels. Straight down by default.' })),
  target: Optional(vector({ description: 'A point to aim at, instead of "direction".' })),
  color: color({ default: [1, 1, 1] }),
  intensity: Type.Number({
    minimum: 0,
    default: 1,
    description: 'Candela; lux for a sun, and nits for an area light.',
  }),
  radius: Type.Number({
    minimum: 0,
    default: 0,
    description: 'Of a lamp, in metres. Softens shadows; a sun has "angle".',
  }),
  shape: Optional(oneOf(['rectangle', 'disc'], { description: 'Of an area light; a rectangle by default.' })),
  size: Optional(
    Type.Unsafe<[number, number]>({
      type: 'array',
      items: { type: 'number', exclusiveMinimum: 0 },
      minItems: 2,
      maxItems: 2,
      description: "An area light's width and height in metres; [1, 1] by default.",
    }),
  ),
  range: Optional(Type.Number({ exclusiveMinimum: 0, description: 'Metres at which the light has faded to nothing.' })),
  angle: Optional(
    Type.Number({ minimum: 0, maximum: 180, description: "Degrees: a spot's whole cone (45) or a sun's disc (0)." }),
  ),
  blend: Type.Number({ minimum: 0, maximum: 1, default: 0.15, description: "How much of a spot's cone is soft." }),
  texture: Optional(file({ description: 'An image that a spot projects.' })),
  shadow: Type.Union([Type.Boolean(), fields({ color: color({ default: [0, 0, 0] }) })], { default: true }),
  traits: Optional(traits),
});

export const STUDIOS = ['soft', 'bright', 'dramatic', 'overcast'] as const;

const sky = fields({
  sunDirection: vector({ default: [-0.5, -0.7, -0.5], description: 'The way sunlight travels.' }),
  turbidity: Type.Number({ minimum: 1.7, maximum: 10, default: 3, description: 'Haze: 2 is very clear.' }),
  exposure: Type.Number({ default: 0, description: 'Stops, for the sky and its sun.' }),
  blend: Type.Number({ minimum: 0, maximum: 1, default: 1, description: 'Share of sky; the rest is "color".' }),
});

export const world = fields(
  {
    studio: Optional(oneOf(STUDIOS, { description: 'A built-in set-up. "soft" is used when nothing else is given.' })),
    color: Optional(color({ description: 'Uniform radiance; with an environment, its tint.' })),
    environment: Optional(file({ description: 'An .hdr or .exr panorama.' })),
    sky: Optional(sky),
    strength: Type.Number({ minimum: 0, default: 1 }),
    rotation: Type.Number({ default: 0, description: 'Degrees about +Y.' }),
    visible: Type.Boolean({ default: false, description: 'Show the world behind the scene.' }),
    blur: Type.Number({ minimum: 0, maximum: 1, default: 0, description: 'Of the visible world, as a roughness.' }),
    shadow: Type.Boolean({ default: true, description: "Whether objects block the world's light." }),
    attributes: Optional(attributes()),
  },
  { default: {} },
);

export const probe = fields({
  name: Optional(name()),
  position: vector({ default: [0, 0, 0] }),
  size: Optional(size({ description: 'Of a box probe.' })),
  radius: Optional(Type.Number({ exclusiveMinimum: 0, description: 'Of a sphere probe.' })),
  falloff: Type.Number({
    minimum: 0,
    maximum: 1,
    default: 0.2,
    description: 'How far outside its shape the influence fades, as a share of its half size.',
  }),
  resolution: Optional(Type.Enum([16, 32, 64, 128, 256, 512, 1024, 2048], { description: 'Automatic by default.' })),
});

const tileSize = (description: string): Type.TUnsafe<number> =>
  Type.Unsafe<number>({ type: 'integer', enum: Array.from({ length: 11 }, (_, i) => 16 << i), description });

export const shadows = fields(
  {
    atlasSize: Optional(tileSize('Largest side of the atlas for point and spot lights.')),
    maxTileSize: Optional(tileSize('Largest side of a cube face or a spot tile.')),
    minTileSize: Optional(tileSize('Smallest side that a tile is lowered to when the atlas is full.')),
    sunAtlasSize: Optional(tileSize('Largest side of the atlas for suns.')),
    cascadeSize: Optional(tileSize('Side of one cascade.')),
    cascades: Optional(Type.Integer({ minimum: 1, maximum: 6, description: 'Cascades for each sun.' })),
  },
  { default: {}, description: 'Limits for shadow maps. All are chosen automatically by default.' },
);

export const ground = Type.Union(
  [
    Type.Boolean(),
    fields({
      strength: Optional(
        Type.Number({ minimum: 0, maximum: 4, description: 'Multiplies its shadows. 1 is physical, and the default.' }),
      ),
      softness: Optional(
        Type.Number({ minimum: 0, maximum: 1, description: 'Blurs its shadows. 0 is physical, and the default.' }),
      ),
    }),
  ],
  { default: false, description: 'An invisible floor that catches shadows.' },
);
