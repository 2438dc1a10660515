import Type from 'typebox';
import { animation, frames, traits } from './animation.js';
import { camera, viewSpread } from './cameras.js';
import { particleSystem, texture, volume } from './effects.js';
import { ground, light, probe, shadows, world } from './lighting.js';
import { material } from './materials.js';
import { layer, modelChoices, object, objectChoices } from './objects.js';
import { attributes, color, fields, file, name, named, nameOrIndex, oneOf } from './values.js';

const { Optional } = Type;

export const PASSES = [
  'depth',
  'normal',
  'position',
  'uv',
  'albedo',
  'objectId',
  'instanceId',
  'flow',
  'cryptomatte',
] as const;
const DATASET_FORMATS = ['nerf', 'colmap', 'coco', 'bop'] as const;

const picture = {
  size: Optional(Type.Integer({ minimum: 1, description: 'Width and height at once, in pixels.' })),
  width: Type.Integer({ minimum: 1, default: 1024, description: 'Pixels.' }),
  height: Type.Integer({ minimum: 1, default: 1024, description: 'Pixels.' }),
  format: oneOf(['png', 'exr', 'jpeg', 'webp', 'mp4', 'webm'], {
    default: 'png',
    description: '"mp4" and "webm" are videos of a sequence.',
  }),
  quality: oneOf(['draft', 'standard', 'high'], { default: 'standard' }),
  samples: Type.Integer({ minimum: 1, maximum: 4096, default: 64, description: 'Samples at quality "high".' }),
  indirect: Type.Union([Type.Boolean(), oneOf(['auto'])], {
    default: 'auto',
    description:
      'Light that bounces, mirror images, and glass that bends rays. "auto" is true at quality "high", and at "standard" for a camera inside an enclosed space.',
  }),
  toneMap: oneOf(['neutral', 'agx', 'aces', 'none'], { default: 'neutral', description: 'Never touches an EXR.' }),
  exposure: Optional(
    Type.Union([Type.Number({ minimum: -64, maximum: 64 }), oneOf(['auto'])], {
      description: 'Stops. 0 by default, or "auto" if a model brings its own lights. Never touches an EXR.',
    }),
  ),
  background: Optional(
    color({ description: 'A colour or "transparent", the default. White in a JPEG.' }, 'transparent'),
  ),
  passes: Type.Array(oneOf(PASSES), { uniqueItems: true, default: [] }),
  depthScale: Optional(
    Type.Number({
      exclusiveMinimum: 0,
      description: 'Metres for each step of a depth PNG. By default each picture has its own.',
    }),
  ),
  dataset: Optional(
    Type.Array(oneOf(DATASET_FORMATS), {
      uniqueItems: true,
      description: 'Also writes the files that these trainers read.',
    }),
  ),
  precision: oneOf(['auto', 'half', 'float'], {
    default: 'auto',
    description: 'Of colour in an EXR. "auto" is half unless a value would not fit.',
  }),
  imageQuality: Type.Integer({ minimum: 1, maximum: 100, default: 90, description: 'Of JPEG, WebP and video.' }),
  maxBytes: Optional(
    Type.Integer({ minimum: 1, description: 'Lowers the quality of a JPEG or WebP until it fits in this size.' }),
  ),
  showShadowAtlas: Type.Boolean({ default: false, description: 'Also output the shadow atlas, labelled.' }),
  showProbeAtlas: Type.Boolean({ default: false, description: 'Also output the probe atlas.' }),
};

const content = {
  model: Optional(
    file({
      description:
        'A glTF, FBX, USD, DAE, OBJ, 3MF, PLY or STL file, or a zip of one. Short for one entry of "objects".',
    }),
  ),
  ...modelChoices,
  variants: Optional(
    Type.Union([oneOf(['all']), Type.Array(nameOrIndex(), { minItems: 1, uniqueItems: true })], {
      description: "Renders each of these material variants, with its name in the output's.",
    }),
  ),
  ...objectChoices,
  objects: Type.Array(object, { default: [] }),
  camera: Optional(camera),
  views: Optional(
    Type.Union([Type.Array(camera), viewSpread], { description: 'Several cameras over one load of the scene.' }),
  ),
  world,
  ground,
  lights: Type.Array(light, { default: [] }),
  shadows,
  probes: Type.Array(probe, { default: [] }),
  textures: named(texture, { default: {} }),
  materials: named(material, { default: {} }),
  particles: Type.Array(particleSystem, { default: [] }),
  volumes: Type.Array(volume, { maxItems: 256, default: [] }),
  attributes: attributes({ default: {} }),
  layers: Optional(Type.Array(layer)),
};

const time = {
  time: Optional(Type.Number({ minimum: 0, description: 'Seconds. Without it a model is in its rest pose.' })),
  frames: Optional(frames),
  turntable: Optional(Type.Integer({ minimum: 1, description: 'Frames in one full turn of the scene.' })),
  shutter: Optional(
    Type.Number({ minimum: 0, maximum: 3600, description: 'Motion blur: seconds open, centred on the moment.' }),
  ),
  animation: Optional(animation),
  traits: Optional(traits),
};

const control = {
  files: Optional(named(Type.String(), { description: 'Gives names to "asset:" ids and URLs, as an upload does.' })),
  owner: Optional(name({ description: 'A newer job with the same owner supersedes this one.' })),
  priority: Type.Integer({ minimum: -1000, maximum: 1000, default: 0, description: 'Higher runs first.' }),
  timeoutSeconds: Type.Number({ exclusiveMinimum: 0, maximum: 604_800, default: 600 }),
  webhook: Optional(Type.String({ maxLength: 4096, description: 'A URL that is told when the job ends.' })),
  strict: Type.Boolean({ default: false, description: 'A warning fails the job.' }),
};

export const jobSchema = fields({ $schema: Optional(Type.String()), ...content, ...picture, ...time, ...control });

type Conformed = Type.Static<typeof jobSchema>;

/** A job that has been checked, with its defaults filled in and its views listed. */
export type Job = Omit<Conformed, 'views'> & { views?: Type.Static<typeof camera>[] };
export type ViewSpread = Type.Static<typeof viewSpread>;
export type DatasetFormat = (typeof DATASET_FORMATS)[number];
export type Pass = (typeof PASSES)[number];

type AsWritten<T> = T extends readonly unknown[]
  ? { [K in keyof T]: AsWritten<T[K]> }
  : T extends object
    ? string extends keyof T
      ? { [K in keyof T]: AsWritten<T[K]> }
      : { [K in keyof T]?: AsWritten<T[K]> }
    : T;

/** A job as users write it: whatever has a default may be left out. */
export type JobDocument = AsWritten<Conformed>;
