import { allFinite } from '../repair/vertices.js';
import type { BufferViews } from './buffer-views.js';
import { COMPONENT_TYPES, componentsOf, layoutOf, toFloats, toIntegers } from './components.js';
import type { Components, Layout } from './components.js';
import type { Field } from './field.js';
import type { GltfFile } from './gltf-file.js';

export interface Floats {
  values: Float32Array;
  /** Floats in each element. */
  width: number;
  count: number;
}

export interface FloatOptions {
  /** The widths that the use allows. Any, if absent. */
  widths?: number[];
  /** Integers stand for fractions even if the accessor does not say so, as with colours. */
  fractions?: boolean;
}

function unstride<T extends Uint8Array | Int32Array>(source: T, stride: number, width: number, target: T): void {
  for (let from = 0, to = 0; to < target.length; from += stride) {
    for (let i = 0; i < width; i++) target[to++] = source[from + i];
  }
}

/**
 * Reads accessors as tightly packed arrays, each once. An array that is stored so already is a view of the file, and
 * all are shared, so none may be written to. Methods take the field that holds the accessor's index.
 */
export class Accessors {
  private readonly floatArrays = new Map<string, Float32Array>();
  private readonly integerArrays = new Map<number, Uint32Array>();
  readonly list: Field;

  /** @param decoded What a compressed primitive holds for some of the accessors, by index. */
  constructor(
    private readonly file: GltfFile,
    readonly views: BufferViews,
    private readonly decoded: ReadonlyMap<number, Components> = new Map(),
  ) {
    this.list = file.root.get('accessors');
  }

  /** Reads no data. */
  layout(reference: Field): Layout {
    return layoutOf(reference.elementOf(this.list));
  }

  floats(reference: Field, { widths, fractions = false }: FloatOptions = {}): Floats {
    const index = reference.indexIn(this.list);
    const { type, width } = this.layout(reference);
    if (widths && !widths.includes(width)) {
      reference.fail(`needs ${widths.join(' or ')} components in each element, and /accessors/${index} has ${width}`);
    }
    const normalized = fractions || this.list.at(index).get('normalized').boolean(false);
    const key = `${index} ${normalized}`;
    const values = this.floatArrays.get(key) ?? toFloats(this.file, this.stored(index), type, normalized);
    this.floatArrays.set(key, values);
    return { values, width, count: values.length / width };
  }

  /** As `floats`, but a value that is not finite becomes zero, with a warning. */
  finiteFloats(reference: Field, options?: FloatOptions): Floats {
    const floats = this.floats(reference, options);
    if (allFinite(floats.values)) return floats;
    this.file.warn('invalid-value', reference.describe('holds NaN or infinity, which was read as 0'));
    this.file.reserve(floats.values.byteLength);
    return { ...floats, values: floats.values.map((value) => (Number.isFinite(value) ? value : 0)) };
  }

  indices(reference: Field): Uint32Array {
    const index = reference.indexIn(this.list);
    if (this.layout(reference).width !== 1) reference.fail(`needs a SCALAR accessor, which /accessors/${index} is not`);
    const values = this.integerArrays.get(index) ?? toIntegers(this.file, this.stored(index));
    this.integerArrays.set(index, values);
    return values;
  }

  private stored(index: number): Components {
    const decoded = this.decoded.get(index);
    if (decoded) return decoded;
    const accessor = this.list.at(index);
    const layout = layoutOf(accessor);
    const dense = accessor.get('bufferView').exists ? this.packed(accessor, layout) : undefined;
    const sparse = accessor.get('sparse');
    if (dense && !sparse.exists) return dense;

    const size = layout.count * layout.width * layout.type.array.BYTES_PER_ELEMENT;
    const values = componentsOf(this.file.allocate(Uint8Array, size), layout.type);
    if (dense) values.set(dense);
    if (sparse.exists) this.substitute(sparse, layout, values);
    return values;
  }

  private substitute(sparse: Field, { type, width, count: total }: Layout, target: Components): void {
    const count = sparse.get('count').count();
    const indexType = sparse.get('indices').get('componentType').choice(COMPONENT_TYPES);
    const indices = toIntegers(this.file, this.packed(sparse.get('indices'), { type: indexType, width: 1, count }));
    const values = this.packed(sparse.get('values'), { type, width, count });
    for (let i = 0; i < count; i++) {
      if (indices[i] >= total) sparse.fail(`has an index out of range: ${indices[i]}, of ${total} elements`);
      for (let c = 0; c < width; c++) target[indices[i] * width + c] = values[i * width + c];
    }
  }

  /** @param owner Has a `bufferView` and a `byteOffset`. */
  private packed(owner: Field, { type, width, count }: Layout): Components {
    const { bytes, stride: given, view } = this.views.get(owner.get('bufferView'));
    const size = width * type.array.BYTES_PER_ELEMENT;
    const stride = given || size;
    if (stride < size) view.fail(`has a byteStride of ${stride}, and ${owner.pointer} has elements of ${size} bytes`);
    const start = owner.get('byteOffset').count(0);
    const end = count === 0 ? start : start + (count - 1) * stride + size;
    if (end > bytes.length) {
      owner.fail(`is out of range: its ${count} elements end at byte ${end}, and ${view.pointer} at ${bytes.length}`);
    }

    const source = bytes.subarray(start, end);
    if (stride === size && source.byteOffset % type.array.BYTES_PER_ELEMENT === 0) return componentsOf(source, type);
    const target = this.file.allocate(Uint8Array, count * size);
    const words = (of: Uint8Array): Int32Array => new Int32Array(of.buffer, of.byteOffset, of.length / 4);
    if (stride === size) target.set(source);
    else if ((source.byteOffset | stride | size) % 4 !== 0) unstride(source, stride, size, target);
    else unstride(words(source), stride / 4, size / 4, words(target));
    return componentsOf(target, type);
  }
}
