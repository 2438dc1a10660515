import { ceilPowerOfTwo } from '../../math/vector.js';

export interface Welded {
  /** For each vertex, the number of its distinct value. Numbers are given in order of first appearance. */
  places: Uint32Array;
  /** For each distinct value, the first vertex that has it. */
  firsts: Uint32Array;
}

/** Finds the vertices that are equal in all of `arrays`, each of which holds `count` elements, with a hash table. */
export function weld(arrays: (Float32Array | Uint16Array)[], count: number): Welded {
  const widths = arrays.map((values) => values.length / count);
  const bits = arrays.map((values) =>
    values instanceof Float32Array ? new Int32Array(values.buffer, values.byteOffset, values.length) : values,
  );

  function hashOf(vertex: number): number {
    let hash = 0;
    for (let k = 0; k < bits.length; k++) {
      for (let at = vertex * widths[k], end = at + widths[k]; at < end; at++) {
        // Minus zero equals zero, and so must hash as it does.
        hash = Math.imul(hash ^ (bits[k][at] === -0x80000000 ? 0 : bits[k][at]), 0x9e3779b1);
        hash ^= hash >>> 15;
      }
    }
    return hash;
  }

  function isSame(a: number, b: number): boolean {
    for (let k = 0; k < arrays.length; k++) {
      for (let c = 0, width = widths[k]; c < width; c++) {
        const [i, j] = [a * width + c, b * width + c];
        if (bits[k][i] !== bits[k][j] && arrays[k][i] !== arrays[k][j]) return false;
      }
    }
    return true;
  }

  const table = new Int32Array(ceilPowerOfTwo(count * 1.5 + 2)).fill(-1);
  const [places, firsts] = [new Uint32Array(count), new Uint32Array(count)];
  let distinct = 0;
  for (let vertex = 0; vertex < count; vertex++) {
    let slot = hashOf(vertex) & (table.length - 1);
    while (table[slot] >= 0 && !isSame(firsts[table[slot]], vertex)) slot = (slot + 1) & (table.length - 1);
    if (table[slot] < 0) firsts[(table[slot] = distinct++)] = vertex;
    places[vertex] = table[slot];
  }
  return { places, firsts: firsts.subarray(0, distinct) };
}
