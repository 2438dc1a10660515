// PLY, as text or binary: a mesh, or without faces a point cloud. Scanners and MeshLab put colours on vertices or
// faces, and name a texture in a comment.
import { linearFromSrgb } from '../../math/color.js';
import type { MapData } from '../build/materials.js';
import { recenter, type MeshData } from '../build/meshes.js';
import { ModelBuilder } from '../build/model-builder.js';
import { NumberList, pick } from '../build/number-list.js';
import { loadTriangulator } from '../build/polygons.js';
import type { ModelSource } from '../model-source.js';
import type { ModelContent, ModelReader } from '../registry.js';
import { invalidPly, readPlyHeader, type PlyHeader, type PlyPlace } from './ply-header.js';
import { readTables, type PlyTable } from './ply-tables.js';

/** The names that exporters give to each attribute's components. */
const NORMALS = ['nx ny nz', 'normal_x normal_y normal_z'];
const UVS = ['s t', 'u v', 'texture_u texture_v', 'texture_s texture_t'];
const COLORS = ['red green blue', 'r g b', 'diffuse_red diffuse_green diffuse_blue'];
const SPLAT_COLORS = ['f_dc_0 f_dc_1 f_dc_2'];
/** The constant spherical harmonic, in which Gaussian splats keep their colour. */
const SH_0 = 0.28209479;

const textureNames = ({ comments }: PlyHeader): string[] =>
  comments.flatMap((comment) => /^TextureFile\s+"?(.*?)"?$/i.exec(comment)?.[1] ?? []);

/** Linear RGBA. Alpha is not read, since many writers leave it at zero. */
function colorsOf(source: ModelSource, table: PlyTable): Float32Array | undefined {
  const [plain, splats] = [table.interleaved(COLORS), table.interleaved(SPLAT_COLORS)];
  const stored = plain ?? splats;
  if (!stored) return undefined;
  const full = stored.full ?? (stored.values.some((value) => value > 1.5) ? 255 : 1);
  const colors = source.allocate(Float32Array, table.count * 4).fill(1);
  for (let i = 0; i < stored.values.length; i++) {
    const value = plain ? stored.values[i] / full : 0.5 + SH_0 * stored.values[i];
    colors[i + Math.floor(i / 3)] = linearFromSrgb(Math.min(Math.max(value || 0, 0), 1));
  }
  return colors;
}

/** For each corner of each triangle: its vertex, its face, and its place in the faces' lists. */
async function triangulate(
  source: ModelSource,
  faces: PlyTable,
  positions: Float64Array,
  place: PlyPlace,
): Promise<Record<'vertices' | 'faces' | 'corners', Uint32Array>> {
  const list = faces.lists.get('vertex_indices') ?? faces.lists.get('vertex_index');
  if (!list) throw invalidPly(place, 'has faces with no "vertex_indices" list');
  const cut = await loadTriangulator();
  const [vertices, owners, corners] = [0, 1, 2].map(() => new NumberList(source, Uint32Array));
  for (let face = 0; face < faces.count; face++) {
    const polygon: number[] = [];
    for (let at = list.starts[face]; at < list.starts[face + 1]; at++) {
      const vertex = list.values[at];
      if (!(vertex >= 0 && vertex < positions.length / 3)) {
        throw invalidPly(
          place,
          `has an index out of range in face ${face + 1}: ${vertex}, of ${positions.length / 3} vertices`,
        );
      }
      polygon.push(Math.floor(vertex));
    }
    for (const corner of cut(positions, polygon)) {
      vertices.push(polygon[corner]);
      owners.push(face);
      corners.push(list.starts[face] + corner);
    }
  }
  return { vertices: vertices.values, faces: owners.values, corners: corners.values };
}

/** Faces' colours are used unless they are all alike and the vertices have their own, as MeshLab writes both. */
function isPainted(faceColors: Float32Array | undefined, vertexColors: Float32Array | undefined): boolean {
  const varies = (colors: Float32Array): boolean => colors.some((value, i) => value !== colors[i % 4]);
  return faceColors !== undefined && (!vertexColors || (varies(faceColors) && !varies(vertexColors)));
}

function edgesOf(edges: PlyTable | undefined, vertexCount: number, place: PlyPlace): Uint32Array | undefined {
  const ends = edges?.count ? edges.interleaved(['vertex1 vertex2'])?.values : undefined;
  if (ends?.some((vertex) => !(vertex >= 0 && vertex < vertexCount)))
    throw invalidPly(place, 'has an edge whose vertex is out of range');
  return ends && Uint32Array.from(ends);
}

async function read(source: ModelSource, bytes: Uint8Array, header: PlyHeader, place: PlyPlace): Promise<ModelContent> {
  const builder = new ModelBuilder(source);
  const tables = readTables(source, bytes, header, place);
  const [vertices, faces] = [tables.get('vertex'), tables.get('face')];
  const stored = vertices?.interleaved(['x y z'])?.values;
  if (!vertices || !stored) throw invalidPly(place, 'has no vertices with x, y and z');
  if (vertices.columns.has('f_dc_0')) builder.leaveOut('the shapes of Gaussian splats, which are shown as points');
  if (tables.get('tristrips')?.count) builder.leaveOut('triangle strips');
  const translation = recenter(stored);
  const floats = (names: string[]): Float32Array | undefined => {
    const found = vertices.interleaved(names);
    return found && new Float32Array(found.values);
  };
  let mesh: MeshData = {
    topology: 'points',
    positions: new Float32Array(stored),
    normals: floats(NORMALS),
    uv0: floats(UVS),
    colors: colorsOf(source, vertices),
    materials: 0,
  };

  const textured: number[] = [];
  if (faces?.count) {
    const triangles = await triangulate(source, faces, stored, place);
    const faceColors = colorsOf(source, faces);
    const faceUvs = faces.lists.get('texcoord')?.values;
    const cornerUvs = faceUvs?.length ? uvsOfCorners(source, faces, triangles) : undefined;
    mesh = { ...mesh, topology: 'triangles', indices: triangles.vertices };
    if (cornerUvs || isPainted(faceColors, mesh.colors)) {
      const apart = (values: Float32Array | undefined, width: number): Float32Array | undefined =>
        values && pick(source, values, width, triangles.vertices);
      const colors = isPainted(faceColors, mesh.colors)
        ? pick(source, faceColors!, 4, triangles.faces)
        : apart(mesh.colors, 4);
      const positions = apart(mesh.positions, 3)!;
      mesh = {
        ...mesh,
        indices: undefined,
        positions,
        normals: apart(mesh.normals, 3),
        uv0: cornerUvs ?? apart(mesh.uv0, 2),
        colors,
      };
    }
    if (!mesh.uv0 && textureNames(header).length > 0) {
      source.warn('missing-uvs', `${source.name} names a texture but has no texture coordinates, so it was left out.`);
    }
    for (const name of mesh.uv0 ? textureNames(header) : []) {
      const color: MapData = { image: { name, file: source.linked.get(name) } };
      textured.push(await builder.material(name, () => ({ name, values: { roughness: 0.7 }, maps: { color } })));
    }
    const numbers = faces.columns.get('texnumber')?.values;
    const materialAt = (triangle: number): number =>
      textured[numbers?.[triangles.faces[triangle * 3]] ?? 0] ?? textured[0];
    mesh.materials = Int32Array.from({ length: triangles.faces.length / 3 }, (_, triangle) => materialAt(triangle));
  } else {
    const indices = edgesOf(tables.get('edge'), vertices.count, place);
    if (indices) mesh = { ...mesh, topology: 'lines', indices };
  }
  // Where there is a texture, the colours are a coarse copy of it.
  if (textured.some((material) => builder.hasColorTexture(material))) mesh.colors = undefined;
  else mesh.materials = await builder.defaultMaterial(mesh.colors !== undefined);
  builder.node({ translation, primitives: await builder.mesh(mesh, '') });
  return builder.finish();
}

/** A face's `texcoord` list has U and V for each of its corners, or is empty. */
function uvsOfCorners(
  source: ModelSource,
  faces: PlyTable,
  triangles: Record<'faces' | 'corners', Uint32Array>,
): Float32Array {
  const { starts: firstCorners } = faces.lists.get('vertex_indices') ?? faces.lists.get('vertex_index')!;
  const { starts, values } = faces.lists.get('texcoord')!;
  const uvs = source.allocate(Float32Array, triangles.faces.length * 2);
  for (const [i, face] of triangles.faces.entries()) {
    const at = starts[face] + (triangles.corners[i] - firstCorners[face]) * 2;
    if (at + 2 <= starts[face + 1]) uvs.set(values.subarray(at, at + 2), i * 2);
  }
  return uvs;
}

export const reader: ModelReader = {
  open(bytes, name) {
    const place = { name, code: 'invalid-model' };
    const header = readPlyHeader(bytes, place);
    return {
      references: textureNames(header).map((uri) => ({ uri })),
      read: (source) => read(source, bytes, header, place),
    };
  },
};
