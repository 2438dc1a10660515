// three tells how a primvar is interpolated from its length alone, and only for some kinds. So each is given to it with
// an index for every corner of every face, which it always reads rightly.
import type { UsdAttributes } from '../three-types.js';

type Numbers = ArrayLike<number>;

export interface MeshPrimvars {
  /** For three's composer. */
  attributes: UsdAttributes;
  /** `displayColor` in place of the normals, if it varies over the mesh. three reads only its first value. */
  colorsAsNormals?: UsdAttributes;
  /** The names of the primvars that became the first and second UV set. */
  uvNames: string[];
}

/** @param interpolationOf Gives what a primvar's metadata says, if anything. */
export function meshPrimvars(given: UsdAttributes, interpolationOf: (name: string) => unknown): MeshPrimvars {
  const [counts, vertices] = [(given.faceVertexCounts ?? []) as Numbers, (given.faceVertexIndices ?? []) as Numbers];
  const pointCount = ((given.points ?? []) as Numbers).length / 3;
  const [corners, faces]: number[][] = [[], []];
  for (let face = 0, first = 0; face < counts.length; first += counts[face++]) {
    if (!(counts[face] >= 0 && first + counts[face] <= vertices.length)) {
      throw new Error('a mesh has fewer faceVertexIndices than its faceVertexCounts need');
    }
    for (let i = 0; i < counts[face]; i++) {
      corners.push(first + (given.orientation === 'leftHanded' ? counts[face] - 1 - i : i));
      faces.push(face);
    }
  }

  function cornerIndices(name: string, width: number): number[] {
    const indices = given[`${name}:indices`] as Numbers | undefined;
    const length = indices?.length || (given[name] as Numbers).length / width;
    const lengths = { vertex: pointCount, varying: pointCount, faceVarying: corners.length, uniform: counts.length };
    const fitting = Object.entries(lengths).flatMap(([kind, needed]) => (needed === length ? kind : []));
    const kind = fitting.find((one) => one === interpolationOf(name)) ?? fitting.at(0);
    return corners.map((corner, i) => {
      const place = kind === 'faceVarying' ? corner : kind === 'uniform' ? faces[i] : kind ? vertices[corner] : 0;
      return indices?.length ? indices[place] : place;
    });
  }

  const has = (name: string): boolean => ((given[name] as Numbers | undefined)?.length ?? 0) > 0;
  const isUv = (name: string): boolean => /^(texCoord2|float2)/.test(String(given[`${name}:typeName`])) && has(name);
  const uvs = Object.keys(given)
    .filter(isUv)
    .sort((a, b) => Number(b === 'primvars:st') - Number(a === 'primvars:st'))
    .slice(0, 2);
  const isReplaced = (name: string): boolean => /^(primvars:(?!skel:|arnold:)|normals)/.test(name);
  const attributes: UsdAttributes = {
    ...Object.fromEntries(Object.entries(given).filter(([name]) => !isReplaced(name))),
    faceVertexIndices: corners.map((corner) => vertices[corner]),
    // Most meshes that say nothing are not meant to be subdivided, and so get creases.
    subdivisionScheme: given.subdivisionScheme ?? 'none',
  };
  const bare = { ...attributes };
  const as = (target: string, name: string, width: number): UsdAttributes => ({
    [target]: given[name],
    [`${target}:indices`]: cornerIndices(name, width),
  });
  const normals = ['primvars:normals', 'normals'].find(has);
  if (normals) Object.assign(attributes, as('normals', normals, 3));
  for (const [set, name] of uvs.entries())
    Object.assign(attributes, as(set === 0 ? 'primvars:st' : 'primvars:st1', name, 2));

  const colors = given['primvars:displayColor'] as Numbers | undefined;
  const colorsAsNormals =
    colors && colors.length > 3 ? { ...bare, ...as('normals', 'primvars:displayColor', 3) } : undefined;
  return { attributes, colorsAsNormals, uvNames: uvs.map((name) => name.slice('primvars:'.length)) };
}
