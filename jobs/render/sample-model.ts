// A small glTF that is drawn with the same shaders as most real models. Rendering it ahead of the first job compiles them.
import { encodeImage } from '../../renderer/codecs/encode/encode-image.js';
import { parseJob } from '../../renderer/validate/parse-job.js';
import type { RenderTask } from './messages.js';

type GltfMaterial = { extensions?: Record<string, object> } & Record<string, unknown>;

const TEXTURED = {
  pbrMetallicRoughness: { baseColorTexture: { index: 0 }, metallicRoughnessTexture: { index: 1 } },
  normalTexture: { index: 1 },
};
export const bothSides = (material: GltfMaterial): GltfMaterial[] => [material, { ...material, doubleSided: true }];
const extended = (extensions: Record<string, object>): GltfMaterial => ({
  ...TEXTURED,
  extensions: Object.fromEntries(Object.entries(extensions).map(([name, value]) => [`KHR_materials_${name}`, value])),
});

/** What a worker draws before it takes a job. */
export const COMMON_MATERIALS = bothSides(TEXTURED);

/** Each of these is another shader or two. */
export const RARER_MATERIALS = [
  { ...TEXTURED, alphaMode: 'MASK' },
  { ...TEXTURED, alphaMode: 'BLEND' },
  extended({ unlit: {} }),
  extended({ clearcoat: { clearcoatFactor: 1 } }),
  extended({ sheen: { sheenColorFactor: [1, 1, 1] } }),
  extended({ specular: { specularTexture: { index: 1 } } }),
  extended({ transmission: { transmissionFactor: 1 } }),
  extended({ transmission: { transmissionFactor: 1 }, volume: { thicknessFactor: 1 } }),
];

/** The corners of a square, then its texture coordinates. */
const SQUARE = Float32Array.of(0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0, 0, 1, 1, 1, 0, 0, 1, 0);
const [FLOAT, TRIANGLE_STRIP] = [5126, 5];
const SIDE = 256;

const dataUri = (bytes: Uint8Array): string =>
  `data:application/octet-stream;base64,${Buffer.from(bytes).toString('base64')}`;

/** One square for each material, each partly in front of the last. */
async function sampleModel(materials: GltfMaterial[]): Promise<Uint8Array> {
  // Every alpha occurs, so that no material passes for an opaque one.
  const image = { width: 16, height: 16, rgba: new Uint8Array(1024).map((_, i) => (i % 4 < 3 ? 200 : i >> 2)) };
  const images = await Promise.all([encodeImage(image, { format: 'png' }), encodeImage(image, { format: 'jpeg' })]);
  const attributes = { POSITION: 0, TEXCOORD_0: 1 };
  const gltf = {
    asset: { version: '2.0' },
    extensionsUsed: [...new Set(materials.flatMap(({ extensions }) => Object.keys(extensions ?? {})))],
    scenes: [{ nodes: materials.map((_, i) => i) }],
    nodes: materials.map((_, mesh) => ({ mesh, translation: [mesh / 3, 0, mesh / 3] })),
    meshes: materials.map((_, material) => ({ primitives: [{ attributes, material, mode: TRIANGLE_STRIP }] })),
    materials,
    textures: images.map((_, source) => ({ source })),
    images: images.map((bytes) => ({ uri: dataUri(bytes) })),
    accessors: [
      { bufferView: 0, componentType: FLOAT, count: 4, type: 'VEC3', min: [0, 0, 0], max: [1, 1, 0] },
      { bufferView: 0, byteOffset: 48, componentType: FLOAT, count: 4, type: 'VEC2' },
    ],
    bufferViews: [{ buffer: 0, byteLength: SQUARE.byteLength }],
    buffers: [{ byteLength: SQUARE.byteLength, uri: dataUri(new Uint8Array(SQUARE.buffer)) }],
  };
  return Buffer.from(JSON.stringify(gltf));
}

/** A job with no options but its size. */
export async function sampleTask(materials: GltfMaterial[], fields: object = {}): Promise<RenderTask> {
  const job = await parseJob({ model: 'sample.gltf', width: SIDE, height: SIDE, ...fields });
  return { job, files: new Map([['sample.gltf', { bytes: await sampleModel(materials) }]]), previews: false };
}
