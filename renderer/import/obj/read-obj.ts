// Wavefront OBJ with its MTL files. Each `o` or `g` becomes a node, and a file with vertices alone is a point cloud.
import { posix } from 'node:path';
import { cleanPath, foldName } from '../../files/uri-paths.js';
import { linearFromSrgb } from '../../math/color.js';
import { chunksOf, quoted } from '../build/lines.js';
import { recenter, type MeshData } from '../build/meshes.js';
import { ModelBuilder } from '../build/model-builder.js';
import { pick } from '../build/number-list.js';
import { loadTriangulator } from '../build/polygons.js';
import type { LinkedFile } from '../linked-files.js';
import type { ModelSource } from '../model-source.js';
import type { ModelContent, ModelReader, Reference } from '../registry.js';
import { describeMaterial, parseMtl, textureNames, unquoted, unreadMaps, type MaterialLibrary } from './mtl.js';
import { ObjFile, type Elements } from './parse-obj.js';

interface Library extends MaterialLibrary {
  file: LinkedFile;
}

/** The MTL files that an OBJ names, and then the one of its own name, which stands in if both were renamed. */
function libraryReferences(bytes: Uint8Array, name: string): Reference[] {
  const named = new Set<string>();
  let usesMaterials = false;
  for (const chunk of chunksOf(bytes)) {
    usesMaterials ||= /^[ \t]*usemtl\b/im.test(chunk);
    for (const [, list] of chunk.matchAll(/^[ \t]*mtllib[ \t]+(.*\S)/gim)) {
      // Spaces part several names, but are more often part of one.
      for (const uri of list.replace(/(?<=\.mtl"?)\s+#.*/i, '').split(/(?<=\.mtl"?)\s+/i)) named.add(unquoted(uri));
    }
  }
  const references: Reference[] = [...named].map((uri) => ({ uri, hasReferences: true }));
  const namesake = posix.basename(cleanPath(name.replace(/\?.*/s, ''))).replace(/(\.obj)?$/i, '.mtl');
  if (usesMaterials && !named.has(namesake)) references.push({ uri: namesake, hasReferences: true, isOptional: true });
  return references;
}

async function readLibraries(
  source: ModelSource,
  references: Reference[],
): Promise<{ libraries: Library[]; isWhole: boolean }> {
  const isFound = ({ uri }: Reference): boolean => source.linked.get(uri) !== undefined;
  const named = references.filter(({ isOptional }) => !isOptional);
  const used = (named.some(isFound) ? named : references).filter(isFound);
  const missing = used.length > 0 && !named.some(isFound) ? [] : named.filter((one) => !isFound(one));
  for (const { uri } of missing) {
    source.warn(
      'missing-material',
      `${source.name}: the material library "${uri}" was not found. Keep it with the model.`,
    );
  }
  const libraries: Library[] = [];
  for (const file of used.map(({ uri }) => source.linked.get(uri)!)) {
    libraries.push({ ...parseMtl(await source.read(file)), file });
  }
  return { libraries, isWhole: missing.length === 0 };
}

/** Linear RGBA for every vertex, or undefined if the file has no colours. */
function vertexColors(source: ModelSource, { colors, positions }: ObjFile): Float32Array | undefined {
  if (colors.length === 0) return undefined;
  const full = colors.values.some((value) => value > 1.5) ? 255 : 1;
  const rgba = source.allocate(Float32Array, (positions.length / 3) * 4).fill(1);
  colors.values.forEach((value, i) => (rgba[i + Math.floor(i / 3)] = linearFromSrgb(Math.max(value / full, 0) || 0)));
  return rgba;
}

async function read(source: ModelSource, bytes: Uint8Array, references: Reference[]): Promise<ModelContent> {
  const builder = new ModelBuilder(source);
  const obj = new ObjFile(source, await loadTriangulator(), bytes);
  const { libraries, isWhole } = await readLibraries(source, references);
  const translation = recenter(obj.positions.values);
  const colors = vertexColors(source, obj);
  const names = [...obj.materialNames.keys()];
  if (obj.hasFreeForms) builder.leaveOut('free-form curves and surfaces');

  function materialNamed(name: string | undefined): Promise<number> {
    for (const isMatch of [(one: string) => one === name, (one: string) => foldName(one) === foldName(name ?? '\n')]) {
      for (const library of libraries) {
        const own = [...library.materials.keys()].find(isMatch);
        if (own === undefined) continue;
        for (const map of unreadMaps(own, library))
          builder.leaveOut(`the ${map} texture of the material ${quoted(own)}`);
        return builder.material(library.materials.get(own), () => describeMaterial(own, library, library.file.linked));
      }
    }
    // These are what exporters write for "no material".
    if (name === undefined || /^(|\(null\)|none|default|initialShadingGroup)$/i.test(name)) {
      return builder.defaultMaterial(colors !== undefined);
    }
    if (isWhole) source.warn('missing-material', `${source.name}: the material ${quoted(name)} is in no MTL file.`);
    // It keeps its name, so that a job can still give it a look.
    return builder.material(name, () => ({ name, values: colors && { baseColor: [1, 1, 1] } }));
  }

  const materials = new Map<number, number>();
  async function meshOf(topology: MeshData['topology'], elements: Elements): Promise<MeshData> {
    const worn = [...new Set(elements.materials.values)];
    for (const number of worn) if (!materials.has(number)) materials.set(number, await materialNamed(names[number]));
    const picked = (values: ArrayLike<number>, width: number, places: Int32Array): Float32Array | undefined =>
      places.some((place) => place >= 0) ? pick(source, values, width, places) : undefined;
    // Where there is a texture, the colours are a coarse copy of it.
    const isTextured = worn.every((number) => builder.hasColorTexture(materials.get(number)!));
    return {
      topology,
      positions: pick(source, obj.positions.values, 3, elements.positions.values),
      normals: picked(obj.normals.values, 3, elements.normals.values),
      uv0: picked(obj.uvs.values, 2, elements.uvs.values),
      colors: colors && !isTextured ? pick(source, colors, 4, elements.positions.values) : undefined,
      materials: elements.materials.values.map((number) => materials.get(number)!),
    };
  }

  const groups = [...obj.groups.values()];
  const groupCounts = new Map<string, number>();
  for (const { object } of groups) groupCounts.set(object, (groupCounts.get(object) ?? 0) + 1);
  const parents = new Map<string, number>();
  for (const { object, group, elements } of groups) {
    const isPart = object !== '' && groupCounts.get(object)! > 1;
    if (isPart && !parents.has(object)) parents.set(object, builder.node({ name: object }));
    const name = isPart ? group : object || group;
    const primitives = [];
    for (const [topology, list] of elements)
      primitives.push(...(await builder.mesh(await meshOf(topology, list), name)));
    builder.node({ name, translation, primitives }, parents.get(object));
  }
  if (groups.length === 0 && !obj.hasFreeForms) {
    const positions = new Float32Array(obj.positions.values);
    const normals = obj.normals.length === positions.length ? obj.normals.values : undefined;
    const cloud: MeshData = {
      topology: 'points',
      positions,
      normals,
      colors,
      materials: await materialNamed(undefined),
    };
    builder.node({ translation, primitives: await builder.mesh(cloud, '') });
  }
  return builder.finish();
}

export const reader: ModelReader = {
  open(bytes, name) {
    const references = libraryReferences(bytes, name);
    return { references, read: (source) => read(source, bytes, references) };
  },
  linkedReferences: (bytes) => textureNames(parseMtl(bytes)).map((uri) => ({ uri })),
};
