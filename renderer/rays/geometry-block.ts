// Lays out instances, batches, vertices and alpha maps in one block, where a hit finds them by index.
import type { GpuScene } from '../gpu-scene/gpu-scene.js';
import { INSTANCE, type Batch } from '../gpu-scene/instance-table.js';
import { interleave } from '../gpu-scene/vertex-layout.js';
import { TRANSFORM_FLOATS } from '../scene/nodes.js';
import { transformRows } from '../shading/texture-code.js';
import * as L from './layout.js';
import type { RayMaterial } from './ray-materials.js';

const WRAPS = { repeat: L.WRAP_REPEAT, 'mirror-repeat': L.WRAP_MIRROR, 'clamp-to-edge': L.WRAP_CLAMP };

export const isTraced = ({ geometry }: Batch): boolean =>
  geometry.topology === 'triangles' && geometry.indices.length > 0;

export class GeometryBlock {
  bytes: number;
  private readonly head: DataView;
  private readonly arrays = new Map<ArrayBufferView, number>();

  /** @param materials Those of the traced batches, in the order of their indices. */
  constructor(
    private readonly surfaces: GpuScene,
    materials: RayMaterial[],
  ) {
    const { count, batches } = surfaces.table;
    this.bytes = count * L.INSTANCE_BYTES + batches.length * L.BATCH_BYTES;
    this.head = new DataView(new ArrayBuffer(this.bytes));
    const indices = new Map(materials.map(({ material }, index) => [material, index]));
    batches.forEach((batch, index) => {
      if (!isTraced(batch)) return;
      const at = count * L.INSTANCE_BYTES + index * L.BATCH_BYTES;
      const material = indices.get(batch.material)!;
      this.addInstances(batch, at);
      this.addBatch(batch, at, materials[material], material + 1);
    });
    // An attribute is read four floats at a time, whatever its size.
    this.bytes += 16;
  }

  writeTo(memory: Uint8Array): void {
    memory.set(new Uint8Array(this.head.buffer));
    for (const [{ buffer, byteOffset, byteLength }, at] of this.arrays) {
      memory.set(new Uint8Array(buffer, byteOffset, byteLength), at);
    }
  }

  private addressOf(array: ArrayBufferView | undefined): number {
    if (!array) return 0;
    if (!this.arrays.has(array)) {
      this.arrays.set(array, this.bytes);
      this.bytes += Math.ceil(array.byteLength / 4) * 4;
    }
    return this.arrays.get(array)!;
  }

  private addInstances({ first, count }: Batch, batch: number): void {
    const source = new Uint32Array(this.surfaces.table.packed);
    const target = new Uint32Array(this.head.buffer);
    for (let instance = first; instance < first + count; instance++) {
      const from = (instance * INSTANCE.bytes) / 4;
      const to = (instance * L.INSTANCE_BYTES) / 4;
      for (let i = 0; i < TRANSFORM_FLOATS; i++) {
        target[to + L.INSTANCE_ROWS / 4 + i] = source[from + INSTANCE.offsets.rows + i];
      }
      target[to + L.INSTANCE_BATCH / 4] = batch;
      target[to + L.INSTANCE_NODE / 4] = source[from + INSTANCE.offsets.node];
      target[to + L.INSTANCE_ELEMENT / 4] = source[from + INSTANCE.offsets.element];
    }
  }

  private addBatch({ geometry, castsShadow }: Batch, at: number, traits: RayMaterial, index: number): void {
    const { material, alphaMap } = traits;
    const word = (field: number, value: number): void => this.head.setUint32(at + field, value, true);
    const floats = (field: number, values: number[]): void =>
      new Float32Array(this.head.buffer, at + field).set(values);
    const colored = geometry.colors ? L.VARIES_NARROW | L.VARIES_WIDE : 0;
    word(L.BATCH_FLAGS, traits.flags | colored | (castsShadow ? 0 : L.NO_SHADOW));
    word(L.BATCH_MATERIAL, index);
    word(L.BATCH_INDICES, this.addressOf(geometry.indices));
    word(L.BATCH_POSITIONS, this.addressOf(geometry.positions));
    word(L.BATCH_NORMALS, this.addressOf(geometry.normals));
    word(L.BATCH_COLORS, this.addressOf(geometry.colors));
    if (material.textures.normal) word(L.BATCH_TANGENTS, this.addressOf(geometry.tangents));
    if (traits.flags & L.VARIES_NARROW) {
      word(L.BATCH_UV0, this.addressOf(geometry.uv0));
      word(L.BATCH_UV1, this.addressOf(geometry.uv1));
    }
    const graph = material.expressions && this.surfaces.materials.bindingOf(material).graph;
    if (graph?.geometryAttributes.length) {
      const columns = graph.geometryAttributes.map((name) => graph.vertexValues(geometry, name));
      word(L.BATCH_CUSTOM, this.addressOf(interleave(columns)));
    }
    floats(L.BATCH_ALPHA, [material.values.alpha]);
    floats(L.BATCH_CUTOFF, [material.values.alphaCutoff]);
    floats(L.BATCH_TINT, traits.tint);
    if (!alphaMap) return;

    const { sampler, uvSet, transform } = material.textures.baseColor!;
    const rows = transform ? transformRows(transform) : [1, 0, 0, 0, 0, 1, 0, 0];
    word(L.BATCH_ALPHA_MAP, this.addressOf(alphaMap.texels));
    word(L.BATCH_ALPHA_UVS, this.addressOf(uvSet ? geometry.uv1 : geometry.uv0));
    word(L.BATCH_ALPHA_WIDTH, alphaMap.width);
    word(L.BATCH_ALPHA_HEIGHT, alphaMap.height);
    word(L.BATCH_ALPHA_WRAP_U, WRAPS[sampler.wrapU]);
    word(L.BATCH_ALPHA_WRAP_V, WRAPS[sampler.wrapV]);
    floats(L.BATCH_ALPHA_TRANSFORM, [...rows.slice(0, 3), ...rows.slice(4, 7)]);
  }
}
