// glTF's component types, and the step from stored components to the floats and integers that the renderer uses.
import type { Field } from './field.js';
import type { GltfFile } from './gltf-file.js';

export type Components = Int8Array | Uint8Array | Int16Array | Uint16Array | Int32Array | Uint32Array | Float32Array;

export interface ComponentType {
  array: { new (buffer: ArrayBufferLike, offset: number, length: number): Components; BYTES_PER_ELEMENT: number };
  /** The stored value that stands for 1 when normalised. */
  one: number;
  draco: `DT_${'INT8' | 'UINT8' | 'INT16' | 'UINT16' | 'INT32' | 'UINT32' | 'FLOAT32'}`;
}

export const COMPONENT_TYPES: Record<number, ComponentType> = {
  5120: { array: Int8Array, one: 0x7f, draco: 'DT_INT8' },
  5121: { array: Uint8Array, one: 0xff, draco: 'DT_UINT8' },
  5122: { array: Int16Array, one: 0x7fff, draco: 'DT_INT16' },
  5123: { array: Uint16Array, one: 0xffff, draco: 'DT_UINT16' },
  // Not in the specification, but some exporters write their indices so.
  5124: { array: Int32Array, one: 0x7fffffff, draco: 'DT_INT32' },
  5125: { array: Uint32Array, one: 0xffffffff, draco: 'DT_UINT32' },
  5126: { array: Float32Array, one: 1, draco: 'DT_FLOAT32' },
};

const WIDTHS = { SCALAR: 1, VEC2: 2, VEC3: 3, VEC4: 4, MAT2: 4, MAT3: 9, MAT4: 16 };

export interface Layout {
  type: ComponentType;
  /** Components in each element. */
  width: number;
  count: number;
}

export const layoutOf = (accessor: Field): Layout => ({
  type: accessor.get('componentType').choice(COMPONENT_TYPES),
  width: accessor.get('type').choice(WIDTHS),
  count: accessor.get('count').count(),
});

export const componentsOf = (bytes: Uint8Array, { array }: ComponentType): Components =>
  new array(bytes.buffer, bytes.byteOffset, bytes.length / array.BYTES_PER_ELEMENT);

export function toFloats(file: GltfFile, stored: Components, type: ComponentType, normalized: boolean): Float32Array {
  if (stored instanceof Float32Array) return stored;
  const floats = file.allocate(Float32Array, stored.length);
  floats.set(stored);
  if (normalized) for (let i = 0; i < floats.length; i++) floats[i] = Math.max(floats[i] / type.one, -1);
  return floats;
}

export function toIntegers(file: GltfFile, stored: Components): Uint32Array {
  if (stored instanceof Uint32Array) return stored;
  const integers = file.allocate(Uint32Array, stored.length);
  integers.set(stored);
  return integers;
}
