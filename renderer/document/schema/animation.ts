import Type, { type TSchemaOptions, type TUnsafe } from 'typebox';
import { colorText, fields, name, named, nameOrIndex, oneOf } from './values.js';

const { Optional } = Type;

export const traits = Type.Array(
  Type.Object(
    { type: name(), name: Optional(name({ description: 'Tells apart two traits of one type.' })) },
    { additionalProperties: true, description: "Any other field is one of the trait's props." },
  ),
);

export const frames = fields({
  start: Type.Integer({ minimum: 0, maximum: 2 ** 24, default: 0 }),
  end: Type.Integer({ minimum: 0, maximum: 2 ** 24, description: 'The last frame, included.' }),
  fps: Type.Number({ exclusiveMinimum: 0, maximum: 1000, default: 24 }),
  animated: Type.Boolean({ default: true, description: 'With format "webp": one animation, not numbered stills.' }),
});

const tuple = <T>(items: object[], options: TSchemaOptions = {}): TUnsafe<T> =>
  Type.Unsafe<T>({ type: 'array', items, minItems: items.length, additionalItems: false, ...options });

export type KeyValue = number | boolean | number[] | string;

const keyValue = Type.Unsafe<KeyValue>({
  anyOf: [
    { type: 'number' },
    { type: 'boolean' },
    { type: 'array', items: { type: 'number' }, minItems: 1, maxItems: 256 },
    colorText,
  ],
});
const point = (description: string): TUnsafe<[number, KeyValue]> => tuple([Type.Number(), keyValue], { description });
const path = name({ maxLength: 1024, description: 'A property, such as "lights.key.intensity".' });

export const INTERPOLATIONS = ['constant', 'linear', 'bezier'] as const;

const key = Type.Union([
  point('[seconds, value]'),
  fields({
    time: Type.Number(),
    value: keyValue,
    interpolation: Optional(oneOf(INTERPOLATIONS, { description: 'From this key to the next.' })),
    handleIn: Optional(point('The Bézier control point before the key, as [seconds, value].')),
    handleOut: Optional(point('The Bézier control point after the key, as [seconds, value].')),
  }),
]);

const modifier = Type.Union([
  fields({
    type: oneOf(['cycles']),
    mode: oneOf(['repeat', 'mirror', 'offset'], {
      default: 'repeat',
      description: '"offset" starts each cycle where the last one ended.',
    }),
    count: Optional(Type.Number({ exclusiveMinimum: 0, description: 'Cycles in all. Endless by default.' })),
  }),
  fields({
    type: oneOf(['envelope']),
    from: tuple<[number, number]>([Type.Number(), Type.Number()], {
      default: [-1, 1],
      description: 'The two values of the curve that become "low" and "high".',
    }),
    points: Type.Array(tuple<[number, number, number]>([Type.Number(), Type.Number(), Type.Number()]), {
      minItems: 1,
      description: 'Each is [seconds, low, high].',
    }),
  }),
  fields({
    type: oneOf(['generator']),
    coefficients: Optional(
      Type.Array(Type.Number(), { minItems: 1, maxItems: 32, description: 'Of a polynomial in time, constant first.' }),
    ),
    expression: Optional(Type.String({ description: 'Reads "time", "frame" and the curve\'s "value".' })),
    blend: oneOf(['replace', 'add'], { default: 'replace' }),
  }),
]);

const curve = fields({
  path,
  keys: Type.Array(key, { default: [] }),
  interpolation: oneOf(INTERPOLATIONS, { default: 'linear' }),
  modifiers: Type.Array(modifier, { default: [], maxItems: 16, description: 'Each works on the result of the last.' }),
});

const strip = fields({
  action: nameOrIndex({ description: 'A key of "actions", or the name or index of a clip of a model.' }),
  target: Optional(name({ description: 'What the action\'s paths start from, such as "objects.lamp".' })),
  offset: Type.Number({ default: 0, description: 'When the strip starts, in seconds.' }),
  speed: Type.Number({ default: 1, description: 'Below zero, the action plays backwards.' }),
  repeat: Type.Union([Type.Number({ exclusiveMinimum: 0 }), oneOf(['forever'])], {
    default: 1,
    description: 'How many times the action plays.',
  }),
  blend: oneOf(['replace', 'add'], { default: 'replace' }),
  influence: Type.Number({ minimum: 0, maximum: 1, default: 1 }),
  fadeIn: Type.Number({ minimum: 0, default: 0, description: 'Seconds.' }),
  fadeOut: Type.Number({ minimum: 0, default: 0, description: 'Seconds.' }),
  hold: Type.Boolean({ default: true, description: 'Keep the last values once the strip has ended.' }),
});

export const animation = fields({
  curves: Type.Array(curve, { default: [] }),
  actions: named(fields({ curves: Type.Array(curve) }), {
    default: {},
    description: 'Sets of curves for strips to play.',
  }),
  tracks: Type.Array(fields({ name: Optional(name()), strips: Type.Array(strip) }), {
    default: [],
    description: 'Each is layered over the curves and the tracks before it.',
  }),
  drivers: Type.Array(fields({ path, expression: Type.String() }), {
    default: [],
    description: 'Expressions over "time", "frame" and other properties, evaluated last.',
  }),
});

export type Animation = Type.Static<typeof animation>;
export type CurveSettings = Type.Static<typeof curve>;
export type ModifierSettings = Type.Static<typeof modifier>;
export type StripSettings = Type.Static<typeof strip>;
export type TraitSettings = Type.Static<typeof traits>[number];
