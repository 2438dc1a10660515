import type { MeshoptDecoder } from 'meshoptimizer/decoder';
import { describeFile } from '../../files/signatures.js';
import type { Field } from './field.js';
import type { GltfFile } from './gltf-file.js';
import { decodeDataUri, isDataUri } from './uris.js';

const isMultipleOfFour = (stride: number): boolean => stride % 4 === 0 && stride > 0 && stride <= 256;
const isIndexSize = (stride: number): boolean => stride === 2 || stride === 4;

/** The strides that meshopt's modes and filters allow. The decoder trusts its caller on these. */
const MESHOPT_MODES = { ATTRIBUTES: isMultipleOfFour, TRIANGLES: isIndexSize, INDICES: isIndexSize };
const MESHOPT_FILTERS = {
  NONE: () => true,
  OCTAHEDRAL: (stride: number) => stride === 4 || stride === 8,
  COLOR: (stride: number) => stride === 4 || stride === 8,
  QUATERNION: (stride: number) => stride === 8,
  EXPONENTIAL: isMultipleOfFour,
};

function meshoptOf(view: Field): Field {
  const ratified = view.extension('KHR_meshopt_compression');
  return ratified.exists ? ratified : view.extension('EXT_meshopt_compression');
}

async function readBuffer(file: GltfFile, buffer: Field, index: number): Promise<Uint8Array | undefined> {
  const uri = buffer.get('uri').string('');
  if (uri === '') return index === 0 ? file.binary : undefined;
  if (isDataUri(uri)) return decodeDataUri(buffer.get('uri'));
  const linked = file.linked.get(uri);
  return linked && file.read(linked);
}

/** The bytes of each buffer view. They share the file's memory unless they were compressed. */
export class BufferViews {
  private readonly decompressed = new Map<number, Uint8Array>();

  private constructor(
    private readonly file: GltfFile,
    private readonly buffers: (Uint8Array | undefined)[],
    private readonly meshopt?: typeof MeshoptDecoder,
  ) {}

  static async open(file: GltfFile): Promise<BufferViews> {
    const [buffers, views] = ['buffers', 'bufferViews'].map((key) => file.root.get(key).items());
    const isCompressed = views.some((view) => meshoptOf(view).exists);
    const meshopt = isCompressed ? (await import('meshoptimizer/decoder')).MeshoptDecoder : undefined;
    await meshopt?.ready;
    const contents = await Promise.all(buffers.map((buffer, index) => readBuffer(file, buffer, index)));
    return new BufferViews(file, contents, meshopt);
  }

  /** @param reference A field whose value is the index of a buffer view. */
  get(reference: Field): { bytes: Uint8Array; stride: number; view: Field } {
    const views = this.file.root.get('bufferViews');
    const index = reference.indexIn(views);
    const view = views.at(index);
    const compression = meshoptOf(view);
    if (compression.exists && !this.decompressed.has(index)) this.decompressed.set(index, this.decompress(compression));
    return { bytes: this.decompressed.get(index) ?? this.slice(view), stride: view.get('byteStride').count(0), view };
  }

  private slice(range: Field): Uint8Array {
    const buffers = this.file.root.get('buffers');
    const index = range.get('buffer').indexIn(buffers);
    const [buffer, bytes] = [buffers.at(index), this.buffers[index]];
    const uri = buffer.get('uri').string('');
    if (!bytes && uri === '') return buffer.fail('has no uri, and the file has no binary chunk for it');
    if (!bytes) return buffer.fail(`is the file "${uri}", which was not found. Keep it with the model`, 'missing-file');

    const declared = buffer.get('byteLength').count(0);
    const start = range.get('byteOffset').count(0);
    const end = start + range.get('byteLength').count();
    // A few bytes of padding are often counted and not written.
    if (declared > bytes.length + 3 || (end > bytes.length && end <= declared)) {
      const what = describeFile(bytes) ?? `cut short: it has ${bytes.length} of its ${declared} bytes`;
      buffer.fail(`${uri === '' || isDataUri(uri) ? '' : `("${uri}") `}is ${what}`);
    }
    if (end > bytes.length) range.fail(`is out of range: it ends at byte ${end}, and its buffer at ${bytes.length}`);
    return bytes.subarray(start, end);
  }

  private decompress(compression: Field): Uint8Array {
    const [count, stride] = [compression.get('count').count(), compression.get('byteStride').count()];
    const [mode, filter] = [compression.get('mode'), compression.get('filter')];
    if (!mode.choice(MESHOPT_MODES)(stride) || !filter.choice(MESHOPT_FILTERS, 'NONE')(stride)) {
      compression.fail(`has a byteStride of ${stride}, which its mode or filter does not allow`);
    }
    if (mode.value === 'TRIANGLES' && count % 3 !== 0) compression.fail('has a count that is not whole triangles');
    const source = this.slice(compression);
    const target = this.file.allocate(Uint8Array, count * stride);
    try {
      this.meshopt!.decodeGltfBuffer(target, count, stride, source, mode.string(), filter.string('NONE'));
    } catch {
      compression.fail('is damaged: its meshopt data cannot be decoded');
    }
    return target;
  }
}
