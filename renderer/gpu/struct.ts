/** Size and alignment in four-byte words. */
const TYPES = {
  f32: [1, 1],
  u32: [1, 1],
  vec2f: [2, 2],
  vec2u: [2, 2],
  vec3f: [3, 4],
  vec3u: [3, 4],
  vec4f: [4, 4],
  vec4u: [4, 4],
  mat4x4f: [16, 4],
} as const;

/** A plain type, or a fixed array as `['vec4f', count]`, written from one flat list of numbers. */
type FieldType = keyof typeof TYPES | readonly ['vec4f' | 'vec4u', number];
export type StructFields = Record<string, FieldType>;

/** Fields that are left out stay zero. */
export type StructValue<F extends StructFields> = {
  [K in keyof F]?: F[K] extends 'f32' | 'u32' ? number : ArrayLike<number>;
};

export interface Struct<F extends StructFields = StructFields> {
  name: string;
  fields: F;
  wgsl: string;
  /** The stride in an array. */
  bytes: number;
  /** Of each field in four-byte words, for hot loops that fill a typed array themselves. */
  offsets: Record<keyof F, number>;
  pack(values: StructValue<F> | readonly StructValue<F>[], strideBytes?: number): ArrayBuffer;
}

const alignUp = (value: number, step: number): number => Math.ceil(value / step) * step;

/** Declares a GPU struct once: its WGSL and its writer both come from `fields`. */
export function struct<const F extends StructFields>(name: string, fields: F): Struct<F> {
  let end = 0;
  let alignment = 1;
  const layout = Object.entries(fields).map(([key, type]) => {
    const [words, align] = typeof type === 'string' ? TYPES[type] : [4 * type[1], 4];
    const offset = alignUp(end, align);
    end = offset + words;
    alignment = Math.max(alignment, align);
    const text = typeof type === 'string' ? type : `array<${type[0]}, ${type[1]}>`;
    return { key, offset, text, unsigned: /u32|\du/.test(text) };
  });
  const bytes = alignUp(end, alignment) * 4;

  function pack(values: StructValue<F> | readonly StructValue<F>[], strideBytes = bytes): ArrayBuffer {
    const list = (Array.isArray(values) ? values : [values]) as Record<string, number | ArrayLike<number>>[];
    const buffer = new ArrayBuffer(Math.max(list.length, 1) * strideBytes);
    const floats = new Float32Array(buffer);
    const integers = new Uint32Array(buffer);
    list.forEach((entry, index) => {
      for (const { key, offset, unsigned } of layout) {
        const value = entry[key];
        const at = (index * strideBytes) / 4 + offset;
        const target = unsigned ? integers : floats;
        if (typeof value === 'number') target[at] = value;
        else if (value) target.set(value, at);
      }
    });
    return buffer;
  }

  return {
    name,
    fields,
    wgsl: `struct ${name} {\n${layout.map(({ key, text }) => `  ${key}: ${text},\n`).join('')}}`,
    bytes,
    offsets: Object.fromEntries(layout.map(({ key, offset }) => [key, offset])) as Record<keyof F, number>,
    pack,
  };
}
