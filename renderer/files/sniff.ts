import { createRequire } from 'node:module';
import type * as Jsonc from 'jsonc-parser';
import { decodeText } from '../document/text.js';
import { JobError } from '../problems.js';
import { formatOfContent, isZip, MODEL_FORMAT_NAMES, type ModelFormat } from './model-formats.js';
import { describeFile, headOf, imageFormatOf } from './signatures.js';

export type FileKind = ModelFormat | 'glb' | 'zip' | 'job';

/** Top-level names that a glTF has and a job has not. */
const GLTF_KEYS = new Set(['asset', 'accessors', 'buffers', 'bufferViews', 'meshes', 'nodes', 'scenes']);

export const isGltfKey = (key: string): boolean => GLTF_KEYS.has(key);

/** This scans and does not parse, because the key is nearly always in the first line and the JSON may be broken. */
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

/** Tells a model's format by its content. Throws `unsupported-format`, saying what `subject` is instead. */
export function sniffModel(bytes: Uint8Array, subject: string): ModelFormat | 'zip' {
  if (isZip(bytes)) return 'zip';
  const format = imageFormatOf(bytes) ? undefined : formatOfContent(bytes);
  if (format) return format;
  const kind = describeFile(bytes) ?? 'in an unknown format';
  const remedy = `A model must be ${MODEL_FORMAT_NAMES}, alone or in a zip.`;
  throw new JobError('unsupported-format', `${subject} is ${kind}. ${remedy}`);
}

/** As `sniffModel`, for a file that may also be a job. A model's kind serves as its file name extension. */
export function sniffFile(bytes: Uint8Array, subject = 'The file'): FileKind {
  const format = sniffModel(bytes, subject);
  if (format !== 'gltf') return format;
  if (headOf(bytes).startsWith('glTF')) return 'glb';
  return hasGltfKey(decodeText(bytes)) ? 'gltf' : 'job';
}
