const METADATA_FLAG = 0x8000;
const [MESH, EDGEBREAKER] = [1, 1];
const HEADER_BYTES = 11;

/**
 * The triangles that a Draco 2.2 mesh says it holds, which is what its decoder allocates for. Undefined for the rare
 * stream that keeps the number elsewhere; WebAssembly's own memory limit then applies.
 */
export function dracoTriangles(bytes: Uint8Array): number | undefined {
  const [major, minor, type, method, flagsLow, flagsHigh] = bytes.subarray('DRACO'.length, HEADER_BYTES);
  if (major !== 2 || minor !== 2 || type !== MESH || (flagsLow | (flagsHigh << 8)) & METADATA_FLAG) return undefined;

  let at = HEADER_BYTES;
  function varint(): number {
    let value = 0;
    for (let place = 0, more = true; more && place < 5; place++) {
      const byte = bytes[at++] ?? 0;
      value += (byte & 0x7f) * 128 ** place;
      more = byte > 0x7f;
    }
    return value;
  }
  if (method === EDGEBREAKER) {
    // The kind of traversal and the number of vertices come first.
    at++;
    varint();
  }
  return varint();
}
