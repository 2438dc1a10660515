// Small glTFs that are drawn with the same shaders as real models. Rendering them ahead of time compiles those.
import { encodeImage } from '../../renderer/codecs/encode/encode-image.js';
import { parseJob } from '../../renderer/validate/parse-job.js';
import type { RenderTask } from './messages.js';

type GltfMaterial = { extensions?: Record<string, object> } & Record<string, unknown>;
/** A material, with the fields of its primitive if that is not the usual square. */
type Part = GltfMaterial & { primitive?: object };

const [POINTS, LINE_STRIP, TRIANGLE_STRIP] = [0, 3, 5];
const [FLOAT, NEAREST, LINEAR, CLAMP, MIRROR] = [5126, 9728, 9729, 33071, 33648];
/** The driver compiles the fetches of each kind of sampler apart from the shaders. */
const SAMPLERS = [
  { minFilter: LINEAR },
  { wrapS: CLAMP, wrapT: CLAMP },
  { wrapS: MIRROR, wrapT: MIRROR },
  { magFilter: NEAREST, minFilter: NEAREST },
];

const TEXTURED = {
  pbrMetallicRoughness: { baseColorTexture: { index: 0 }, metallicRoughnessTexture: { index: 1 } },
  normalTexture: { index: 1 },
};
const bothSides = (material: GltfMaterial): GltfMaterial[] => [material, { ...material, doubleSided: true }];
const extended = (extensions: Record<string, object>, base: GltfMaterial = TEXTURED): GltfMaterial => ({
  ...base,
  extensions: Object.fromEntries(Object.entries(extensions).map(([name, value]) => [`KHR_materials_${name}`, value])),
});

const COMMON = bothSides(TEXTURED);
const GLASS = { transmission: { transmissionFactor: 1 } };
const SOLID_GLASS = { ...GLASS, volume: { thicknessFactor: 1 } };
const sampled = (index: number): GltfMaterial => ({ pbrMetallicRoughness: { baseColorTexture: { index: 2 + index } } });
const drawnAs = (mode: number, attributes: object = {}): Part => ({
  primitive: { mode, attributes: { POSITION: 0, ...attributes } },
});

/** Each of these is another shader or two. The commoner come first. */
const RARER: Part[] = [
  { ...TEXTURED, alphaMode: 'BLEND' },
  extended(GLASS),
  extended(SOLID_GLASS),
  { ...TEXTURED, alphaMode: 'MASK' },
  extended({ clearcoat: { clearcoatFactor: 1 } }),
  extended({ unlit: {} }),
  extended({ sheen: { sheenColorFactor: [1, 1, 1] } }),
  extended({ specular: { specularTexture: { index: 1 } } }),
  extended({ specular: { specularFactor: 0 } }, { pbrMetallicRoughness: { metallicFactor: 0 } }),
  extended({ pbrSpecularGlossiness: {} }),
  ...SAMPLERS.map((_, index) => sampled(index)),
  ...[LINE_STRIP, POINTS].flatMap((mode) => [drawnAs(mode), drawnAs(mode, { NORMAL: 2 })]),
  extended({ anisotropy: { anisotropyStrength: 1 } }),
  extended({ iridescence: { iridescenceFactor: 1 } }),
  extended({ ...SOLID_GLASS, dispersion: { dispersion: 1 } }),
];
/** Fields of the job that change every material's shader. */
const RARER_JOBS = [
  { ground: true, background: '#ffffff' },
  { lights: [{ type: 'sun' }], world: { studio: 'soft' } },
];

/** The corners of a square, then its texture coordinates and its normals. */
const SQUARE = Float32Array.from(
  [[0, 0, 0, 1, 0, 0, 0, 1, 0, 1, 1, 0], [0, 1, 1, 1, 0, 0, 1, 0], Array(4).fill([0, 0, 1])].flat(2),
);
const SIDE = 256;

const dataUri = (bytes: Uint8Array): string =>
  `data:application/octet-stream;base64,${Buffer.from(bytes).toString('base64')}`;

/** One square for each material, each partly in front of the last. */
async function sampleModel(materials: Part[]): Promise<Uint8Array> {
  // Every alpha occurs, so that no material passes for an opaque one.
  const image = { width: 16, height: 16, rgba: new Uint8Array(1024).map((_, i) => (i % 4 < 3 ? 200 : i >> 2)) };
  const images = await Promise.all([encodeImage(image, { format: 'png' }), encodeImage(image, { format: 'jpeg' })]);
  const attributes = { POSITION: 0, TEXCOORD_0: 1 };
  const gltf = {
    asset: { version: '2.0' },
    extensionsUsed: [...new Set(materials.flatMap(({ extensions }) => Object.keys(extensions ?? {})))],
    scenes: [{ nodes: materials.map((_, i) => i) }],
    nodes: materials.map((_, mesh) => ({ mesh, translation: [mesh / 3, 0, mesh / 3] })),
    meshes: materials.map(({ primitive }, material) => ({
      primitives: [{ attributes, material, mode: TRIANGLE_STRIP, ...primitive }],
    })),
    materials: materials.map((material) => ({ ...material, primitive: undefined })),
    textures: [{ source: 0 }, { source: 1 }, ...SAMPLERS.map((_, sampler) => ({ source: 0, sampler }))],
    samplers: SAMPLERS,
    images: images.map((bytes) => ({ uri: dataUri(bytes) })),
    accessors: [
      { bufferView: 0, componentType: FLOAT, count: 4, type: 'VEC3', min: [0, 0, 0], max: [1, 1, 0] },
      { bufferView: 0, byteOffset: 48, componentType: FLOAT, count: 4, type: 'VEC2' },
      { bufferView: 0, byteOffset: 80, componentType: FLOAT, count: 4, type: 'VEC3' },
    ],
    bufferViews: [{ buffer: 0, byteLength: SQUARE.byteLength }],
    buffers: [{ byteLength: SQUARE.byteLength, uri: dataUri(new Uint8Array(SQUARE.buffer)) }],
  };
  return Buffer.from(JSON.stringify(gltf));
}

async function sampleTask(materials: Part[], fields: object = {}): Promise<RenderTask> {
  const job = await parseJob({ model: 'sample.gltf', width: SIDE, height: SIDE, ...fields });
  return { job, files: new Map([['sample.gltf', { bytes: await sampleModel(materials) }]]), previews: false };
}

/** What a worker draws before it takes a job. */
export const commonTask = (): Promise<RenderTask> => sampleTask(COMMON);

/** That and the rest. */
export const rarerTasks = (): Promise<RenderTask[]> =>
  Promise.all([
    ...RARER.map((material) => sampleTask([...COMMON, ...bothSides(material)])),
    ...RARER_JOBS.map((fields) => sampleTask(COMMON, fields)),
  ]);
