// The building blocks of the job's schema. A field with a `default` is declared required: users may leave it out,
// and `parseJob` fills it in, so the code that reads a job never repeats a default.
import Type, { type TObject, type TProperties, type TSchemaOptions, type TUnsafe } from 'typebox';
import type { Vec3, Vec4 } from '../../math/vector.js';
import { COLOR_PATTERN } from '../colors.js';

/** An object that refuses unknown fields. */
export const fields = <T extends TProperties>(properties: T, options: TSchemaOptions = {}): TObject<T> =>
  Type.Object(properties, { additionalProperties: false, ...options });

export const oneOf = <const T extends readonly string[]>(values: T, options: TSchemaOptions = {}): TUnsafe<T[number]> =>
  Type.Unsafe<T[number]>({ type: 'string', enum: values, ...options });

const numbers = (count: number, items: object = {}): object => ({
  type: 'array',
  items: { type: 'number', ...items },
  minItems: count,
  maxItems: count,
});

export const vector = (options: TSchemaOptions = {}): TUnsafe<Vec3> => Type.Unsafe<Vec3>({ ...numbers(3), ...options });

export const size = (options: TSchemaOptions = {}): TUnsafe<Vec3> =>
  Type.Unsafe<Vec3>({ ...numbers(3, { exclusiveMinimum: 0 }), ...options });

export const rotation = (options: TSchemaOptions = {}): TUnsafe<Vec3 | Vec4> =>
  Type.Unsafe<Vec3 | Vec4>({
    ...numbers(3),
    maxItems: 4,
    description: 'Degrees about X, then Y, then Z (fixed axes), or a quaternion [x, y, z, w].',
    ...options,
  });

export const scaling = (options: TSchemaOptions = {}): TUnsafe<number | Vec3> =>
  Type.Unsafe<number | Vec3>({ anyOf: [{ type: 'number' }, numbers(3)], ...options });

/** Linear `[r, g, b]` or sRGB `"#rrggbb"`; read it with `linearColor`. */
export type Color = Vec3 | string;

export const colorText = { type: 'string', pattern: COLOR_PATTERN };

/** @param word A word, such as "transparent", that is accepted in place of a colour. */
export const color = (options: TSchemaOptions = {}, word?: string): TUnsafe<Color> =>
  Type.Unsafe<Color>({
    anyOf: [numbers(3, { minimum: 0 }), colorText, ...(word ? [oneOf([word])] : [])],
    'x-kind': 'color',
    ...options,
  });

export const name = (options: TSchemaOptions = {}): TUnsafe<string> =>
  Type.Unsafe<string>({ type: 'string', minLength: 1, maxLength: 256, ...options });

export const nameOrIndex = (options: TSchemaOptions = {}): TUnsafe<string | number> =>
  Type.Unsafe<string | number>({ anyOf: [{ type: 'integer', minimum: 0 }, name()], ...options });

/** A path beside the job file, an uploaded file's name, an `asset:` id or an `https:` URL. */
export const file = (options: TSchemaOptions = {}): TUnsafe<string> =>
  Type.Unsafe<string>({ type: 'string', minLength: 1, maxLength: 4096, 'x-kind': 'file', ...options });

/** A number, or an expression. */
export const scalarInput = (
  range: { minimum?: number; maximum?: number },
  options: TSchemaOptions = {},
): TUnsafe<number | string> =>
  Type.Unsafe<number | string>({
    anyOf: [{ type: 'number', ...range }, { type: 'string' }],
    'x-kind': 'scalar-input',
    ...options,
  });

/** A colour or an expression. In a parsed job, any string but `#rrggbb` is an expression. */
export const colorInput = (options: TSchemaOptions = {}): TUnsafe<Color> =>
  Type.Unsafe<Color>({ anyOf: [numbers(3, { minimum: 0 }), { type: 'string' }], 'x-kind': 'color-input', ...options });

/** Entries by name. */
export const named = <T extends Type.TSchema>(
  entry: T,
  options: TSchemaOptions = {},
): TUnsafe<Record<string, Type.Static<T>>> =>
  Type.Unsafe<Record<string, Type.Static<T>>>({ type: 'object', additionalProperties: entry, ...options });

export const nodes = (): TUnsafe<Record<string, string | number | number[]>> =>
  named(
    Type.Unsafe<string | number | number[]>({
      anyOf: [{ type: 'string' }, { type: 'number' }, { ...numbers(2), maxItems: 4 }],
    }),
    {
      description: 'Named expressions or constants that inputs and other nodes can use.',
    },
  );

export type AttributeValue = number | boolean | number[] | string;

export const attributes = (options: TSchemaOptions = {}): TUnsafe<Record<string, AttributeValue>> =>
  named(
    Type.Unsafe<AttributeValue>({
      anyOf: [{ type: 'number' }, { type: 'boolean' }, { ...numbers(2), maxItems: 4 }, colorText],
    }),
    { description: 'Named numbers, vectors and colours that expressions read.', ...options },
  );
