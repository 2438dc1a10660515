// 3MF: the core specification, with the extensions for materials and for production, which slicers use to keep each
// object in a part of its own. The package is a zip, and has been opened: this is given its root model part.
import { posix } from 'node:path';
import { mat4d } from 'wgpu-matrix';
import type { ModelPrimitive } from '../../scene/model.js';
import { chunksOf, quoted } from '../build/lines.js';
import type { MeshData } from '../build/meshes.js';
import { ModelBuilder } from '../build/model-builder.js';
import { NumberList, pick } from '../build/number-list.js';
import { decompose } from '../decompose.js';
import type { LinkedFiles } from '../linked-files.js';
import type { ModelSource } from '../model-source.js';
import type { ModelContent, ModelReader, Reference } from '../registry.js';
import { parsePart, type Attributes, type Part, type PartObject } from './parse-part.js';
import { Properties } from './properties.js';

const METERS_PER_UNIT = new Map(
  Object.entries({ micron: 1e-6, millimeter: 1e-3, centimeter: 1e-2, inch: 0.0254, foot: 0.3048, meter: 1 }),
);

interface OpenPart extends Part {
  name: string;
  linked: LinkedFiles;
  properties: Properties;
}

/** The triangles of one layer, with no corner shared. */
interface Coat {
  vertices: NumberList<Uint32Array>;
  materials: NumberList<Uint32Array>;
  colors: NumberList<Float32Array>;
  uvs: NumberList<Float32Array>;
}

/** A path in the package starts at its root. This is the same file as a URI from the part `from`. */
const uriOf = (path: string, from: string): string =>
  posix.relative(posix.dirname(posix.join('/', from)), posix.join('/', path));

function referencesOf(bytes: Uint8Array, name: string): Reference[] {
  const paths = new Set<string>();
  for (const chunk of chunksOf(bytes)) {
    for (const [, , path] of chunk.matchAll(/[\s:]path\s*=\s*(["'])(.{1,1024}?)\1/g))
      paths.add(path.replaceAll('&amp;', '&'));
  }
  return [...paths].map((path) => ({ uri: uriOf(path, name), hasReferences: /\.model$/i.test(path) }));
}

/** A mesh for each layer of the object's properties, from the bottom up. */
async function meshesOf(builder: ModelBuilder, { properties }: OpenPart, object: PartObject): Promise<MeshData[]> {
  const { source } = builder;
  const [positions, indices, ids] = [object.positions.values, object.indices.values, object.properties.values];
  if (ids.every((id, i) => i % 4 > 0 || id < 0)) {
    return [{ topology: 'triangles', positions, indices, materials: await builder.defaultMaterial(false) }];
  }
  // Most coloured prints have one property for the whole object.
  const [only, ...above] = ids.every((id, i) => id === ids[i % 4])
    ? properties.layersOf(ids[0], [...ids.subarray(1, 4)])
    : [];
  if (only?.base && above.length === 0) {
    return [{ topology: 'triangles', positions, indices, materials: await properties.materialOf(only, false) }];
  }
  const newCoat = (): Coat => ({
    vertices: new NumberList(source, Uint32Array),
    materials: new NumberList(source, Uint32Array),
    colors: new NumberList(source, Float32Array),
    uvs: new NumberList(source, Float32Array),
  });
  const coats: Coat[] = [];
  for (let triangle = 0; triangle < indices.length / 3; triangle++) {
    const [id, ...corners] = ids.subarray(triangle * 4, triangle * 4 + 4);
    const layers = properties.layersOf(id, corners);
    for (const [depth, layer] of (layers.length > 0 ? layers : [{}]).entries()) {
      const coat = (coats[depth] ??= newCoat());
      coat.materials.push(await properties.materialOf(layer, depth > 0));
      for (let corner = 0; corner < 3; corner++) {
        coat.vertices.push(indices[triangle * 3 + corner]);
        for (const value of layer.colors?.[corner] ?? [1, 1, 1, 1]) coat.colors.push(value);
        for (const value of layer.uvs?.[corner] ?? [0, 0]) coat.uvs.push(value);
      }
    }
  }
  return coats.map(({ vertices, materials, colors, uvs }) => ({
    topology: 'triangles',
    positions: pick(source, positions, 3, vertices.values),
    colors: colors.values.some((value) => value !== 1) ? colors.values : undefined,
    uv0: uvs.values.some(Boolean) ? uvs.values : undefined,
    materials: materials.values,
  }));
}

class PackageReader {
  readonly builder: ModelBuilder;
  private readonly parts = new Map<string, OpenPart>();
  private readonly meshes = new Map<PartObject, ModelPrimitive[]>();

  constructor(private readonly source: ModelSource) {
    this.builder = new ModelBuilder(source);
  }

  openPart(bytes: Uint8Array, name: string, linked: LinkedFiles): OpenPart {
    const part = parsePart(this.source, bytes, name);
    for (const kind of part.unread) this.builder.leaveOut(`<${kind}> elements`);
    const properties = new Properties(this.builder, part, (path) => ({
      name: path,
      file: linked.get(uriOf(path, name)),
    }));
    this.parts.set(name, { ...part, name, linked, properties });
    return this.parts.get(name)!;
  }

  /** Adds the object that a build item or a component names, with its own components under it. */
  async place(from: OpenPart, use: Attributes, parent?: number, ancestors: PartObject[] = []): Promise<void> {
    const { source, builder } = this;
    const part = use.path === undefined ? from : await this.partAt(use.path, from);
    const object = part.objects.get(Number(use.objectid));
    if (!object) return source.fail(`it places the object ${use.objectid}, which ${part.name} does not have`);
    if (ancestors.includes(object)) source.fail(`the object ${use.objectid} is a component of itself`);
    const { name = '' } = object.attributes;
    if (!this.meshes.has(object)) {
      const primitives: ModelPrimitive[] = [];
      const meshes = object.indices.length > 0 ? await meshesOf(builder, part, object) : [];
      for (const mesh of meshes) primitives.push(...(await builder.mesh(mesh, name)));
      this.meshes.set(object, primitives);
    }
    const node = builder.node({ name, primitives: this.meshes.get(object), ...this.transformOf(use) }, parent);
    for (const component of object.components) await this.place(part, component, node, [...ancestors, object]);
  }

  private async partAt(path: string, from: OpenPart): Promise<OpenPart> {
    const file = from.linked.get(uriOf(path, from.name));
    if (!file) return this.source.fail(`the part ${quoted(path)} is not in the package`);
    return this.parts.get(file.name) ?? this.openPart(await this.source.read(file), file.name, file.linked);
  }

  private transformOf({ transform }: Attributes): ReturnType<typeof decompose> | undefined {
    if (transform === undefined) return undefined;
    const values = transform.trim().split(/\s+/).map(Number);
    if (values.length !== 12 || !values.every(Number.isFinite))
      this.source.fail(`the transform ${quoted(transform)} is not 12 numbers`);
    const matrix = mat4d.identity();
    values.forEach((value, i) => (matrix[i + Math.floor(i / 3)] = value));
    return decompose(matrix);
  }
}

async function read(source: ModelSource, bytes: Uint8Array): Promise<ModelContent> {
  const reader = new PackageReader(source);
  const root = reader.openPart(bytes, source.name, source.linked);
  for (const item of root.items) await reader.place(root, item);
  const { unit = 'millimeter' } = root.model;
  const metersPerUnit = METERS_PER_UNIT.get(unit) ?? source.fail(`the unit ${quoted(unit)} is not one of 3MF's`);
  return reader.builder.finish({ upAxis: 'z', metersPerUnit });
}

export const reader: ModelReader = {
  open: (bytes, name) => ({ references: referencesOf(bytes, name), read: (source) => read(source, bytes) }),
  linkedReferences: referencesOf,
};
