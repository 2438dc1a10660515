// A list of structs that each pixel reads at an index of its own. Mesa's software adapter reads a storage buffer one
// pixel at a time and a texture for many at once, so there a shader may define `TABLES_IN_TEXTURES`. A GPU keeps to the
// buffer, since it may allow few textures.
import type { Gpu } from './gpu.js';
import type { Struct } from './struct.js';
import { fillTexture } from './texture-uploads.js';

const TEXEL_BYTES = 16;
const ENTRIES_PER_ROW = 256;

export interface Table {
  /** Declares the binding, and a function from an index to an entry. What is not read of an entry is not fetched. */
  wgsl: string;
  /** The resources for packed entries, by their names in WGSL. The caller retires them. */
  store(gpu: Gpu, entries: ArrayBuffer): Record<string, GPUBuffer | GPUTexture>;
}

/** The struct holds scalars and vectors only, and is a whole number of texels. */
export function table(binding: string, reader: string, entry: Struct): Table {
  const texels = entry.bytes / TEXEL_BYTES;
  const fields = Object.entries(entry.fields).map(([name, type]) => {
    const offset = entry.offsets[name];
    const lanes = 'xyzw'.slice(offset % 4).slice(0, Number(/vec(\d)/.exec(String(type))?.[1] ?? 1));
    return `bitcast<${type}>(textureLoad(${binding}Texture, first + vec2u(${offset >> 2}u, 0u), 0).${lanes})`;
  });
  const wgsl = `#if TABLES_IN_TEXTURES
@bind(pass) var ${binding}Texture: texture_2d<u32>;
fn ${reader}(index: u32) -> ${entry.name} {
  let first = vec2u(index % ${ENTRIES_PER_ROW}u * ${texels}u, index / ${ENTRIES_PER_ROW}u);
  return ${entry.name}(${fields.join(', ')});
}
#else
@bind(pass) var<storage> ${binding}: array<${entry.name}>;
fn ${reader}(index: u32) -> ${entry.name} {
  return ${binding}[index];
}
#endif`;

  function textureOf(gpu: Gpu, entries: ArrayBuffer): GPUTexture {
    const count = entries.byteLength / entry.bytes;
    const size = [Math.min(count, ENTRIES_PER_ROW) * texels, Math.ceil(count / ENTRIES_PER_ROW)];
    const usage = GPUTextureUsage.TEXTURE_BINDING | GPUTextureUsage.COPY_DST;
    const texture = gpu.device.createTexture({ size, format: 'rgba32uint', usage });
    const padded = new Uint8Array(size[0] * size[1] * TEXEL_BYTES);
    padded.set(new Uint8Array(entries));
    fillTexture(gpu, texture, padded);
    return texture;
  }

  return {
    wgsl,
    store: (gpu, entries) => ({
      [binding]: gpu.buffer(entries, GPUBufferUsage.STORAGE),
      ...(gpu.adapter.software && { [`${binding}Texture`]: textureOf(gpu, entries) }),
    }),
  };
}
