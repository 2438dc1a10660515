// Splits a .glb or a .gltf into its JSON and its binary chunk, and checks its version.
import { constants, isUtf8 } from 'node:buffer';
import type { Limits } from '../../document/limits.js';
import { decodeText, parseJsonText } from '../../document/text.js';
import { headOf } from '../../files/signatures.js';
import { JobError } from '../../problems.js';
import { Field } from './field.js';

export interface Container {
  root: Field;
  binary?: Uint8Array;
  /** The JSON held bytes that are not Unicode, which were replaced. */
  garbled: boolean;
}

const HEADER_BYTES = 12;
const CHUNK_HEADER_BYTES = 8;
const SPACE = 0x20;
const JSON_CHUNK = 0x4e4f534a;
const BINARY_CHUNK = 0x004e4942;

const cutShort = (name: string, detail: string): JobError =>
  new JobError('invalid-model', `${name} is cut short: ${detail}.`);

function wrongVersion(name: string, version: string): JobError {
  const remedy = version.startsWith('1') ? ' Convert it, for example with gltf-pipeline.' : '';
  return new JobError('unsupported-format', `${name} is glTF ${version}, and only glTF 2.0 is supported.${remedy}`);
}

function splitGlb(bytes: Uint8Array, name: string): { json: Uint8Array; binary?: Uint8Array } {
  if (bytes.length < HEADER_BYTES) throw cutShort(name, `it has only ${bytes.length} bytes`);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [version, length] = [view.getUint32(4, true), view.getUint32(8, true)];
  if (version !== 2) throw wrongVersion(name, `${version}.0`);
  if (length > bytes.length) throw cutShort(name, `it has ${bytes.length} of its ${length} bytes`);

  const chunks = new Map<number, Uint8Array>();
  for (let at = HEADER_BYTES; at + CHUNK_HEADER_BYTES <= length && !chunks.has(BINARY_CHUNK);) {
    const [start, type] = [at + CHUNK_HEADER_BYTES, view.getUint32(at + 4, true)];
    at = start + view.getUint32(at, true);
    if (at > bytes.length) throw cutShort(name, `a chunk ends at byte ${at}, and the file at ${bytes.length}`);
    if (type === JSON_CHUNK || type === BINARY_CHUNK) chunks.set(type, bytes.subarray(start, at));
  }
  const json = chunks.get(JSON_CHUNK);
  if (!json) throw new JobError('invalid-model', `${name} is damaged: it has no JSON chunk.`);
  // The padding should be spaces, but is often zeros.
  return {
    json: json.subarray(0, json.findLastIndex((byte) => byte !== 0 && byte !== SPACE) + 1),
    binary: chunks.get(BINARY_CHUNK),
  };
}

/** Names in a legacy code page are common and seldom matter, so they are an error only if they break the syntax. */
function parseJson(bytes: Uint8Array, name: string, limits: Limits): { json: unknown; garbled: boolean } {
  if (bytes.length > constants.MAX_STRING_LENGTH) {
    throw new JobError(
      'limit-exceeded',
      `${name} has ${bytes.length} bytes of JSON, too many to read. Save it as .glb.`,
    );
  }
  const text = decodeText(bytes);
  const garbled = text.includes('\ufffd') && !isUtf8(bytes);
  try {
    return { json: parseJsonText(text, name, limits), garbled };
  } catch (error) {
    if (!(error instanceof JobError) || error.code !== 'invalid-json') throw error;
    if (garbled) throw new JobError('invalid-model', `${name} is damaged, or is not Unicode text. ${error.message}`);
    const unfinished = !text.trimEnd().endsWith('}') || error.message.includes(' at the end (');
    throw new JobError('invalid-model', unfinished ? `${name} is cut short. ${error.message}` : error.message);
  }
}

function checkVersion(root: Field): void {
  const { value } = root.get('asset').get('version');
  const meshes = root.get('meshes');
  // glTF 1.0 need not give a version, but keeps its meshes by name.
  const implied = meshes.exists ? (Array.isArray(meshes.value) ? '2.0' : '1.0') : undefined;
  const version = typeof value === 'string' || typeof value === 'number' ? String(value) : implied;
  if (version === undefined) {
    throw new JobError('unsupported-format', `${root.fileName} is JSON, but not glTF: it has no asset.version.`);
  }
  if (parseInt(version) !== 2) throw wrongVersion(root.fileName, version === '1' ? '1.0' : version.slice(0, 20));
  const least = root.get('asset').get('minVersion').string('2.0');
  if (parseFloat(least) > 2) throw wrongVersion(root.fileName, least.slice(0, 20));
}

/** Throws `invalid-model`, `unsupported-format` or `limit-exceeded`. */
export function readContainer(bytes: Uint8Array, name: string, limits: Limits): Container {
  const { json, binary } = headOf(bytes).startsWith('glTF')
    ? splitGlb(bytes, name)
    : { json: bytes, binary: undefined };
  const parsed = parseJson(json, name, limits);
  const root = Field.root(parsed.json, name);
  checkVersion(root);
  return { root, binary, garbled: parsed.garbled };
}
