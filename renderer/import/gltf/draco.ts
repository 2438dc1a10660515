import type { DecoderModule } from 'draco3dgltf';
import { checkLimit } from '../../document/limits.js';
import { JobError } from '../../problems.js';
import { Accessors } from './accessors.js';
import { componentsOf, type Components } from './components.js';
import { dracoTriangles } from './draco-header.js';
import type { Field } from './field.js';
import type { GltfFile } from './gltf-file.js';

let loading: Promise<DecoderModule> | undefined;

async function loadDraco(): Promise<DecoderModule> {
  const { default: draco } = await import('draco3dgltf');
  return draco.createDecoderModule({ print() {}, printErr() {} });
}

export interface DracoPrimitive {
  /** Reads the primitive's attributes, whether or not they were compressed. */
  accessors: Accessors;
  /** Three for each triangle. A point cloud has none. */
  indices?: Uint32Array;
}

function decode(draco: DecoderModule, file: GltfFile, accessors: Accessors, primitive: Field): DracoPrimitive {
  const compression = primitive.extension('KHR_draco_mesh_compression');
  const { bytes } = accessors.views.get(compression.get('bufferView'));
  checkLimit(file.limits, 'triangles', dracoTriangles(bytes) ?? 0, `The Draco data of ${file.root.fileName}`);
  const [decoder, buffer] = [new draco.Decoder(), new draco.DecoderBuffer()];
  buffer.Init(new Int8Array(bytes.buffer, bytes.byteOffset, bytes.length), bytes.length);
  const mesh = decoder.GetEncodedGeometryType(buffer) === draco.POINT_CLOUD ? undefined : new draco.Mesh();
  const points = mesh ?? new draco.PointCloud();
  const status = mesh ? decoder.DecodeBufferToMesh(buffer, mesh) : decoder.DecodeBufferToPointCloud(buffer, points);
  if (!status.ok()) throw new Error(status.error_msg());

  function copyOut(size: number, write: (address: number) => unknown): Uint8Array {
    const target = file.allocate(Uint8Array, size);
    const address = draco._malloc(size);
    if (write(address) === false) throw new Error('its values do not fit their accessor');
    target.set(draco.HEAPU8.subarray(address, address + size));
    draco._free(address);
    return target;
  }

  const decoded = new Map<number, Components>();
  for (const [name, id] of compression.get('attributes').entries()) {
    const reference = primitive.get('attributes').get(name);
    if (!reference.exists) continue;
    const { type, width } = accessors.layout(reference);
    const attribute = decoder.GetAttributeByUniqueId(points, id.count());
    if (!(attribute as { ptr?: number }).ptr || attribute.num_components() !== width) {
      id.fail(`names no Draco attribute of ${width} components`);
    }
    const size = points.num_points() * width * type.array.BYTES_PER_ELEMENT;
    const values = copyOut(size, (address) =>
      decoder.GetAttributeDataArrayForAllPoints(points, attribute, draco[type.draco], size, address),
    );
    decoded.set(reference.indexIn(accessors.list), componentsOf(values, type));
  }

  const size = (mesh?.num_faces() ?? 0) * 3 * Uint32Array.BYTES_PER_ELEMENT;
  const triangles = mesh && copyOut(size, (address) => decoder.GetTrianglesUInt32Array(mesh, size, address));
  for (const object of [points, buffer, decoder]) draco.destroy(object);
  return {
    accessors: new Accessors(file, accessors.views, decoded),
    indices: triangles && new Uint32Array(triangles.buffer),
  };
}

/** Decodes a primitive that has KHR_draco_mesh_compression. */
export async function decodeDraco(file: GltfFile, accessors: Accessors, primitive: Field): Promise<DracoPrimitive> {
  const draco = await (loading ??= loadDraco());
  try {
    return decode(draco, file, accessors, primitive);
  } catch (error) {
    // Dropping the module frees what the failure left behind, and no later file meets a damaged heap.
    loading = undefined;
    if (error instanceof JobError) throw error;
    const detail = (error instanceof Error ? error.message : String(error)).replace(/\.$/, '');
    return primitive.fail(`is damaged: its Draco data cannot be decoded (${detail})`);
  }
}
