import { createRequire } from 'node:module';
import type * as Jsonc from 'jsonc-parser';
import { decodeText } from '../document/text.js';
import { JobError } from '../problems.js';
import { describeFile, headOf } from './signatures.js';

export type FileKind = 'glb' | 'gltf' | 'zip' | 'job';

/** Top-level names that a glTF has and a job has not. */
const GLTF_KEYS = new Set(['asset', 'accessors', 'buffers', 'bufferViews', 'meshes', 'nodes', 'scenes']);

/** Scans rather than parses: the answer is nearly always in the first line, and broken JSON still gets one. */
function hasGltfKey(text: string): boolean {
  const { createScanner } = createRequire(import.meta.url)('jsonc-parser') as typeof Jsonc;
  const scanner = createScanner(text, true);
  let depth = 0;
  let lastValue = '';
  for (scanner.scan(); scanner.getTokenOffset() < text.length; scanner.scan()) {
    const first = text[scanner.getTokenOffset()];
    if (first === '{' || first === '[') depth++;
    else if (first === '}' || first === ']') depth--;
    else if (first === ':' && depth === 1 && GLTF_KEYS.has(lastValue)) return true;
    lastValue = scanner.getTokenValue();
  }
  return false;
}

/** An object or a comment, after any byte-order mark and white space, in UTF-8 or UTF-16. */
const startsLikeJson = (head: string): boolean =>
  /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*(\{|\/[/*])/.test(head.replaceAll('\0', ''));

/** As `sniffFile`, for a caller who knows that JSON is not a job. */
export function sniffContainer(bytes: Uint8Array, subject: string): 'glb' | 'zip' | 'json' {
  const head = headOf(bytes);
  if (head.startsWith('glTF')) return 'glb';
  if (head.startsWith('PK\x03\x04') || head.startsWith('PK\x05\x06')) return 'zip';
  if (startsLikeJson(head)) return 'json';
  const kind = describeFile(bytes) ?? 'in an unknown format';
  throw new JobError('unsupported-format', `${subject} is ${kind}. A model must be glTF 2.0: a .glb, .gltf or zip.`);
}

/**
 * Tells a file's kind by its content. Throws `unsupported-format`, saying what it is instead.
 * @param subject Names the file in that message.
 */
export function sniffFile(bytes: Uint8Array, subject = 'The file'): FileKind {
  const container = sniffContainer(bytes, subject);
  if (container !== 'json') return container;
  return hasGltfKey(decodeText(bytes)) ? 'gltf' : 'job';
}
