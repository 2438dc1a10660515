// The attributes of a primitive's vertices or of a node's instances.
import type { Geometry, VertexAttribute } from '../../scene/geometry.js';
import type { ModelPrimitive, MorphTarget } from '../../scene/model.js';
import type { Accessors, FloatOptions, Floats } from './accessors.js';
import type { Field } from './field.js';
import type { GltfFile } from './gltf-file.js';

const MORPHED: Record<string, keyof MorphTarget> = { POSITION: 'positions', NORMAL: 'normals', TANGENT: 'tangents' };

export class Attributes {
  /**
   * @param fields Accessor indices by attribute name.
   * @param count The elements that each must have.
   */
  constructor(
    private readonly file: GltfFile,
    private readonly accessors: Accessors,
    private readonly fields: Field,
    readonly count: number,
  ) {}

  /** The values may hold NaN. This is for a caller that has a better remedy than replacing it with zero. */
  unchecked(name: string, width: number): Float32Array | undefined {
    const reference = this.fields.get(name);
    if (!reference.exists) return undefined;
    return this.counted(reference, this.accessors.floats(reference, { widths: [width] })).values;
  }

  finite(name: string, options?: FloatOptions): Floats | undefined {
    const reference = this.fields.get(name);
    return reference.exists ? this.counted(reference, this.accessors.finiteFloats(reference, options)) : undefined;
  }

  colors(): Float32Array | undefined {
    const colors = this.finite('COLOR_0', { widths: [3, 4], fractions: true });
    if (colors?.width !== 3) return colors?.values;
    const rgba = this.file.allocate(Float32Array, this.count * 4).fill(1);
    for (let i = 0; i < this.count; i++) for (let c = 0; c < 3; c++) rgba[i * 4 + c] = colors.values[i * 3 + c];
    return rgba;
  }

  /** The application's own attributes, and colour sets beyond the first. */
  custom(): Geometry['custom'] {
    const entries = this.fields.entries().flatMap(([name, reference]): [string, VertexAttribute][] => {
      if (!/^(_|COLOR_[1-9])/.test(name) || !reference.exists) return [];
      if (this.accessors.layout(reference).width > 4) {
        this.file.warn('unsupported-attribute', reference.describe('is a matrix, and was left out'));
        return [];
      }
      const { values, width } = this.finite(name, { fractions: !name.startsWith('_') })!;
      return [[name, { values, components: width as VertexAttribute['components'] }]];
    });
    return Object.fromEntries(entries);
  }

  morphTarget(): MorphTarget {
    const target: MorphTarget = {};
    for (const [name, reference] of this.fields.entries()) {
      if (Object.hasOwn(MORPHED, name)) target[MORPHED[name]] = this.finite(name, { widths: [3] })?.values;
      else this.file.warn('unsupported-attribute', reference.describe('cannot be morphed, and keeps its rest value'));
    }
    return target;
  }

  /** Every set of joints and weights, side by side. Each vertex's weights sum to one; a joint with no weight is 0. */
  influences(): ModelPrimitive['influences'] {
    const sets: { joints: Float32Array; weights: Float32Array }[] = [];
    for (let set = 0; ; set++) {
      const joints = this.finite(`JOINTS_${set}`, { widths: [4] })?.values;
      const weights = this.finite(`WEIGHTS_${set}`, { widths: [4], fractions: true })?.values;
      if (!joints || !weights) break;
      sets.push({ joints, weights });
    }
    if (sets.length === 0) return undefined;

    const perVertex = sets.length * 4;
    const joints = this.file.allocate(Uint16Array, this.count * perVertex);
    const weights = this.file.allocate(Float32Array, this.count * perVertex);
    for (let vertex = 0, first = 0; vertex < this.count; vertex++, first += perVertex) {
      let total = 0;
      for (let i = 0; i < perVertex; i++) {
        const set = sets[i >> 2];
        const from = vertex * 4 + (i & 3);
        if (set.weights[from] <= 0) continue;
        joints[first + i] = set.joints[from];
        total += weights[first + i] = set.weights[from];
      }
      // With no weight at all, the vertex would collapse to the origin.
      if (total === 0) weights[first] = total = 1;
      for (let i = 0; i < perVertex; i++) weights[first + i] /= total;
    }
    return { perVertex, joints, weights };
  }

  private counted(reference: Field, { values, width, count }: Floats): Floats {
    if (count < this.count) reference.fail(`has ${count} elements, and needs ${this.count} like those beside it`);
    return { values: values.subarray(0, this.count * width), width, count: this.count };
  }
}
