// glTF fixtures, built in code.
import { zipSync } from 'fflate';
import sharp from 'sharp';
import { DEFAULT_LIMITS } from '#renderer/document/limits.js';
import { memoryFiles } from '#renderer/files/sources.js';
import { loadModel } from '#renderer/import/load-model.js';
import { WarmCache } from '#renderer/cache/warm-cache.js';

const COMPONENT_TYPES = {
  Int8Array: 5120,
  Uint8Array: 5121,
  Int16Array: 5122,
  Uint16Array: 5123,
  Uint32Array: 5125,
  Float32Array: 5126,
};

const padded = (bytes, fill = 0) => Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3, fill)]);
const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);

/** A unit square in XY that faces +Z, with the image upright on it. */
export const QUAD = {
  POSITION: [-0.5, -0.5, 0, 0.5, -0.5, 0, 0.5, 0.5, 0, -0.5, 0.5, 0],
  NORMAL: [0, 0, 1, 0, 0, 1, 0, 0, 1, 0, 0, 1],
  TEXCOORD_0: [0, 1, 1, 1, 1, 0, 0, 0],
  indices: [0, 1, 2, 0, 2, 3],
};

/** A unit cube with flat faces, each showing the whole image. */
export const BOX = { POSITION: [], NORMAL: [], TEXCOORD_0: [], indices: [] };
for (let face = 0; face < 6; face++) {
  const side = face < 3 ? 1 : -1;
  const turned = (x, y, z) => [0, 1, 2].map((axis) => [x * side, y, z * side][(axis + face) % 3]);
  for (let corner = 0; corner < 4; corner++) {
    BOX.POSITION.push(...turned(QUAD.POSITION[corner * 3], QUAD.POSITION[corner * 3 + 1], 0.5));
    BOX.NORMAL.push(...turned(0, 0, 1));
  }
  BOX.TEXCOORD_0.push(...QUAD.TEXCOORD_0);
  BOX.indices.push(...QUAD.indices.map((index) => face * 4 + index));
}

/** Packs JSON and a binary chunk as a GLB. */
export function packGlb(json, binary = Buffer.alloc(0)) {
  const text = padded(Buffer.isBuffer(json) ? json : Buffer.from(JSON.stringify(json)), 0x20);
  const chunks = [words(text.length), Buffer.from('JSON'), text];
  if (binary.length > 0) chunks.push(words(padded(binary).length), Buffer.from('BIN\0'), padded(binary));
  const body = Buffer.concat(chunks);
  return Buffer.concat([Buffer.from('glTF'), words(2, 12 + body.length), body]);
}

/** Methods that add an element return its index. `json` may be edited freely. */
export class GltfBuilder {
  json = { asset: { version: '2.0' }, scenes: [{ nodes: [] }] };
  binary = Buffer.alloc(0);

  add(list, element) {
    return (this.json[list] ??= []).push(element) - 1;
  }

  view(data, fields = {}) {
    const byteOffset = this.binary.length;
    const bytes = Buffer.from(data.buffer, data.byteOffset, data.byteLength);
    this.binary = Buffer.concat([this.binary, padded(bytes)]);
    this.json.buffers ??= [{}];
    this.json.buffers[0].byteLength = this.binary.length;
    return this.add('bufferViews', { buffer: 0, byteOffset, byteLength: bytes.length, ...fields });
  }

  /** `values` is a typed array or a list of floats, with `width` in each element. */
  accessor(values, width = 1, fields = {}) {
    const data = Array.isArray(values) ? Float32Array.from(values) : values;
    return this.add('accessors', {
      bufferView: this.view(data),
      componentType: COMPONENT_TYPES[data.constructor.name],
      type: { 1: 'SCALAR', 16: 'MAT4' }[width] ?? `VEC${width}`,
      count: data.length / width,
      ...fields,
    });
  }

  /** One primitive. `geometry` is shaped like `QUAD`, and `fields` join the primitive: `material`, `mode`, `targets`. */
  mesh({ indices, ...arrays } = QUAD, fields = {}) {
    const count = arrays.POSITION.length / 3;
    const attributes = {};
    for (const [name, values] of Object.entries(arrays)) {
      if (values) attributes[name] = this.accessor(values, values.length / count);
    }
    const primitive = { attributes, indices: indices && this.accessor(Uint32Array.from(indices)), ...fields };
    return this.add('meshes', { primitives: [primitive] });
  }

  /** `image` is an encoded image to embed, or a URI. Returns a `textureInfo`. */
  texture(image, sampler) {
    const fields = typeof image === 'string' ? { uri: image } : { bufferView: this.view(image), mimeType: 'image/png' };
    const source = this.add('images', fields);
    return { index: this.add('textures', { source, sampler: sampler && this.add('samplers', sampler) }) };
  }

  material(fields) {
    return this.add('materials', fields);
  }

  /** A root of the first scene, until a later node lists it among its `children`. */
  node(fields = {}) {
    const [scene] = this.json.scenes;
    const index = this.add('nodes', fields);
    scene.nodes = [...scene.nodes.filter((root) => !fields.children?.includes(root)), index];
    return index;
  }

  /** A clip of one channel. `target` is `{node, path}` or a KHR_animation_pointer pointer. */
  clip(target, times, values, { width = values.length / times.length, interpolation, name } = {}) {
    const pointed = { path: 'pointer', extensions: { KHR_animation_pointer: { pointer: target } } };
    return this.add('animations', {
      name,
      samplers: [{ input: this.accessor(times), output: this.accessor(values, width), interpolation }],
      channels: [{ sampler: 0, target: typeof target === 'string' ? pointed : target }],
    });
  }

  glb() {
    return packGlb(this.json, this.binary);
  }

  /** The text of a .gltf. With a `uri`, `binary` must be supplied under that name; otherwise it is embedded. */
  gltf(uri = `data:application/octet-stream;base64,${this.binary.toString('base64')}`) {
    const buffers = this.json.buffers?.map((buffer, index) => (index === 0 ? { ...buffer, uri } : buffer));
    return Buffer.from(JSON.stringify({ ...this.json, buffers }, null, 1));
  }
}

/** A builder that holds one node with one mesh. `material` is its fields, or a function of the builder that gives them. */
export function oneMesh(geometry = QUAD, material) {
  const builder = new GltfBuilder();
  const fields = typeof material === 'function' ? material(builder) : material;
  builder.node({ name: 'part', mesh: builder.mesh(geometry, { material: fields && builder.material(fields) }) });
  return builder;
}

/** The GLB of a matte unit cube of one linear colour. */
export const boxGlb = (color = [0.8, 0.2, 0.1]) =>
  oneMesh(BOX, { pbrMetallicRoughness: { baseColorFactor: [...color, 1], metallicFactor: 0 } }).glb();

/** A sharp pipeline, to finish with `.png().toBuffer()` or the like. `texel(x, y)` gives one to four bytes. */
export function paint(width, height, texel) {
  const bytes = Array.from({ length: width * height }, (_, i) => texel(i % width, Math.floor(i / width))).flat();
  return sharp(Uint8Array.from(bytes), { raw: { width, height, channels: bytes.length / (width * height) } });
}

export function zip(files, options) {
  const entries = Object.entries(files).map(([name, content]) => [name, new Uint8Array(Buffer.from(content))]);
  return Buffer.from(zipSync(Object.fromEntries(entries), options));
}

/** A `LoadContext` over files in memory. It collects into `warnings`. */
export function loadContext(files, { limits, cache = new WarmCache(2 ** 30) } = {}) {
  const warnings = [];
  const warn = (code, message) => warnings.push({ code, message });
  return { files: memoryFiles(files), limits: { ...DEFAULT_LIMITS, ...limits }, cache, warn, warnings };
}

/** Loads a builder or a model's bytes as `model.glb`, with other `files` beside it. */
export function load(model, { files, ...options } = {}) {
  const bytes = model instanceof GltfBuilder ? model.glb() : model;
  return loadModel('model.glb', loadContext({ 'model.glb': bytes, ...files }, options), '/model');
}
