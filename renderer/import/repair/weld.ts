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
  const floats = arrays.map((values) => (values instanceof Float32Array ? values : Float32Array.from(values)));
  const hashes = new Int32Array(count);
  for (const [k, values] of floats.entries()) {
    const bits = new Int32Array(values.buffer, values.byteOffset, values.length);
    for (let vertex = 0, at = 0, width = widths[k]; vertex < count; vertex++) {
      let hash = hashes[vertex];
      for (let c = 0; c < width; c++, at++) {
        // Minus zero equals zero, and so must hash as it does. NaN equals nothing, and so must not crowd one slot.
        hash = Math.imul(hash ^ (values[at] === 0 ? 0 : values[at] === values[at] ? bits[at] : at), 0x9e3779b1);
        hash ^= hash >>> 15;
      }
      hashes[vertex] = hash;
    }
  }

  function isSame(a: number, b: number): boolean {
    if (hashes[a] !== hashes[b]) return false;
    for (let k = 0; k < floats.length; k++) {
      const values = floats[k];
      for (let c = 0, width = widths[k]; c < width; c++)
        if (values[a * width + c] !== values[b * width + c]) return false;
    }
    return true;
  }

  const table = new Int32Array(ceilPowerOfTwo(count * 1.5 + 2)).fill(-1);
  const [places, firsts] = [new Uint32Array(count), new Uint32Array(count)];
  let distinct = 0;
  for (let vertex = 0; vertex < count; vertex++) {
    let slot = hashes[vertex] & (table.length - 1);
    while (table[slot] >= 0 && !isSame(firsts[table[slot]], vertex)) slot = (slot + 1) & (table.length - 1);
    if (table[slot] < 0) firsts[(table[slot] = distinct++)] = vertex;
    places[vertex] = table[slot];
  }
  return { places, firsts: firsts.subarray(0, distinct) };
}
