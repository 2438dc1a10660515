// How each format of model is told by its content. `import/registry.ts` has their readers.
import { decodeText } from '../document/text.js';
import type { ModelFormat } from './model-names.js';
import { headOf } from './signatures.js';

export * from './model-names.js';

/** How much of a file is looked at. An OBJ may open with a long licence. */
export const SNIFFED_BYTES = 65_536;

export const STL_HEADER_BYTES = 84;
export const STL_TRIANGLE_BYTES = 50;

/** Binary STL has no signature. It is known by its length or, in a file's start, by triangles that make sense. */
export function isBinaryStl(bytes: Uint8Array): boolean {
  if (bytes.length < STL_HEADER_BYTES + STL_TRIANGLE_BYTES) return false;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const declared = view.getUint32(STL_HEADER_BYTES - 4, true);
  const present = (bytes.length - STL_HEADER_BYTES) / STL_TRIANGLE_BYTES;
  if (declared === present) return true;
  // Text has no byte below a tab, so four of its characters make a count above this.
  if (declared === 0 || declared >= 0x09000000) return false;
  const isSensible = (value: number): boolean => value === 0 || (Math.abs(value) > 1e-24 && Math.abs(value) < 1e10);
  for (let triangle = 0; triangle < Math.min(declared, Math.floor(present), 16); triangle++) {
    const at = STL_HEADER_BYTES + triangle * STL_TRIANGLE_BYTES;
    for (let i = 3; i < 12; i++) if (!isSensible(view.getFloat32(at + i * 4, true))) return false;
  }
  return true;
}

const BINARY_SIGNATURES: [RegExp, ModelFormat][] = [
  [/^glTF/, 'gltf'],
  [/^Kaydara FBX Binary/, 'fbx'],
  [/^PXR-USDC/, 'usd'],
  [/^(\xef\xbb\xbf)?ply[ \t]*[\r\n]/, 'ply'],
];

const TEXT_SIGNATURES: [RegExp, ModelFormat][] = [
  [/^\s*(\{|\/[/*])/, 'gltf'],
  [/^\s*#usda /, 'usd'],
  [/^[ \t]*; FBX|^FBXHeaderExtension:/m, 'fbx'],
  [/^\s*<(?!!doctype html|html)[^]*?\bCOLLADA[\s>]/i, 'dae'],
  [/^\s*<[^]*?schemas\.microsoft\.com\/3dmanufacturing\/core/, '3mf'],
  [/^\s*solid\b[^]*?\b(facet\s+normal|endsolid)/i, 'stl'],
  [/^[ \t]*(mtllib[ \t]+\S|v([ \t]+[-+]?[\d.,]+(e[-+]?\d+)?){3})/im, 'obj'],
];

export const isZip = (bytes: Uint8Array): boolean => ['PK\x03\x04', 'PK\x05\x06'].includes(headOf(bytes).slice(0, 4));

/** The format of a file that is no zip, from its first `SNIFFED_BYTES`. Any JSON counts as glTF. */
export function formatOfContent(bytes: Uint8Array): ModelFormat | undefined {
  const head = headOf(bytes);
  const signed = BINARY_SIGNATURES.find(([signature]) => signature.test(head));
  if (signed) return signed[1];
  // The header of a binary STL is free text, and often begins with "solid".
  const text = decodeText(bytes.subarray(0, SNIFFED_BYTES));
  if (text.includes('\0') && isBinaryStl(bytes)) return 'stl';
  return TEXT_SIGNATURES.find(([signature]) => signature.test(text))?.[1];
}
