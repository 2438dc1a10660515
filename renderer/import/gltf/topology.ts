import type { Geometry } from '../../scene/geometry.js';
import { CORNERS } from '../repair/vertices.js';
import type { Field } from './field.js';
import type { GltfFile } from './gltf-file.js';

export interface Mode {
  topology: Geometry['topology'];
  /** How many points, lines or triangles a sequence of `length` vertices makes. */
  count(length: number): number;
  /** The place in the sequence of a corner of the `i`th of them. Absent for plain lists. */
  corner?(i: number, corner: number, length: number): number;
}

const allButTwo = (length: number): number => Math.max(length - 2, 0);

const MODES: Record<number, Mode> = {
  0: { topology: 'points', count: (length) => length },
  1: { topology: 'lines', count: (length) => Math.floor(length / 2) },
  2: { topology: 'lines', count: (length) => (length > 1 ? length : 0), corner: (i, c, length) => (i + c) % length },
  3: { topology: 'lines', count: (length) => Math.max(length - 1, 0), corner: (i, c) => i + c },
  4: { topology: 'triangles', count: (length) => Math.floor(length / 3) },
  // Every other triangle of a strip is turned over, so that all face the same way.
  5: { topology: 'triangles', count: allButTwo, corner: (i, c) => i + (i % 2 === 1 && c > 0 ? 3 - c : c) },
  6: { topology: 'triangles', count: allButTwo, corner: (i, c) => (c === 2 ? 0 : i + c + 1) },
};

export const TRIANGLE_LIST = MODES[4];

export const modeOf = (primitive: Field): Mode => primitive.get('mode').choice(MODES, 4);

/** A plain list of points, lines or triangles. Without `sequence`, the vertices are taken in order. */
export function listIndices(file: GltfFile, mode: Mode, vertexCount: number, sequence?: Uint32Array): Uint32Array {
  const length = sequence?.length ?? vertexCount;
  const [count, corners] = [mode.count(length), CORNERS[mode.topology]];
  if (sequence && !mode.corner) return sequence.subarray(0, count * corners);

  const list = file.allocate(Uint32Array, count * corners);
  for (let i = 0, to = 0; i < count; i++) {
    for (let corner = 0; corner < corners; corner++, to++) {
      const place = mode.corner ? mode.corner(i, corner, length) : to;
      list[to] = sequence ? sequence[place] : place;
    }
  }
  return list;
}
