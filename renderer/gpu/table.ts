// A list of structs that each pixel reads at an index of its own. Mesa's software adapter reads a storage buffer one
// pixel at a time and a texture for many at once, so there a shader may define `TABLES_IN_TEXTURES`. It is a storage
// texture, whose fetches spend nothing on mipmaps. A GPU keeps to the buffer.
import type { Gpu } from './gpu.js';
import type { Struct } from './struct.js';
import { fillTexture } from './texture-uploads.js';

const TEXEL_BYTES = 16;
/** The longest entry then still fits the side of a texture on any device. */
const ENTRIES_PER_ROW = 128;

/** Whether to define `TABLES_IN_TEXTURES`. */
export const prefersTextures = ({ adapter }: Gpu): boolean => adapter.software;

export interface Table {
  /** Declares the binding, and a function from an index to an entry. What is not read of an entry is not fetched. */
  wgsl: string;
  /** From one entry to the next. */
  strideBytes: number;
  /** The resources for packed entries, by their names in WGSL. The caller retires them. */
  store(gpu: Gpu, entries: ArrayBuffer): Record<string, GPUBuffer | GPUTexture>;
}

/** Structs that follow each entry, and share its binding. Their reader takes the entry's index and then their own. */
interface Items {
  reader: string;
  item: Struct;
  count: number;
}

/** The structs hold scalars and vectors only, and are whole numbers of texels. */
export function table(binding: string, reader: string, entry: Struct, items?: Items): Table {
  const strideBytes = entry.bytes + (items ? items.item.bytes * items.count : 0);
  const texels = strideBytes / TEXEL_BYTES;

  const fromTexels = ({ name, fields, offsets }: Struct, skipped: string): string => {
    const values = Object.entries(fields).map(([field, type]) => {
      const lanes = 'xyzw'.slice(offsets[field] % 4).slice(0, Number(/vec(\d)/.exec(String(type))?.[1] ?? 1));
      return `bitcast<${type}>(textureLoad(${binding}Texture, first + vec2u(${offsets[field] >> 2}u, 0u)).${lanes})`;
    });
    return `  let first = vec2u(index % ${ENTRIES_PER_ROW}u * ${texels}u + ${skipped}, index / ${ENTRIES_PER_ROW}u);
  return ${name}(${values.join(', ')});`;
  };
  const readerOf = (signature: string, type: Struct, skipped: string, member: string): string => `
fn ${signature} -> ${type.name} {
#if TABLES_IN_TEXTURES
${fromTexels(type, skipped)}
#else
  return ${binding}[index].${member};
#endif
}`;
  const itemsMember = items ? `, items: array<${items.item.name}, ${items.count}>` : '';
  let wgsl = `#if TABLES_IN_TEXTURES
@bind(pass) var ${binding}Texture: texture_storage_2d<rgba32uint, read>;
#else
struct ${entry.name}Row { entry: ${entry.name}${itemsMember} }
@bind(pass) var<storage> ${binding}: array<${entry.name}Row>;
#endif${readerOf(`${reader}(index: u32)`, entry, '0u', 'entry')}`;
  if (items) {
    const skipped = `${entry.bytes / TEXEL_BYTES}u + item * ${items.item.bytes / TEXEL_BYTES}u`;
    wgsl += readerOf(`${items.reader}(index: u32, item: u32)`, items.item, skipped, 'items[item]');
  }

  function textureOf(gpu: Gpu, entries: ArrayBuffer): GPUTexture {
    const count = entries.byteLength / strideBytes;
    const size = [Math.min(count, ENTRIES_PER_ROW) * texels, Math.ceil(count / ENTRIES_PER_ROW)];
    const usage = GPUTextureUsage.STORAGE_BINDING | GPUTextureUsage.COPY_DST;
    const texture = gpu.device.createTexture({ size, format: 'rgba32uint', usage });
    const padded = new Uint8Array(size[0] * size[1] * TEXEL_BYTES);
    padded.set(new Uint8Array(entries));
    fillTexture(gpu, texture, padded);
    return texture;
  }

  return {
    wgsl,
    strideBytes,
    store: (gpu, entries) => ({
      [binding]: gpu.buffer(entries, GPUBufferUsage.STORAGE),
      ...(prefersTextures(gpu) && { [`${binding}Texture`]: textureOf(gpu, entries) }),
    }),
  };
}
